import type { EntryType } from '../../../index.js';
import { constants } from '../constants.js';
import type { Bytes, Name } from '../types.js';
import { TypedEntry } from './stats.js';

/** A symbol, not a private field, so that the methods work through a `Proxy` and on a copy. */
const TYPE = Symbol('type');

const MODE_BITS: Record<number, number> = {
  [constants.UV_DIRENT_FILE]: constants.S_IFREG,
  [constants.UV_DIRENT_DIR]: constants.S_IFDIR,
  [constants.UV_DIRENT_LINK]: constants.S_IFLNK,
  [constants.UV_DIRENT_FIFO]: constants.S_IFIFO,
  [constants.UV_DIRENT_SOCKET]: constants.S_IFSOCK,
  [constants.UV_DIRENT_CHAR]: constants.S_IFCHR,
  [constants.UV_DIRENT_BLOCK]: constants.S_IFBLK,
};

const TYPE_NUMBERS: Record<EntryType, number> = {
  file: constants.UV_DIRENT_FILE,
  directory: constants.UV_DIRENT_DIR,
  symlink: constants.UV_DIRENT_LINK,
};

/** Node's `fs.Dirent`: a name in a folder, and its type. */
export class Dirent<N extends string | Bytes = string> extends TypedEntry {
  /** The name alone, without its folder. */
  name: N;
  /** The folder that holds it, starting as the listed path was given. */
  parentPath: string;
  /** The older name of `parentPath`. */
  path: string;
  /** @internal */
  [TYPE]: number;

  /** `type` is one of the `UV_DIRENT_` constants. */
  constructor(name: N, type: number, parentPath: string) {
    super();
    this.name = name;
    this.parentPath = parentPath;
    this.path = parentPath;
    this[TYPE] = type;
  }

  protected hasType(bits: number): boolean {
    return MODE_BITS[this[TYPE]] === bits;
  }
}

/** What `readdir` gives for these options. */
export type Listing<O> = O extends { withFileTypes: true } ? Dirent<Name<O>>[] : Name<O>[];

export function toDirent<N extends string | Bytes>(name: N, type: EntryType, parentPath: string): Dirent<N> {
  return new Dirent(name, TYPE_NUMBERS[type], parentPath);
}
