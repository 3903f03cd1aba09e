import { readFileSync, type Stats } from 'node:fs';
import { dirname, isAbsolute, posix } from 'node:path';
import { FsError, type ErrorCode } from '../../common/fs-error.js';
import { bundleFromSource } from '../generated/read-source.js';
import type { LocaleNumbering } from '../locales.js';
import { readRcc } from '../read/read-rcc.js';
import { parseQrc, type QrcFile } from '../qrc/parse-qrc.js';
import type { RccInput } from '../write/rcc-input.js';
import { splitPath } from '../split-path.js';
import { scanFolder, tryStat, type ScanOptions } from './scan-folder.js';

/** An input for `writeRcc` whose contents are still on disk. */
export interface Source extends Omit<RccInput, 'data'> {
  path: string[];
  file: string;
  /** How many bytes of the file to store. */
  size: number;
  /** Of a file with a locale that comes from generated code: the Qt that the code was made for. */
  localeNumbering?: LocaleNumbering;
}

export interface CollectOptions extends ScanOptions {
  /** Goes before every path. */
  root?: string;
  /** Lists the files that a .qrc names even if they are not there. */
  allowMissing?: boolean;
  /** Hears of each file or folder before it is looked at, so a watcher learns of missing ones too. */
  onDependency?: (path: string) => void;
}

/** Lists what a .qrc file, a generated source or a plain folder puts into a bundle. */
export function collectSources(input: string, options: CollectOptions): Source[] {
  options.onDependency?.(input);
  const stats = tryStat(input);
  if (!stats) throw failure('ENOENT', input, `${input}: no such file or folder`);
  const root = splitPath(options.root ?? '');
  const sources = stats.isDirectory() ? fromFolder(input, options) : fromFile(input, options);
  return sources.map((source) => ({ ...source, path: [...root, ...source.path] }));
}

/** Turns a source into an input that reads its file when asked. */
export function toInput({ file, size, ...input }: Source): RccInput {
  if (size >= 2 ** 31) throw failure('EFBIG', file, `${file}: a file in a bundle must be smaller than 2 GiB`);
  return { read: () => (size === 0 ? '' : readFileSync(file)), ...input };
}

function fromFolder(folder: string, options: CollectOptions): Source[] {
  const found = scanFolder(folder, options);
  if (found.length === 0) options.onWarning(`${folder}: the folder holds no resources`);
  return found.map(({ relative, stats }) => ({
    ...describe(`${folder}/${relative}`, stats),
    path: relative.split('/'),
    origin: folder,
  }));
}

function fromFile(file: string, options: CollectOptions): Source[] {
  const bytes = readFileSync(file);
  const bundle = naming(file, () => bundleFromSource(bytes));
  return bundle ? fromGenerated(file, bundle, options) : fromQrc(file, bytes, options);
}

function fromGenerated(file: string, bundle: Uint8Array, options: CollectOptions): Source[] {
  const onWarning = (message: string): void => options.onWarning(`${file}: ${message}`);
  const { entries, localeNumbering } = naming(file, () => readRcc(bundle, { onWarning }));
  // Of two files with one path and locale, Qt reads the first, whereas the writer keeps the last.
  return entries.reverse().flatMap((entry): Source[] => {
    const { type, lastModified } = entry;
    const source = { type, lastModified, path: entry.path.split('/').slice(1), file, origin: file, size: 0 };
    if (entry.type === 'directory') return [source];
    const { locale } = entry;
    if (!locale) {
      onWarning(`':${entry.path}': left out a variant whose locale is unknown`);
      return [];
    }
    const read = (): Uint8Array => naming(`${file}: ':${entry.path}'`, () => entry.read());
    return [{ ...source, read, ...(locale !== 'C' && { locale, localeNumbering }) }];
  });
}

function fromQrc(qrc: string, bytes: Uint8Array, options: CollectOptions): Source[] {
  // Not `join`, which would resolve `..` without regard to links.
  const locate = (source: string): string => (isAbsolute(source) ? source : `${dirname(qrc)}/${source}`);
  const listed = parseQrc(bytes, {
    fileName: qrc,
    exists: (source) => tryStat(locate(source)) !== undefined,
    onWarning: options.onWarning,
  });
  return listed.flatMap((entry) => fromEntry(entry, locate(entry.source), options));
}

function fromEntry({ source, empty, ...entry }: QrcFile, file: string, options: CollectOptions): Source[] {
  options.onDependency?.(file);
  const path = entry.path.split('/').slice(1);
  const toSource = (names: string[], from: string, stats: Stats): Source => ({
    ...entry,
    ...describe(from, stats),
    ...(empty && { size: 0 }),
    path: names,
  });

  const stats = tryStat(file);
  if (!stats) {
    if (options.allowMissing) return [{ ...entry, path, file, size: 0 }];
    const hint = /[*?]/.test(source) ? '; a .qrc has no wildcards, but it can name a folder' : '';
    throw failure('ENOENT', file, `${entry.origin}: cannot find file '${source}'${hint}`);
  }
  if (stats.isFile()) return [toSource(path, file, stats)];
  if (!stats.isDirectory())
    throw failure('EINVAL', file, `${entry.origin}: '${source}' is neither a file nor a folder`);

  const found = scanFolder(file, { ...options, hidden: false });
  if (found.some(({ relative }) => relative.includes('/'))) {
    options.onWarning(`${entry.origin}: as in rcc, the files in the subfolders of '${source}' all land in one folder`);
  }
  const parent = path.filter(Boolean);
  return found.map(({ relative, stats }) =>
    toSource([...parent, posix.basename(relative)], `${file}/${relative}`, stats),
  );
}

function describe(file: string, stats: Stats): Omit<Source, 'path'> {
  // A time that went through floating-point seconds, as all set by Node do, can be a microsecond short.
  const lastModified = Math.floor(stats.mtimeMs + 0.002);
  return stats.isDirectory()
    ? { file, lastModified, size: 0, type: 'directory' }
    : { file, lastModified, size: stats.size };
}

/** Runs an action, and puts a name before the reason if it fails. */
function naming<T>(name: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof FsError ? failure(error.code, name, `${name}: ${error.reason}`) : error;
  }
}

function failure(code: ErrorCode, path: string, reason: string): FsError {
  return new FsError(code, 'rcc', path, { reason });
}
