// The layout of a binary bundle. All integers are big-endian.

/** The ASCII letters `qres`. */
export const MAGIC = 0x71726573;
export const NEWEST_VERSION = 3;

/** A node's flags. The header of version 3 holds the compression flags of all files, ORed. */
export const FLAG_ZLIB = 1;
export const FLAG_DIRECTORY = 2;
export const FLAG_ZSTD = 4;

/** The locale numbers of a file without `lang`, which are the same in Qt 5 and Qt 6. */
export const LANGUAGE_C = 1;
export const ANY_TERRITORY = 0;

/** Version 3 adds flags to the header. */
export function headerSize(version: number): number {
  return version < 3 ? 20 : 24;
}

/** Version 2 adds a time to each node. */
export function nodeSize(version: number): number {
  return version < 2 ? 14 : 22;
}

/** The hash that orders a directory's children, and that Qt bisects on. */
export function nameHash(name: string): number {
  let hash = 0;
  for (let at = 0; at < name.length; at++) {
    hash = (hash << 4) + name.charCodeAt(at);
    hash = (hash ^ ((hash & 0xf0000000) >>> 23)) & 0x0fffffff;
  }
  return hash;
}
