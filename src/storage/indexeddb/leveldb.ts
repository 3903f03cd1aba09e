// Chromium's older store counts all of its files against the quota. A refused value stays in its log. A deleted one is
// first copied to the log, and stays in its table until that is compacted. A page can only bring that on sideways.

import { retireBrowserLog } from './browser-log.js';
import type { Connection } from './connection.js';
import { IDENTITY, LOG, META, PACKS, PAGES } from './database.js';

/** A key that no store has. */
export const ABSENT = -1;

/** Together just over the 4 MiB at which a new log begins. Each is small enough to go into the log. */
const FILLER = { values: 70, bytes: 60_000 };
/** A table is compacted after 100 reads, or one for each 16 KiB of it, that have had to look past it. */
const MISSES_PER_STORE = 160;

/** Writes zeros and takes them back. Only LevelDB keeps a trace of that. */
export async function writeInVain(connection: Connection, { values, bytes }: typeof FILLER): Promise<void> {
  await connection.run([META], 'readwrite', (transaction) => {
    const meta = transaction.objectStore(META);
    for (let count = 0; count < values; count++) meta.put(new Uint8Array(bytes), count);
    // The key is taken, so this aborts the transaction.
    meta.add(0, IDENTITY);
    return () => undefined;
  });
}

/** Moves the deletions in the newest tables down a level, to meet what they delete. */
async function readInVain(connection: Connection): Promise<void> {
  const stores = [META, PAGES, LOG, PACKS];
  await connection.run(stores, 'readonly', (transaction) => {
    for (const store of stores.map((name) => transaction.objectStore(name))) {
      for (let miss = 0; miss < MISSES_PER_STORE; miss++) store.get(ABSENT);
    }
    return () => undefined;
  });
}

/** To be taken in order. Each sets off work in the background, which must end before the next. */
export const COMPACTION_STEPS: readonly ((connection: Connection) => Promise<void>)[] = [
  // This merges the log into the first level, but leaves the tables that were there on the disk.
  (): Promise<void> => retireBrowserLog(),
  // They go when a log fills up.
  (connection: Connection): Promise<void> => writeInVain(connection, FILLER),
  readInVain,
  readInVain,
  readInVain,
];
