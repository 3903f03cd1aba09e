// Telling files apart: by a stamp, which costs little, or by a hash of their contents.
import { type Bytes, concatenate } from '../../common/bytes.js';
import { sleep } from '../../common/pacing.js';
import type { FileSystem } from '../../index.js';
import { onDisk } from './handles.js';

/** Part of the stored format, as it decides the hashes. */
const PIECE_SIZE = 4 << 20;
const HASH_BYTES = 18;

/** The hash of no bytes, which takes no reading. */
export const EMPTY = 'empty';

/** For how long a disk can give two writes the same time: a tick of the system's clock, or FAT's two seconds more. */
const TICK_MS = 20;
const COARSE_TICK_MS = 2000 + TICK_MS;

/** One version of a file on either side. */
export interface Version {
  readonly size: number;
  /** It stays the same until the file is written. */
  readonly stamp: string;
  /** The file was written so lately that another write could leave its stamp as it is. */
  readonly isRecent?: boolean;
}

export interface Source extends Version {
  read(start: number, end: number): Promise<Bytes>;
}

/** `fs` is a snapshot or a transaction, in which the file holds still. */
export function storedSource(fs: FileSystem, path: string): Source {
  const { id, revision, size } = fs.lstat(path);
  const stamp = `${id.toString(36)}:${revision.toString(36)}`;
  return { size, stamp, read: (start, end) => fs.readFile(path, { start, end }) };
}

function diskVersion({ lastModified, size }: File): Version {
  return { size, stamp: `${lastModified.toString(36)}:${size.toString(36)}` };
}

/** Looks at files on disk, and learns from their times how fine the disk's clock is. */
export class DiskReader {
  #tick = COARSE_TICK_MS;

  async look(handle: FileSystemFileHandle): Promise<Version> {
    return diskVersion(await this.#fileOf(handle));
  }

  /** Waits out a short tick, so that the stamp stands for just what is read. */
  async open(handle: FileSystemFileHandle): Promise<Source> {
    let now = Date.now();
    let file = await this.#fileOf(handle);
    const age = (): number => Math.abs(now - file.lastModified);
    if (age() < TICK_MS) {
      await sleep(file.lastModified + TICK_MS + 2 - now);
      now = Date.now();
      file = await this.#fileOf(handle);
    }
    return {
      ...diskVersion(file),
      ...(age() < this.#tick && { isRecent: true }),
      read: async (start, end) => new Uint8Array(await onDisk(file.slice(start, end).arrayBuffer())),
    };
  }

  /** Waits until a write to a file that has just been opened would change its stamp. */
  async outlast({ isRecent }: Version): Promise<void> {
    if (isRecent) await sleep(this.#tick);
  }

  async #fileOf(handle: FileSystemFileHandle): Promise<File> {
    const file = await onDisk(handle.getFile());
    if (file.lastModified % 1000) this.#tick = TICK_MS;
    return file;
  }
}

/** Reads a file once, in pieces, and hashes it on the way. Web Crypto cannot stream, so it hashes the pieces' hashes. */
export class Reading {
  /** The hash, once all pieces have been taken. */
  content = EMPTY;
  readonly #source: Source;
  readonly #onPiece: (bytes: number) => void;

  constructor(source: Source, onPiece: (bytes: number) => void) {
    this.#source = source;
    this.#onPiece = onPiece;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Bytes> {
    const { size } = this.#source;
    const hashes: Bytes[] = [];
    for (let start = 0; start < size; start += PIECE_SIZE) {
      const piece = await this.#source.read(start, Math.min(start + PIECE_SIZE, size));
      hashes.push(await sha256(piece));
      yield piece;
      this.#onPiece(piece.length);
    }
    if (hashes.length === 1) this.content = asText(hashes[0]!);
    else if (size) this.content = `pieces ${asText(await sha256(concatenate(hashes)))}`;
  }

  /** Reads to the end, and gives the hash. */
  async finish(write?: (piece: Bytes) => Promise<void>): Promise<string> {
    for await (const piece of this) await write?.(piece);
    return this.content;
  }
}

function asText(hash: Bytes): string {
  return btoa(String.fromCharCode(...hash.subarray(0, HASH_BYTES)));
}

async function sha256(bytes: Bytes): Promise<Bytes> {
  return new Uint8Array(await crypto.subtle.digest('SHA-256', bytes));
}
