// These faults cannot be probed for without suffering them. The engine is told by an error that it throws itself,
// which no user agent setting disguises and no script's globals change.

type Engine = 'chromium' | 'firefox' | 'webkit';

function detectEngine(): Engine {
  try {
    [].length = -1;
  } catch (error) {
    if (Object.hasOwn(error as Error, 'line')) return 'webkit';
    if (Object.hasOwn(error as Error, 'lineNumber')) return 'firefox';
  }
  return 'chromium';
}

/**
 * After `commit()`, two engines can store part of a transaction. Firefox does if a request before the last fails.
 * WebKit does if the page closes or reloads: it drops the writes still on their way, and carries out the deletions.
 */
export function commitIsAtomic(): boolean {
  return detectEngine() === 'chromium';
}

/**
 * WebKit's private contexts refuse a Blob, and its transaction then never ends and blocks the database for good.
 * Under jsdom, a Blob is stored as an empty object.
 */
export function blobsAreSafe(): boolean {
  try {
    return detectEngine() !== 'webkit' && typeof structuredClone(new Blob()).arrayBuffer === 'function';
  } catch {
    return false;
  }
}

/** Some Chromium builds go on writing to the log they left behind, even if it ends in the middle of a record. */
export function logIsReused(): boolean {
  return detectEngine() === 'chromium';
}
