// The options of each call, and what those of its siblings and of the file system's calls mean to it.
import { onlyIf, type OptionRules, type Translation } from '../../common/options.js';
import type { PruneOptions, RestoreOptions } from './types.js';

type Borrowed = Record<string, Translation<object>>;

function refusing(names: readonly string[], advice: string): Borrowed {
  return Object.fromEntries(names.map((name) => [name, onlyIf(undefined, advice)]));
}

const CHOOSING = ['path', 'paths', 'files', 'only', 'include'];
const LEAVING_OUT = ['exclude', 'ignore', 'except', 'filter'];

const BY_ANY_CHANGE: Borrowed = {
  dryRun: onlyIf(false, 'diff and list tell what a change would do'),
  signal: (signal: AbortSignal | null) => (signal?.aborted ? 'it cannot be aborted, and the signal already is' : {}),
};

const WHOLE_FOLDER = refusing([...CHOOSING, ...LEAVING_OUT], 'it is about the whole folder');

/** For the calls that have no options. */
export const NONE: OptionRules<object> = { defaults: {}, borrowed: WHOLE_FOLDER };

export const VERSIONS_OF: OptionRules<object> = {
  defaults: {},
  borrowed: {
    ...WHOLE_FOLDER,
    ...refusing(['keep', 'maxAge'], 'call prune'),
    ...refusing(['maxBytes', 'quota', 'maxEntries'], 'use a sandbox'),
    readOnly: onlyIf(false, 'use a read-only sandbox'),
  },
};

export const SAVE: OptionRules<object> = {
  defaults: {},
  borrowed: {
    ...WHOLE_FOLDER,
    ...BY_ANY_CHANGE,
    ...refusing(['keep', 'maxAge'], 'call prune'),
    label: onlyIf(undefined, 'the label is the first argument'),
  },
};

export const OPEN: OptionRules<{ force: boolean }> = {
  defaults: { force: false },
  borrowed: {
    ...WHOLE_FOLDER,
    readOnly: onlyIf(true, 'a version cannot change'),
    write: onlyIf(false, 'a version cannot change'),
  },
};

export const RESTORE: OptionRules<Required<RestoreOptions>> = {
  defaults: { paths: ['/'], backup: true },
  borrowed: {
    ...refusing([...CHOOSING, ...LEAVING_OUT], 'list what to restore in paths'),
    ...refusing(['to', 'destination', 'target'], 'open the version, and copy from it'),
    ...BY_ANY_CHANGE,
    path: (path: string | string[]) => ({ paths: [path].flat() }),
    label: (backup: string) => ({ backup }),
    overwrite: onlyIf(true, 'list what to restore in paths'),
    exclusive: onlyIf(false, 'list what to restore in paths'),
    recursive: onlyIf(true, 'a folder is restored with all in it'),
    keep: onlyIf(undefined, 'list what to restore in paths'),
  },
};

/** `force` is as in the file system's `remove`: a version that is not there is no error. */
export const REMOVE: OptionRules<{ force: boolean }> = {
  defaults: { force: false },
  borrowed: { ...WHOLE_FOLDER, ...BY_ANY_CHANGE, ...refusing(['keep', 'maxAge'], 'call prune') },
};

export const PRUNE: OptionRules<PruneOptions> = {
  defaults: { keep: undefined, maxAge: undefined },
  borrowed: {
    ...refusing([...CHOOSING, ...LEAVING_OUT, 'id', 'ids', 'label'], 'choose from list, and call remove'),
    ...refusing(['maxBytes', 'quota', 'maxEntries'], 'it goes by keep and maxAge'),
    ...BY_ANY_CHANGE,
  },
};
