// These faults cannot be probed for without suffering them. The engine is told by its errors, which no user agent
// setting disguises.

const IS_WEBKIT = 'line' in new Error();
const IS_CHROMIUM = !IS_WEBKIT && !('InternalError' in globalThis);

/**
 * After `commit()`, two engines can store part of a transaction. Firefox does if a request before the last fails.
 * WebKit does if the page closes or reloads: it drops the writes still on their way, and carries out the deletions.
 */
export const COMMIT_IS_ATOMIC: boolean = IS_CHROMIUM;

/** WebKit's private contexts refuse a Blob, and its transaction then never ends and blocks the database for good. */
export const BLOBS_ARE_SAFE: boolean = !IS_WEBKIT;

/** Some Chromium builds go on writing to the log they left behind, even if it ends in the middle of a record. */
export const LOG_IS_REUSED: boolean = IS_CHROMIUM;
