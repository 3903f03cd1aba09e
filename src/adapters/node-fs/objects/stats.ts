import type { EntryType, Stat } from '../../../index.js';
import { constants, OWNER } from '../constants.js';
import type { StatOptions } from '../types.js';

/** The `is…` questions that `Stats` and `Dirent` both answer. */
export abstract class TypedEntry {
  protected abstract is(type: EntryType): boolean;

  /** Whether this is a regular file. */
  isFile(): boolean {
    return this.is('file');
  }

  /** Whether this is a folder. */
  isDirectory(): boolean {
    return this.is('directory');
  }

  /** Whether this is a symbolic link. */
  isSymbolicLink(): boolean {
    return this.is('symlink');
  }

  /** Always `false`: there are no devices. */
  isBlockDevice(): boolean {
    return false;
  }

  /** Always `false`: there are no devices. */
  isCharacterDevice(): boolean {
    return false;
  }

  /** Always `false`: there are no pipes. */
  isFIFO(): boolean {
    return false;
  }

  /** Always `false`: there are no sockets. */
  isSocket(): boolean {
    return false;
  }
}

function typeBits(type: EntryType): number {
  return type === 'file' ? constants.S_IFREG : type === 'directory' ? constants.S_IFDIR : constants.S_IFLNK;
}

/**
 * Older isomorphic-git compares times in whole seconds, so it notices a quick edit of the same size only by the inode
 * number, of which it keeps 32 bits. An odd multiplier moves those bits with every revision, and spreads files apart.
 */
function inodeNumber({ type, id, revision }: Stat): number {
  if (type !== 'file') return id;
  const high = (Math.floor(id / 2 ** 32) ^ Math.imul(id, 0x85ebca6b)) >>> 11;
  return high * 2 ** 32 + ((id + Math.imul(revision, 0x9e3779b1)) >>> 0);
}

/** Node's `fs.Stats`. The dates are built when asked for. */
export class Stats<T extends number | bigint = number> extends TypedEntry {
  /** Always 1. */
  declare dev: T;
  /** Tells files apart and survives a rename, but changes with a file's contents. */
  declare ino: T;
  /** The file type and the permission bits. */
  declare mode: T;
  /** Always 1: there are no hard links. */
  declare nlink: T;
  /** Always 1000. */
  declare uid: T;
  /** Always 1000. */
  declare gid: T;
  /** Always 0. */
  declare rdev: T;
  /** In bytes; 0 for a folder. */
  declare size: T;
  /** Always 4096. */
  declare blksize: T;
  /** The size in units of 512 bytes, rounded up. */
  declare blocks: T;
  /** Set on creation and by `utimes`. Reading does not move it. */
  declare atimeMs: T;
  /** When the contents last changed. */
  declare mtimeMs: T;
  /** When the contents or the metadata last changed. */
  declare ctimeMs: T;
  /** When the entry was created. */
  declare birthtimeMs: T;

  constructor(stat: Stat, convert: (value: number) => T) {
    super();
    this.dev = convert(1);
    this.ino = convert(inodeNumber(stat));
    this.mode = convert(typeBits(stat.type) | stat.mode);
    this.nlink = convert(1);
    this.uid = this.gid = convert(OWNER);
    this.rdev = convert(0);
    this.size = convert(stat.size);
    this.blksize = convert(4096);
    this.blocks = convert(Math.ceil(stat.size / 512));
    this.atimeMs = convert(stat.atimeMs);
    this.mtimeMs = convert(stat.mtimeMs);
    this.ctimeMs = convert(stat.ctimeMs);
    this.birthtimeMs = convert(stat.birthtimeMs);
  }

  /** `atimeMs` as a date. */
  get atime(): Date {
    return toDate(this.atimeMs);
  }

  /** `mtimeMs` as a date. */
  get mtime(): Date {
    return toDate(this.mtimeMs);
  }

  /** `ctimeMs` as a date. */
  get ctime(): Date {
    return toDate(this.ctimeMs);
  }

  /** `birthtimeMs` as a date. */
  get birthtime(): Date {
    return toDate(this.birthtimeMs);
  }

  protected is(type: EntryType): boolean {
    return (Number(this.mode) & constants.S_IFMT) === typeBits(type);
  }
}

function toDate(milliseconds: number | bigint): Date {
  return new Date(Math.round(Number(milliseconds)));
}

/** What `{ bigint: true }` gives: every number as a `bigint`, and the times also in nanoseconds. */
export type BigIntStats = Stats<bigint> & Record<`${'a' | 'm' | 'c' | 'birth'}timeNs`, bigint>;

/** The kind of `Stats` that the options ask for. */
export type StatsFor<O> = O extends { bigint: true } ? BigIntStats : Stats;

const asNumber = (value: number): number => value;
const asBigInt = (value: number): bigint => BigInt(Math.floor(value));
const asNanoseconds = (milliseconds: number): bigint => BigInt(Math.round(milliseconds * 1000)) * 1000n;

export function toStats<O extends StatOptions | undefined>(stat: Stat, options?: O): StatsFor<O> {
  if (!options?.bigint) return new Stats(stat, asNumber) as StatsFor<O>;
  return Object.assign(new Stats(stat, asBigInt), {
    atimeNs: asNanoseconds(stat.atimeMs),
    mtimeNs: asNanoseconds(stat.mtimeMs),
    ctimeNs: asNanoseconds(stat.ctimeMs),
    birthtimeNs: asNanoseconds(stat.birthtimeMs),
  }) as StatsFor<O>;
}
