// The options of each call, and what those of its siblings and the flags of the command mean to it.
import { onlyIf, type OptionRules, refusing } from '../common/options.js';
import type { ParseQrcOptions } from './qrc/parse-qrc.js';
import type { ReadRccOptions } from './read/read-rcc.js';
import { DEFAULT_LIMITS } from './read/limits.js';
import type { RccInput } from './write/rcc-input.js';
import type { WriteRccOptions } from './write/write-rcc.js';

const COMPRESSION = { compression: undefined, level: undefined, threshold: undefined };

const BY_ANY_WRITE = {
  ...refusing('use compression and level', 'compress', 'compressAlgo', 'compressionLevel', 'noCompress'),
  mtime: onlyIf(undefined, 'use lastModified'),
};

export const WRITE: OptionRules<WriteRccOptions> = {
  defaults: {
    ...COMPRESSION,
    formatVersion: 3,
    localeNumbering: 'qt6',
    lastModified: undefined,
    zstd: undefined,
    onWarning: undefined,
    onProgress: undefined,
  },
  borrowed: {
    ...BY_ANY_WRITE,
    ...refusing('use formatVersion', 'format', 'version'),
    ...refusing('a .qrc can give its files a prefix or a language', 'root', 'prefix', 'locale', 'lang'),
    ...refusing('a bundle holds all that it is given', 'filter', 'exclude', 'ignore', 'include'),
  },
};

const harmless = (): Record<never, never> => ({});

/** A misspelt `path` or `data` is missed anyway, so other fields may resemble those. */
export const INPUT: OptionRules<Omit<RccInput, 'path' | 'data' | 'read' | 'origin'>> = {
  defaults: { ...COMPRESSION, type: 'file', locale: undefined, lastModified: undefined },
  borrowed: {
    ...BY_ANY_WRITE,
    ...refusing('make it part of path', 'alias', 'prefix'),
    lang: onlyIf(undefined, 'use locale'),
    // With what `parseQrc`, `readRcc` and `collectSources` add to their results.
    ...Object.fromEntries(
      ['path', 'data', 'read', 'origin', 'source', 'empty', 'size', 'localeNumbering'].map((name) => [name, harmless]),
    ),
  },
};

export const READ: OptionRules<ReadRccOptions> = {
  defaults: { localeNumbering: 'auto', limits: undefined, onWarning: undefined },
  borrowed: {
    ...refusing('use limits', 'maxBytes', 'maxEntries', ...Object.keys(DEFAULT_LIMITS)),
    ...refusing('choose among the entries', 'filter', 'exclude', 'locale', 'root'),
    integrity: onlyIf(undefined, 'check the bytes first'),
  },
};

export const PARSE: OptionRules<ParseQrcOptions> = {
  defaults: { fileName: undefined, exists: undefined, onWarning: undefined },
  borrowed: {
    ...refusing('change the list afterwards', 'root', 'prefix', 'filter', 'exclude'),
    encoding: onlyIf(undefined, 'decode the bytes, and pass the text'),
  },
};
