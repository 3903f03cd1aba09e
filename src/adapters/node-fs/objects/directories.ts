import { joinPath } from '../../../common/paths.js';
import type { DirectoryEntry, EntryType, FileSystem } from '../../../index.js';
import { toName } from '../values/encodings.js';
import { attempt, refusal } from '../errors.js';
import { TypedEntry } from './stats.js';
import type { Bytes, Name, ReaddirOptions } from '../types.js';

/** Node's `fs.Dirent`: a name in a folder, and its type. */
export class Dirent<N extends string | Bytes = string> extends TypedEntry {
  /** The name alone, without its folder. */
  name: N;
  /** The folder that holds it, starting as the listed path was given. */
  parentPath: string;
  readonly #type: EntryType;

  constructor(name: N, type: EntryType, parentPath: string) {
    super();
    this.name = name;
    this.parentPath = parentPath;
    this.#type = type;
  }

  /** The older name of `parentPath`. */
  get path(): string {
    return this.parentPath;
  }

  protected is(type: EntryType): boolean {
    return this.#type === type;
  }
}

/** What `readdir` gives for these options. */
export type Listing<O> = O extends { withFileTypes: true } ? Dirent<Name<O>>[] : Name<O>[];

const byName = (a: DirectoryEntry, b: DirectoryEntry): number => (a.name < b.name ? -1 : 1);

/** Lists a folder level by level, each one sorted by name as Node does on Linux. */
export function listFolder(fs: FileSystem, path: string, options: ReaddirOptions, syscall: string): unknown[] {
  const { encoding, recursive, withFileTypes } = options;
  const found: unknown[] = [];
  const folders = [{ folder: path, prefix: '' }];
  for (const { folder, prefix } of folders) {
    for (const { name, type } of attempt(() => fs.list(folder), syscall, folder).sort(byName)) {
      found.push(withFileTypes ? new Dirent(toName(name, encoding), type, folder) : toName(prefix + name, encoding));
      if (recursive && type === 'directory')
        folders.push({ folder: joinPath(folder, name), prefix: `${prefix}${name}/` });
    }
  }
  return found;
}

/** Node's `fs.Dir`: the entries of a folder as they were when it was opened. */
export class Dir implements AsyncIterable<Dirent> {
  /** The path that was opened. */
  readonly path: string;
  #entries: Iterator<Dirent, undefined> | undefined;

  constructor(path: string, entries: Dirent[]) {
    this.path = path;
    this.#entries = entries.values();
  }

  /** The next entry, or `null` after the last. */
  readSync(): Dirent | null {
    return this.#remaining().next().value ?? null;
  }

  /** The next entry, or `null` after the last. */
  async read(): Promise<Dirent | null> {
    return this.readSync();
  }

  /** Ends the listing. */
  closeSync(): void {
    this.#remaining();
    this.#entries = undefined;
  }

  /** Ends the listing. */
  async close(): Promise<void> {
    this.closeSync();
  }

  /** Yields the remaining entries, then closes. */
  async *[Symbol.asyncIterator](): AsyncGenerator<Dirent, void> {
    try {
      for (let entry = this.readSync(); entry; entry = this.readSync()) yield entry;
    } finally {
      this.#entries = undefined;
    }
  }

  #remaining(): Iterator<Dirent, undefined> {
    if (!this.#entries) throw refusal('ERR_DIR_CLOSED', 'Directory handle was closed', this.path);
    return this.#entries;
  }
}
