// The options of each call, and what those of Node's calls and of its siblings mean to it.
import { isBinary } from '../common/bytes.js';
import { onlyIf, type OptionRules, type Translation } from '../common/options.js';
import type { TextOptions } from '../common/text.js';
import type { ByteRange, OpenOptions, SandboxOptions, Stat, Times, WriteOptions } from './types.js';

type OwnWriteOptions = Omit<WriteOptions, 'exclusive' | 'parents'>;

/** Node's `COPYFILE_EXCL`. Its other flags ask for a copy that shares its bytes, which every copy here does. */
const EXCLUSIVE_COPY = 1;

const nothing = (): Record<never, never> => ({});
const exclusive = (value: unknown): { overwrite: boolean } => ({ overwrite: !value });
const force = (value: unknown): { overwrite: boolean } => ({ overwrite: !!value });
const errorOnExist = (value: unknown): { overwrite?: boolean } => (value ? { overwrite: false } : {});
const parents = (value: unknown): { recursive: boolean } => ({ recursive: !!value });
const notAborted = (signal: AbortSignal | null): Record<never, never> | string =>
  signal?.aborted ? 'this call cannot be aborted, and the signal already is' : {};

/** What calls that change the tree must not ignore, unless they say otherwise. */
const BY_ANY_CHANGE = {
  dryRun: onlyIf(false, 'try the change in a transaction, and throw'),
  filter: onlyIf(undefined, 'choose the paths first'),
  exclude: onlyIf(undefined, 'choose the paths first'),
  paths: onlyIf(undefined, 'make one call for each path'),
  skipExisting: onlyIf(false, 'look first, in a transaction'),
  signal: notAborted,
};

const NODES_WRITE_FLAGS = /^(x?[wa]|[wa]x|as)\+?$/;

const flag: Translation<OwnWriteOptions> = (value: string) =>
  NODES_WRITE_FLAGS.test(value)
    ? { ...(value.includes('a') && { append: true }), ...(value.includes('x') && { overwrite: false }) }
    : 'use append or overwrite, or open the file';

const isUtf8 = (encoding: string | null): boolean => encoding === null || /^utf-?8$/i.test(encoding);

export const WRITE: OptionRules<OwnWriteOptions> = {
  defaults: { mode: undefined, append: false, overwrite: true, recursive: false, signal: undefined },
  borrowed: {
    ...BY_ANY_CHANGE,
    exclusive,
    parents,
    flag,
    flags: flag,
    force,
    errorOnExist,
    encoding: (value) => (isUtf8(value) ? {} : 'a string is stored as UTF-8, so pass bytes'),
    create: onlyIf(true, "open the file with 'r+'"),
    truncate: onlyIf(true, "open the file with 'r+'"),
    start: onlyIf(undefined, 'open the file, and write at a position'),
    position: onlyIf(undefined, 'open the file, and write at a position'),
  },
  bare: { string: 'encoding' },
};

const WRITE_BYTES: OptionRules<OwnWriteOptions> = { ...WRITE, borrowed: { ...WRITE.borrowed, encoding: nothing } };

/** Bytes have no encoding, so Node ignores one for them. */
export function forWriting(source: unknown): OptionRules<OwnWriteOptions> {
  return isBinary(source) ? WRITE_BYTES : WRITE;
}

const BY_OPEN = {
  recursive: onlyIf(false, 'call mkdir first'),
  parents: onlyIf(false, 'call mkdir first'),
  readOnly: onlyIf(false, "open it with 'r'"),
};

export const OPEN: OptionRules<Omit<OpenOptions, 'exclusive'>> = {
  defaults: {
    read: undefined,
    write: false,
    append: false,
    create: false,
    overwrite: true,
    truncate: false,
    mode: undefined,
  },
  borrowed: {
    exclusive,
    createNew: (value) => (value ? { create: true, overwrite: false } : {}),
    flag: onlyIf('r', 'pass the flags in place of the options'),
    flags: onlyIf('r', 'pass the flags in place of the options'),
    ...BY_OPEN,
  },
};

/** Node's `open` takes a mode after the flags. */
export const AFTER_FLAGS: OptionRules<{ mode?: number }> = {
  defaults: { mode: undefined },
  borrowed: {
    ...BY_OPEN,
    exclusive: onlyIf(false, "add 'x' to the flags"),
    overwrite: onlyIf(true, "add 'x' to the flags"),
    append: onlyIf(false, "use the flag 'a'"),
  },
  bare: { number: 'mode', string: 'mode' },
};

export const MKDIR: OptionRules<{ recursive: boolean; mode: number }> = {
  defaults: { recursive: false, mode: 0o777 },
  borrowed: {
    ...BY_ANY_CHANGE,
    parents,
    exclusive: (value) => (value ? { recursive: false } : {}),
    overwrite: (value) => (value ? 'recursive accepts a folder that exists' : {}),
  },
  bare: { number: 'mode', string: 'mode' },
};

