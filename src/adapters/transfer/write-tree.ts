import { joinPath } from '../../common/paths.js';
import type { FileSystem } from '../../index.js';
import type { Job, TransferOptions } from './job.js';

/** What every import takes. */
export interface ImportOptions extends TransferOptions {
  /** Replace files that exist, which is the default. With `false` they give `EEXIST`. Folders are always merged. */
  overwrite?: boolean;
}

/** What an import stored. */
export interface ImportResult {
  files: number;
  folders: number;
  links: number;
  /** The size of all the files. */
  bytes: number;
}

interface Metadata {
  /** Relative, without empty parts, `.` or `..`. */
  path: string;
  mode?: number;
  mtime?: number;
}

export interface FileItem extends Metadata {
  size: number;
  /** Called again if the transaction has to run again. */
  read(): AsyncIterable<Uint8Array>;
}

export interface LinkItem extends Metadata {
  target: string;
}

export interface Tree {
  /** Every folder that the other items need, each after its parent. */
  folders: Metadata[];
  links: LinkItem[];
  files: FileItem[];
}

const OWNER_READ_WRITE = 0o600;

/** Writes one attempt at a tree into a transaction. It never writes through a link, so nothing lands outside. */
export class TreeWriter {
  /** The real path of the destination. */
  readonly root: string;
  readonly #tx: FileSystem;
  readonly #job: Job;
  readonly #overwrite: boolean;

  constructor(tx: FileSystem, job: Job, { overwrite = true }: ImportOptions) {
    tx.mkdir(job.path, { recursive: true });
    this.root = tx.realpath(job.path);
    this.#tx = tx;
    this.#job = job;
    this.#overwrite = overwrite;
  }

  /** Makes the folders and links, and clears the way for the files, so that every clash shows before the slow part. */
  async writeNames({ folders, links, files }: Tree): Promise<void> {
    for (const { path } of folders) {
      this.#makeFolder(path);
      await this.#job.pause();
    }
    for (const { path, target } of links) {
      this.#clear(path, false);
      this.#tx.symlink(target, joinPath(this.root, path));
      await this.#job.pause();
    }
    for (const { path } of files) this.#clear(path, true);
  }

  /** Writes the files, and then the modes and times. */
  async writeContents({ folders, links, files }: Tree): Promise<ImportResult> {
    const bytes = files.reduce((sum, { size }) => sum + size, 0);
    this.#job.start(bytes);
    for (const file of files) {
      await this.#tx.writeFile(joinPath(this.root, file.path), this.#chunksOf(file));
      await this.#job.pause();
    }
    for (const { path, mode, mtime } of [...files, ...links, ...folders]) {
      const place = joinPath(this.root, path);
      if (mtime !== undefined) this.#tx.setTimes(place, { mtime }, { followLinks: false });
      if (mode !== undefined) this.#tx.chmod(place, mode);
    }
    await this.#job.pause();
    return { files: files.length, folders: folders.length, links: links.length, bytes };
  }

  async *#chunksOf(file: FileItem): AsyncGenerator<Uint8Array> {
    for await (const chunk of file.read()) {
      yield chunk;
      this.#job.advance(chunk.length, file.path);
      await this.#job.pause();
    }
  }

  #makeFolder(path: string): void {
    const type = this.#tx.tryLstat(joinPath(this.root, path))?.type;
    if (!type) this.#tx.mkdir(joinPath(this.root, path));
    else if (type !== 'directory') {
      const what = type === 'file' ? 'file' : 'symbolic link';
      throw this.#job.error('ENOTDIR', `the folder '${path}' cannot replace the ${what} of that name`);
    }
  }

  #clear(path: string, forFile: boolean): void {
    const old = this.#tx.tryLstat(joinPath(this.root, path));
    if (!old) return;
    if (old.type === 'directory') throw this.#job.error('EISDIR', `'${path}' cannot replace the folder of that name`);
    if (!this.#overwrite) throw this.#job.error('EEXIST', `'${path}' already exists`);
    // A file that is written in place keeps its open handles, and is reported as changed.
    const inPlace = forFile && old.type === 'file' && (old.mode & OWNER_READ_WRITE) === OWNER_READ_WRITE;
    if (!inPlace) this.#tx.unlink(joinPath(this.root, path));
  }
}
