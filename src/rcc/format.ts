// The layout of a binary bundle. All integers are big-endian.

/** The ASCII letters `qres`. */
export const MAGIC = 0x71726573;
export const NEWEST_VERSION = 3;

// Where the header's fields are, after the magic number. Each has 32 bits. A section's field holds its position.
export const HEADER_VERSION = 4;
export const HEADER_TREE = 8;
export const HEADER_PAYLOADS = 12;
export const HEADER_NAMES = 16;
/** From version 3. */
export const HEADER_FLAGS = 20;

// Where the fields of a node in the tree are. They have 32 bits unless it says otherwise.
/** A position among the names. */
export const NODE_NAME = 0;
/** 16 bits. */
export const NODE_FLAGS = 4;
/** Of a file: `territory << 16 | language`. */
export const NODE_LOCALE = 6;
/** Of a file: a position among the payloads. */
export const NODE_PAYLOAD = 10;
/** Of a directory. */
export const NODE_CHILD_COUNT = 6;
/** Of a directory: an index into the tree. The other children follow. */
export const NODE_FIRST_CHILD = 10;
/** From version 2: milliseconds since 1970, in 64 bits. */
export const NODE_TIME = 14;

// A name starts with its length in 16 bits. These follow.
export const NAME_HASH = 2;
/** In UTF-16. */
export const NAME_TEXT = 6;

/** A payload comes after its length, and a zlib payload starts with its uncompressed length. */
export const LENGTH_SIZE = 4;

/** A node's flags. The header of version 3 holds the compression flags of all files, ORed. */
export const FLAG_ZLIB = 1;
export const FLAG_DIRECTORY = 2;
export const FLAG_ZSTD = 4;
export const COMPRESSION_FLAGS = FLAG_ZLIB | FLAG_ZSTD;

/** The locale numbers of a file without `lang`, which are the same in Qt 5 and Qt 6. */
export const LANGUAGE_C = 1;
export const ANY_TERRITORY = 0;

/** Version 3 adds flags to the header. */
export function headerSize(version: number): number {
  return version < 3 ? HEADER_FLAGS : HEADER_FLAGS + 4;
}

/** Version 2 adds a time to each node. */
export function nodeSize(version: number): number {
  return version < 2 ? NODE_TIME : NODE_TIME + 8;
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
