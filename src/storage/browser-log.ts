import { answerOf } from './database.js';
import { LOG_IS_REUSED } from './engine-quirks.js';

const SCRATCH = 'qvfs\0scratch';
/** A tab that froze with the scratch database open must not hold up the others. */
const PATIENCE_MS = 500;

/**
 * A kill or a full disk can leave half a record at the end of Chromium's LevelDB log. Chromium appends to it, and when it
 * next reads the log, deletes every database of the origin as corrupt. Deleting a database makes it begin a new log.
 */
export async function retireBrowserLog(): Promise<void> {
  if (!LOG_IS_REUSED) return;
  await Promise.allSettled([
    answerOf(() => indexedDB.open(SCRATCH), PATIENCE_MS).then((database) => database?.close()),
    answerOf(() => indexedDB.deleteDatabase(SCRATCH), PATIENCE_MS),
  ]);
}
