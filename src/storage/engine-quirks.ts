// These faults cannot be probed for without suffering them. The engine is told by its errors, which no user agent
// setting disguises.

let webKit: boolean | undefined;

const isFirefox = (): boolean => 'InternalError' in globalThis;
const isWebKit = (): boolean => (webKit ??= 'line' in new Error());

/**
 * After `commit()`, two engines can store part of a transaction. Firefox does if a request before the last fails.
 * WebKit does if the page closes or reloads: it drops the writes still on their way, and carries out the deletions.
 */
export function commitIsAtomic(): boolean {
  return !isFirefox() && !isWebKit();
}

/** WebKit's private contexts refuse a Blob, and its transaction then never ends and blocks the database for good. */
export function blobsAreSafe(): boolean {
  return !isWebKit();
}