const BY_RENAME_AND_COPY = {
  ...BY_ANY_CHANGE,
  exclusive,
  force,
  errorOnExist,
  flag: (value: string): { overwrite: boolean } | string =>
    /^(w|wx|xw)$/.test(value) ? { overwrite: value === 'w' } : 'use overwrite',
  append: onlyIf(false, 'use writeFile'),
  parents: onlyIf(false, 'call mkdir first'),
};

export const RENAME: OptionRules<{ overwrite: boolean }> = {
  defaults: { overwrite: true },
  borrowed: BY_RENAME_AND_COPY,
};

export const COPY: OptionRules<{ recursive: boolean; overwrite: boolean }> = {
  defaults: { recursive: false, overwrite: true },
  borrowed: {
    ...BY_RENAME_AND_COPY,
    mode: (flags: number) => (flags > 7 ? 'call chmod afterwards' : flags & EXCLUSIVE_COPY ? { overwrite: false } : {}),
    dereference: onlyIf(false, 'links in a folder are copied as links'),
    preserveTimestamps: onlyIf(false, 'call setTimes afterwards'),
  },
  bare: { number: 'mode' },
};

export const REMOVE: OptionRules<{ recursive: boolean; force: boolean }> = {
  defaults: { recursive: false, force: false },
  borrowed: BY_ANY_CHANGE,
};

/** With the names that `stat` gives them, so that its result can be passed. */
export const TIMES: OptionRules<Times & Partial<Pick<Stat, 'atimeMs' | 'mtimeMs' | 'birthtimeMs'>>> = {
  defaults: {
    atime: undefined,
    mtime: undefined,
    birthtime: undefined,
    atimeMs: undefined,
    mtimeMs: undefined,
    birthtimeMs: undefined,
  },
  borrowed: { ctime: nothing, ctimeMs: nothing },
};

export const SET_TIMES: OptionRules<{ followLinks?: boolean }> = {
  defaults: { followLinks: true },
  borrowed: { dereference: (value) => ({ followLinks: !!value }), recursive: onlyIf(false, 'set each path') },
};

export const PEEK: OptionRules<{ followLinks?: boolean }> = { defaults: { followLinks: false } };

const BY_ANY_READ = {
  signal: notAborted,
  flag: (value: string) => (/^(r|rs|sr)\+?$/.test(value) ? {} : 'open the file'),
  ...Object.fromEntries(
    ['position', 'offset', 'length'].map((name) => [name, onlyIf(undefined, 'readFile takes start and end')]),
  ),
};

const encodingOfBytes = onlyIf('buffer', 'it gives bytes, and readText gives text');

export const RANGE: OptionRules<ByteRange> = {
  defaults: { start: 0, end: Infinity },
  borrowed: { ...BY_ANY_READ, encoding: encodingOfBytes },
  bare: { string: 'encoding' },
};

export const WHOLE_FILE: OptionRules<object> = {
  defaults: {},
  borrowed: {
    ...RANGE.borrowed,
    start: onlyIf(0, 'open the file to read a part'),
    end: onlyIf(Infinity, 'open the file to read a part'),
  },
  bare: RANGE.bare,
};

export const GET_FILE: OptionRules<{ type?: string }> = {
  defaults: { type: undefined },
  borrowed: {
    ...WHOLE_FILE.borrowed,
    start: onlyIf(0, 'slice the File'),
    end: onlyIf(Infinity, 'slice the File'),
    mimeType: (type: string) => ({ type }),
    contentType: (type: string) => ({ type }),
  },
  bare: { string: 'type' },
};

export const TEXT: OptionRules<TextOptions> = {
  defaults: { encoding: undefined, strict: false },
  borrowed: { ...WHOLE_FILE.borrowed, fatal: (value) => ({ strict: !!value }) },
  bare: { string: 'encoding' },
};

export const LIST: OptionRules<object> = {
  defaults: {},
  borrowed: { recursive: onlyIf(false, 'list each folder'), withFileTypes: nothing, encoding: nothing },
  bare: { string: 'encoding' },
};

export const WATCH: OptionRules<{ recursive?: boolean }> = {
  defaults: { recursive: false },
  borrowed: {
    signal: onlyIf(undefined, 'close the watcher'),
    ignore: onlyIf(undefined, 'filter the events'),
    exclude: onlyIf(undefined, 'filter the events'),
  },
};

export const TRANSACTION: OptionRules<{ attempts?: number }> = {
  defaults: { attempts: undefined },
  borrowed: { ...BY_ANY_CHANGE, readOnly: onlyIf(false, 'use a read-only sandbox') },
};

export const SANDBOX: OptionRules<Omit<SandboxOptions, 'quota'>> = {
  defaults: { readOnly: false, maxBytes: Infinity, maxEntries: Infinity },
  borrowed: {
    quota: (maxBytes: number) => ({ maxBytes }),
    write: (value) => ({ readOnly: !value }),
    exclude: onlyIf(undefined, 'a sandbox shows all of its folder'),
  },
};

export const SNAPSHOT: OptionRules<{ force?: boolean }> = {
  defaults: { force: false },
  borrowed: { exclude: onlyIf(undefined, 'a snapshot shows all of its folder') },
};
