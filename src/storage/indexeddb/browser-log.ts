import { isAnyMounted, listenToPage, withPageStorage } from '../tabs/browser-peers.js';
import { answerOf } from './database.js';
import { mayBeLevelDb } from './engine-quirks.js';

/** Three, because LevelDB now and then drops the request for a new log when it meets another write. */
const SCRATCH_DATABASES = ['qvfs\0a', 'qvfs\0b', 'qvfs\0c'];
/** A tab that froze with a scratch database open must not hold up the others. */
const PATIENCE_MS = 500;
/** In `sessionStorage`, when the tab's last guarded page was left. */
const LEFT_AT = 'qvfs:guarded';

/** This page or worker has seen to the log, and the browser has been running ever since. */
let isGuarded = false;

/**
 * A kill or a full disk can leave half a record at the end of Chromium's LevelDB log. Chromium appends to it, and when it
 * next reads the log, deletes every database of the origin as corrupt. Deleting a database makes it begin a new log.
 */
export async function retireBrowserLog(): Promise<void> {
  if (!mayBeLevelDb()) return;
  await Promise.allSettled(
    SCRATCH_DATABASES.flatMap((name) => [
      answerOf(() => indexedDB.open(name), PATIENCE_MS).then((database) => database?.close()),
      answerOf(() => indexedDB.deleteDatabase(name), PATIENCE_MS),
    ]),
  );
}

/**
 * False if the log is known to have been retired in this run of the browser. A caller that is told true must retire it.
 * It must ask before it shows itself as mounted, or two could each leave the work to the other.
 */
export async function claimRetirement(): Promise<boolean> {
  if (isGuarded || !mayBeLevelDb()) return false;
  isGuarded = true;
  listenToPage('pagehide', () =>
    withPageStorage('sessionStorage', (storage) => storage.setItem(LEFT_AT, String(Date.now()))),
  );
  // A page is left after the navigation to the next has begun, so a restored session does not pass for this run.
  const leftAt = Number(withPageStorage('sessionStorage', (storage) => storage.getItem(LEFT_AT)));
  const followsGuardedPage = leftAt >= Math.floor(performance.timeOrigin) && leftAt <= Date.now();
  return !followsGuardedPage && !(await isAnyMounted());
}
