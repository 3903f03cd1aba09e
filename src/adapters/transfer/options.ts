// What the options of similar calls, ours and other archivers', mean to an import or export.
import { onlyIf, type OptionRules, refusing } from '../../common/options.js';
import type { TransferOptions } from './job.js';
import type { ImportOptions } from './write-tree.js';

export const TRANSFER: OptionRules<TransferOptions> = {
  defaults: { filter: undefined, onProgress: undefined, signal: undefined },
  borrowed: {
    ...refusing('use filter', 'exclude', 'ignore', 'include', 'paths'),
    ...refusing('pass a sandbox, or another path', 'root', 'cwd', 'prefix'),
    hidden: onlyIf(true, 'use filter'),
    recursive: onlyIf(true, 'use filter'),
    dereference: onlyIf(false, 'links stay links'),
    followLinks: onlyIf(false, 'links stay links'),
    password: onlyIf(undefined, 'archives cannot be encrypted'),
  },
};

export const IMPORT: OptionRules<ImportOptions> = {
  defaults: { ...TRANSFER.defaults, overwrite: true },
  borrowed: {
    ...TRANSFER.borrowed,
    exclusive: (value) => ({ overwrite: !value }),
    force: (value) => ({ overwrite: !!value }),
    errorOnExist: (value) => (value ? { overwrite: false } : {}),
    flag: (value: string) => (/^(w|wx|xw)$/.test(value) ? { overwrite: value === 'w' } : 'use overwrite'),
    append: onlyIf(false, 'a file is replaced whole'),
    keep: onlyIf(false, 'leave out what exists with filter'),
    skipExisting: onlyIf(false, 'leave out what exists with filter'),
    dryRun: onlyIf(false, 'import into a transaction, and throw'),
    strip: onlyIf(0, 'rename the folder afterwards'),
    mode: onlyIf(undefined, 'call chmod afterwards'),
    ...refusing('import into a sandbox with that limit', 'maxBytes', 'maxEntries', 'quota'),
  },
};
