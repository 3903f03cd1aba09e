// The options of each call, and what those of its siblings and of the file system's calls mean to it.
import { onlyIf, type OptionRules, refusing, type Translation } from '../../common/options.js';
import type { PruneOptions, RestoreOptions, SaveOptions, VersionsOptions } from './types.js';

type Borrowed = Record<string, Translation<object>>;

const CHOOSING = ['path', 'paths', 'files', 'only', 'include'];
const LEAVING_OUT = ['exclude', 'ignore', 'except', 'filter'];

const BY_ANY_CHANGE: Borrowed = {
  dryRun: onlyIf(false, 'diff and list tell what a change would do'),
  signal: (signal: AbortSignal | null) => (signal?.aborted ? 'it cannot be aborted, and the signal already is' : {}),
};

const WHOLE_FOLDER = {
  ...refusing('it is about the whole folder', ...CHOOSING),
  ...refusing('give exclude to versionsOf', ...LEAVING_OUT),
};
const PRUNING = refusing('call prune', 'keep', 'maxAge');

/** For the calls that have no options. */
export const NONE: OptionRules<object> = { defaults: {}, borrowed: WHOLE_FOLDER };

const BY_ANY_HISTORY: Borrowed = {
  ...WHOLE_FOLDER,
  ...PRUNING,
  ...refusing('use a sandbox', 'maxBytes', 'quota', 'maxEntries'),
  readOnly: onlyIf(false, 'use a read-only sandbox'),
};

export const VERSIONS_OF: OptionRules<Required<VersionsOptions>> = {
  defaults: { exclude: [] },
  borrowed: { ...BY_ANY_HISTORY, ifChanged: onlyIf(false, 'give it to save') },
};

export const ALL_VERSIONS_OF: OptionRules<object> = { defaults: {}, borrowed: BY_ANY_HISTORY };

export const MOVE: OptionRules<object> = {
  defaults: {},
  borrowed: {
    ...WHOLE_FOLDER,
    ...BY_ANY_CHANGE,
    overwrite: onlyIf(false, 'prune the versions of the destination first'),
    recursive: onlyIf(true, 'the versions of the folders inside move too'),
  },
};

export const SAVE: OptionRules<Required<SaveOptions>> = {
  defaults: { ifChanged: false },
  borrowed: {
    ...WHOLE_FOLDER,
    ...BY_ANY_CHANGE,
    ...PRUNING,
    label: onlyIf(undefined, 'the label is the first argument'),
  },
};

export const LIST: OptionRules<{ path?: string }> = {
  defaults: { path: undefined },
  borrowed: {
    ...WHOLE_FOLDER,
    ...refusing('it takes one path', ...CHOOSING),
    recursive: onlyIf(true, 'a folder counts with all in it'),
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
  defaults: { paths: ['/'], recursive: true, backup: true },
  borrowed: {
    ...refusing('list what to restore in paths', ...CHOOSING, ...LEAVING_OUT),
    ...refusing('open the version, and copy from it', 'to', 'destination', 'target'),
    ...BY_ANY_CHANGE,
    path: (path: string | string[]) => ({ paths: [path].flat() }),
    label: (backup: string) => ({ backup }),
    overwrite: onlyIf(true, 'list what to restore in paths'),
    exclusive: onlyIf(false, 'list what to restore in paths'),
    keep: onlyIf(undefined, 'list what to restore in paths'),
  },
};

/** `force` is as in the file system's `remove`: a version that is not there is no error. */
export const REMOVE: OptionRules<{ force: boolean }> = {
  defaults: { force: false },
  borrowed: { ...WHOLE_FOLDER, ...BY_ANY_CHANGE, ...PRUNING },
};

export const PRUNE: OptionRules<PruneOptions> = {
  defaults: { keep: undefined, maxAge: undefined, spare: undefined },
  borrowed: {
    ...refusing('choose from list, and call remove', ...CHOOSING, 'id', 'ids', 'label'),
    ...refusing('name the versions that are to stay in spare', ...LEAVING_OUT, 'pinned', 'protect', 'preserve'),
    ...refusing('it goes by keep and maxAge', 'maxBytes', 'quota', 'maxEntries'),
    ...BY_ANY_CHANGE,
  },
};
