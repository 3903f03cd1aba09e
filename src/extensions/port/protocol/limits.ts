// What a host accepts. A guest keeps within these by itself. docs/sandbox.md states them.

/** The characters of JSON in one message. */
export const MAX_TEXT = 16 << 20;
/** The bytes of contents in one message, either way. */
export const MAX_BYTES = 16 << 20;
/** The calls in one exchange, and so in one `atomic` or transaction. */
export const MAX_STEPS = 100_000;
/** The new ids and the ranges of data in one exchange. Real ones this many would take more text than a message has. */
export const MAX_PARTS = 1_000_000;
/** The ranges in one read. */
export const MAX_RANGES = 4096;
/** The requests whose answers a guest has not yet shown that it has taken. */
export const MAX_OPEN_REQUESTS = 64;
/** The text and bytes of those requests, with the bytes that they ask for. */
export const MAX_OPEN_WEIGHT = 64 << 20;
/** The files, folders and links in a share that sets no limit of its own. Each takes memory in the host. */
export const DEFAULT_MAX_ENTRIES = 200_000;
/** The size of the files in any share. Holes take no room, and could else use up what all files together may hold. */
export const MAX_SHARED_BYTES = 2 ** 44;
/** The bytes of long names and link targets in any share. */
export const MAX_SHARED_TEXT = 32 << 20;
/** The extents in a share, after the first of each file: `base`, and one for so many bytes of its quota. */
export const EXTENTS = { base: 100_000, bytesForEach: 64, most: 1_000_000 };
/** The characters in the path of a folder. The longest path that a call takes fits, with a slash in front. */
export const MAX_FOLDER_PATH = 4096;
/** The rows that one group may set, and the time for which it may hold the host's thread. */
export const MAX_GROUP_ROWS = 1_000_000;
export const MAX_GROUP_MS = 5000;
/** The old contents that a host keeps for a guest, and likewise the uploads. */
export const MAX_HELD = 200_000;
/** Either may take this many bytes more than the quota. */
export const HELD_BYTES_OVER_QUOTA = 32 << 20;
/** A smaller upload counts as this, since each takes a row and may take a pack. */
export const MIN_UPLOAD_WEIGHT = 16 << 10;
export const DEFAULT_TIMEOUT_MS = 15_000;
