import type { FileSystem, FsError } from '../../../src/index.js';
import type { Simulation, Tab } from './simulation.js';

/** Every path with its line from `dump`. */
export type Listing = Record<string, string>;

/** Uses one group of features, and knows what must be true of them. A failed `expect` in an action fails the run. */
export interface Actor {
  /** What a tab might do next. */
  actions(tab: Tab, fs: FileSystem): (() => unknown)[];
  /** Changes that a tab makes as its page goes. */
  lastWords?(tab: Tab, fs: FileSystem): void;
  /** Ends what these tabs would otherwise do later by themselves. */
  comeToRest?(tabs: Tab[]): unknown;
  /** Judges what is stored after any commit. */
  always?(stored: FileSystem): unknown;
  /** Judges what is stored when all is quiet. */
  atTheEnd?(listing: Listing, stored: FileSystem): unknown;
}

/** `reached` counts a hard case, so that the test can tell that the workload really meets it. */
export type NewActor = (simulation: Simulation, reached: (name: string) => void) => Actor;

/** Tabs make, move and remove these all the time. */
export const FOLDERS = ['/a', '/b', '/a/c', '/b/c'];

export function flushes(fs: FileSystem): Promise<boolean> {
  return fs.flush().then(
    () => true,
    () => false,
  );
}

/** Makes a change, and tells whether it is known to be stored, under any durability. */
export async function isStored(tab: Tab, change: (fs: FileSystem) => Promise<unknown>): Promise<boolean> {
  // A file system of its own hears of no other change's conflict, and no other flush takes its report of a loss.
  const own = tab.fs!.sandbox('/');
  let hasConflicted = false;
  own.addEventListener('conflict', () => (hasConflicted = true));
  await change(own);
  return (!tab.deferred || (await flushes(own))) && !hasConflicted;
}

export function codeOf(error: unknown): string | undefined {
  return (error as FsError).code;
}

export function occurrences(text: string, listing: Listing, isCounted = (_path: string) => true): number {
  const lines = Object.entries(listing).filter(([path]) => isCounted(path));
  return lines.join().split(text).length - 1;
}
