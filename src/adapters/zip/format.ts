/** What each kind of record starts with, and its length without the names and fields that follow it. */
export const LOCAL_HEADER = { signature: 0x04034b50, length: 30 } as const;
export const DIRECTORY_RECORD = { signature: 0x02014b50, length: 46 } as const;
export const END = { signature: 0x06054b50, length: 22 } as const;
export const END64 = { signature: 0x06064b50, length: 56 } as const;
export const END64_LOCATOR = { signature: 0x07064b50, length: 20 } as const;
export const DESCRIPTOR_SIGNATURE = 0x08074b50;

export const METHOD = { store: 0, deflate: 8, deflate64: 9, bzip2: 12, lzma: 14 } as const;
/** With `descriptor`, an entry's sizes and CRC follow its contents. */
export const FLAG = { encrypted: 1, descriptor: 1 << 3, utf8: 1 << 11 } as const;

/** The most that a field of two or four bytes holds. As a count, size or offset, it means "see the zip64 field". */
export const MAX_16 = 0xffff;
export const MAX_32 = 0xffffffff;

/** The system that an entry says it was made on, where its attributes hold a Unix mode. */
export const HOST_UNIX = 3;
export const HOST_MACOS = 19;

export const DOS_READ_ONLY = 0x01;
export const DOS_DIRECTORY = 0x10;

export const TYPE_MASK = 0o170000;
export const TYPE_BITS = { file: 0o100000, directory: 0o040000, symlink: 0o120000 } as const;

/** The ids of extra fields. */
export const EXTRA = {
  zip64: 0x0001,
  ntfsTimes: 0x000a,
  unixTime: 0x5455,
  oldUnix: 0x5855,
  unicodePath: 0x7075,
  unixOwner: 0x7855,
  wideUnixOwner: 0x7875,
} as const;

/** Rounds past 2^53, which is beyond every limit anyway. */
export function getUint64(view: DataView, offset: number): number {
  return Number(view.getBigUint64(offset, true));
}

/** Whether a name climbs out of its folder on some system. On Windows, a backslash separates too. */
export function climbs(name: string): boolean {
  return /(^|[/\\])\.\.($|[/\\])/.test(name);
}
