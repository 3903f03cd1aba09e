// These faults cannot be probed for without suffering them, so they go by the engine. Each question is put so that an
// engine that is not recognised gets the safe answer.

type Engine = 'chromium' | 'firefox' | 'webkit' | 'unknown';

/**
 * Goes by how IndexedDB itself refuses a call without arguments. No minifier can drop a call to it, no user agent
 * setting disguises it, and a script that has replaced it is not taken for the browser.
 */
function recogniseEngine(): Engine {
  try {
    (indexedDB as { cmp(...keys: unknown[]): number }).cmp();
  } catch (cause) {
    const error = Object(cause) as Error;
    const says = (text: string): boolean => String(error.message).startsWith(text);
    if (says("Failed to execute 'cmp' on 'IDBFactory': 2 arguments required")) return 'chromium';
    if (says('IDBFactory.cmp: At least 2 arguments') && Object.hasOwn(error, 'lineNumber')) return 'firefox';
    if (says('Not enough arguments') && Object.hasOwn(error, 'line')) return 'webkit';
  }
  return 'unknown';
}

function isOneOf(...engines: Engine[]): boolean {
  return engines.includes(recogniseEngine());
}

/**
 * After `commit()`, two engines can store part of a transaction. Firefox does if a request before the last fails.
 * WebKit does if the page closes or reloads: it drops the writes still on their way, and carries out the deletions.
 */
export function commitIsAtomic(): boolean {
  return isOneOf('chromium');
}

/**
 * WebKit's private contexts refuse a Blob, and its transaction then never ends and blocks the database for good.
 * A script's stand-in for `Blob` is stored as an empty object.
 */
export function blobsAreSafe(): boolean {
  try {
    return isOneOf('chromium', 'firefox') && typeof structuredClone(new Blob()).arrayBuffer === 'function';
  } catch {
    return false;
  }
}

/** Under `'relaxed'` Firefox never syncs its database, so a power cut can damage all of it. Its default does sync. */
export function relaxedIsSafe(): boolean {
  return isOneOf('chromium', 'webkit');
}

/** Chromium's older store, whose log and tables need looking after. */
export function mayBeLevelDb(): boolean {
  return !isOneOf('firefox', 'webkit');
}
