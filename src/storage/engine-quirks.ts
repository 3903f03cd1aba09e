// These faults cannot be probed for without suffering them. The engine is told by its errors, which no user agent
// setting disguises.

/** After `commit()`, Firefox aborts only if the last request fails: if an earlier one does, it stores the others. */
export function commitIsAtomic(): boolean {
  return !('InternalError' in globalThis);
}

/** WebKit's private contexts refuse a Blob, and its transaction then never ends and blocks the database for good. */
export function blobsAreSafe(): boolean {
  return !('line' in new Error());
}
