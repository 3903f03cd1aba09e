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
