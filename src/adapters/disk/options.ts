// The options of each call, and what those of similar calls mean to it.
import { onlyIf, type OptionRules, readOptions } from '../../common/options.js';
import { FsError } from '../../index.js';
import type { DiskFolderOptions, DiskWatchOptions, SyncDirection, SyncOptions } from './types.js';

const DIRECTIONS: unknown[] = ['both', 'to-disk', 'from-disk'] satisfies SyncDirection[];

const useExclude = onlyIf(undefined, 'give exclude to diskFolder');
const useSync = onlyIf(false, 'give it to sync');

const BY_ANY = {
  ...Object.fromEntries(['filter', 'ignore', 'include', 'paths'].map((name) => [name, useExclude])),
  mode: onlyIf('readwrite', 'use direction'),
  readOnly: onlyIf(false, 'use direction'),
  overwrite: onlyIf(true, 'a file is replaced only if it has not changed since both sides had it'),
  recursive: onlyIf(true, "give exclude: ['/*/'] to diskFolder"),
  delete: onlyIf(true, 'call forget first, for a pass that removes nothing'),
};

export const FOLDER: OptionRules<DiskFolderOptions> = {
  defaults: { exclude: undefined, direction: 'both' },
  borrowed: { ...BY_ANY, dryRun: useSync, force: useSync, signal: onlyIf(undefined, 'give it to sync') },
};

export const SYNC: OptionRules<SyncOptions> = {
  defaults: { direction: undefined, dryRun: false, force: false, onProgress: undefined, signal: undefined },
  borrowed: { ...BY_ANY, exclude: useExclude },
};

export const WATCH: OptionRules<DiskWatchOptions> = {
  defaults: { direction: undefined, onSync: undefined, onError: undefined, interval: undefined },
  borrowed: {
    ...BY_ANY,
    exclude: useExclude,
    dryRun: useSync,
    force: useSync,
    signal: onlyIf(undefined, 'close the watcher'),
  },
};

/** The longest wait that a timer takes. */
const MAX_INTERVAL = 2 ** 31 - 1;

type Check = readonly [isValid: (value: unknown) => boolean, wanted: string];

const CALLBACK: Check = [(value) => typeof value === 'function', 'a function'];
const CHECKS: Record<string, Check> = {
  direction: [(value) => DIRECTIONS.includes(value), "'both', 'to-disk' or 'from-disk'"],
  force: [(value) => typeof value === 'boolean', 'true or false'],
  interval: [(value) => typeof value === 'number' && value > 0 && value <= MAX_INTERVAL, `from 1 to ${MAX_INTERVAL}`],
  onProgress: CALLBACK,
  onSync: CALLBACK,
  onError: CALLBACK,
};

export function checkedOptions<Options extends object>(
  operation: string,
  path: string,
  given: unknown,
  rules: OptionRules<Options>,
): Options {
  const options = readOptions({ operation, path }, given, rules);
  for (const [name, value] of Object.entries(options)) {
    const [isValid, wanted] = CHECKS[name] ?? [];
    if (value === undefined || !isValid || isValid(value)) continue;
    throw new FsError('EINVAL', operation, path, { reason: `${name} must be ${wanted}` });
  }
  return options;
}
