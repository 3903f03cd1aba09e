import { answerOf } from './database.js';
import { LOG_IS_REUSED } from './engine-quirks.js';

/** Three, because LevelDB now and then drops the request for a new log when it meets another write. */
const SCRATCH_DATABASES = ['qvfs\0a', 'qvfs\0b', 'qvfs\0c'];
/** A tab that froze with a scratch database open must not hold up the others. */
const PATIENCE_MS = 500;

/**
 * A kill or a full disk can leave half a record at the end of Chromium's LevelDB log. Chromium appends to it, and when it
 * next reads the log, deletes every database of the origin as corrupt. Deleting a database makes it begin a new log.
 */
export async function retireBrowserLog(): Promise<void> {
  if (!LOG_IS_REUSED) return;
  await Promise.allSettled(
    SCRATCH_DATABASES.flatMap((name) => [
      answerOf(() => indexedDB.open(name), PATIENCE_MS).then((database) => database?.close()),
      answerOf(() => indexedDB.deleteDatabase(name), PATIENCE_MS),
    ]),
  );
}
