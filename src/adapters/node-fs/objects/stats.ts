import type { EntryType, Stat, Usage } from '../../../index.js';
import { constants, OWNER } from '../constants.js';

const DEVICE = 1;
const BLOCK_SIZE = 4096;
/** `Stats.blocks` counts in these, whatever the block size. */
const SECTOR_SIZE = 512;

/** A stored entry, or the device behind a standard stream. */
export type Description = Omit<Stat, 'type' | 'revision'> & { type: EntryType | 'device' };

const TYPE_BITS: Record<Description['type'], number> = {
  device: constants.S_IFCHR,
  file: constants.S_IFREG,
  directory: constants.S_IFDIR,
  symlink: constants.S_IFLNK,
};

/** The `is…` questions that `Stats` and `Dirent` both answer. */
export abstract class TypedEntry {
  /** Whether the type is the one that these `S_IF` bits name. */
  protected abstract hasType(bits: number): boolean;

  /** Whether this is a regular file. */
  isFile(): boolean {
    return this.hasType(constants.S_IFREG);
  }

  /** Whether this is a folder. */
  isDirectory(): boolean {
    return this.hasType(constants.S_IFDIR);
  }

  /** Whether this is a symbolic link. */
  isSymbolicLink(): boolean {
    return this.hasType(constants.S_IFLNK);
  }

  /** Never true of a stored entry. */
  isBlockDevice(): boolean {
    return this.hasType(constants.S_IFBLK);
  }

  /** Never true of a stored entry. */
  isCharacterDevice(): boolean {
    return this.hasType(constants.S_IFCHR);
  }

  /** Never true of a stored entry. */
  isFIFO(): boolean {
    return this.hasType(constants.S_IFIFO);
  }

  /** Never true of a stored entry. */
  isSocket(): boolean {
    return this.hasType(constants.S_IFSOCK);
  }
}

/** Node's `fs.Stats`. Every field is its own and can be assigned to, the dates too. */
export class Stats<T extends number | bigint = number> extends TypedEntry {
  /** Always 1. */
  declare dev: T;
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
  /** Always 4096. */
  declare blksize: T;
  /** Tells files apart, and stays the same through writes and renames. */
  declare ino: T;
  /** In bytes; 0 for a folder. */
  declare size: T;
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
  declare atime: Date;
  declare mtime: Date;
  declare ctime: Date;
  declare birthtime: Date;

  /** Node's arguments. They are named one by one, as passing an array slows every `stat`. */
  constructor(
    dev: T,
    mode: T,
    nlink: T,
    uid: T,
    gid: T,
    rdev: T,
    blksize: T,
    ino: T,
    size: T,
    blocks: T,
    atimeMs: T,
    mtimeMs: T,
    ctimeMs: T,
    birthtimeMs: T,
  ) {
    super();
    this.dev = dev;
    this.mode = mode;
    this.nlink = nlink;
    this.uid = uid;
    this.gid = gid;
    this.rdev = rdev;
    this.blksize = blksize;
    this.ino = ino;
    this.size = size;
    this.blocks = blocks;
    this.atimeMs = atimeMs;
    this.mtimeMs = mtimeMs;
    this.ctimeMs = ctimeMs;
    this.birthtimeMs = birthtimeMs;
    this.atime = toDate(atimeMs);
    this.mtime = toDate(mtimeMs);
    this.ctime = toDate(ctimeMs);
    this.birthtime = toDate(birthtimeMs);
  }

  /**
   * For isomorphic-git, which takes this pair in place of `ctimeMs`. Its older versions compare only the seconds, and
   * would miss a quick edit of the same size. So these "seconds" count milliseconds, in the 32 bits that git keeps.
   * @internal
   */
  get ctimeSeconds(): number {
    return Number(this.ctimeMs) >>> 0;
  }

  /** @internal */
  get ctimeNanoseconds(): number {
    return 0;
  }

  protected hasType(bits: number): boolean {
    return (Number(this.mode) & constants.S_IFMT) === bits;
  }
}

function toDate(milliseconds: number | bigint): Date {
  return new Date(Math.round(Number(milliseconds)));
}

/** What `{ bigint: true }` gives: every number as a `bigint`, and the times also in nanoseconds. */
export type BigIntStats = Stats<bigint> & Record<`${'a' | 'm' | 'c' | 'birth'}timeNs`, bigint>;

export type AnyStats = Stats | BigIntStats;

/** The kind of `Stats` that the options ask for. */
export type StatsFor<O> = O extends { bigint: true } ? BigIntStats : Stats;

function withBigIntsIf(bigint: boolean | undefined, stats: Stats): AnyStats {
  if (bigint !== true) return stats;
  // The numbers are its first fields, in the order of the constructor's arguments.
  const numbers = Object.values(stats).slice(0, Stats.length) as number[];
  const fields = numbers.map((field) => BigInt(Math.floor(field))) as ConstructorParameters<typeof Stats<bigint>>;
  const big = new Stats(...fields);
  return Object.assign(big, {
    atimeNs: big.atimeMs * 1_000_000n,
    mtimeNs: big.mtimeMs * 1_000_000n,
    ctimeNs: big.ctimeMs * 1_000_000n,
    birthtimeNs: big.birthtimeMs * 1_000_000n,
  });
}

export function toStats(stat: Description, bigint?: boolean): AnyStats {
  const { id, size, atimeMs, mtimeMs, ctimeMs, birthtimeMs } = stat;
  const mode = TYPE_BITS[stat.type] | stat.mode;
  const blocks = Math.ceil(size / SECTOR_SIZE);
  const stats = new Stats<number>(
    DEVICE,
    mode,
    1,
    OWNER,
    OWNER,
    0,
    BLOCK_SIZE,
    id,
    size,
    blocks,
    atimeMs,
    mtimeMs,
    ctimeMs,
    birthtimeMs,
  );
  return withBigIntsIf(bigint, stats);
}

/** What `watchFile` reports of a file that is not there. */
export function zeroStats(bigint?: boolean): AnyStats {
  return withBigIntsIf(bigint, new Stats<number>(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0));
}

/** What `statfs` gives. Where no limit is known, the free space is 8 PiB. */
export interface StatsFs<T extends number | bigint = number> {
  /** Always 0: Linux has no number for this file system. */
  type: T;
  /** Always 4096. */
  bsize: T;
  /** The same as `bsize`. */
  frsize: T;
  /** The blocks that files take, and the free ones. */
  blocks: T;
  /** The free blocks by the browser's estimate, which can be far more than fits. */
  bfree: T;
  /** The same as `bfree`. */
  bavail: T;
  /** Always 0, as on other file systems with no fixed number of files. */
  files: T;
  /** Always 0. */
  ffree: T;
}

/** The kind of `StatsFs` that the options ask for. */
export type StatsFsFor<O> = O extends { bigint: true } ? StatsFs<bigint> : StatsFs;

export function toStatsFs({ used, available }: Usage, bigint?: boolean): StatsFs<number | bigint> {
  const convert = bigint === true ? BigInt : Number;
  const free = Math.floor(Math.min(available, Number.MAX_SAFE_INTEGER - used) / BLOCK_SIZE);
  return {
    type: convert(0),
    bsize: convert(BLOCK_SIZE),
    frsize: convert(BLOCK_SIZE),
    blocks: convert(Math.ceil(used / BLOCK_SIZE) + free),
    bfree: convert(free),
    bavail: convert(free),
    files: convert(0),
    ffree: convert(0),
  };
}
