import { closeSync, fstatSync, openSync, readSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { excludesOf, type Excludes } from '../../common/folders/exclude.js';
import { PIECES_FOLDER } from '../../extensions/remote/format/release.js';
import { localeName } from '../../rcc/locales.js';
import { collectSources, type Source as Listed } from '../../rcc/node/collect-sources.js';
import { scanFolder, tryStat } from '../../rcc/node/scan-folder.js';
import { isReachable } from '../../rcc/read/bundle.js';
import { planTree, type PlannedDirectory } from '../../rcc/write/plan-tree.js';
import { isWithin } from '../shared/is-within.js';
import { naming, openBundle, type ReadFlags } from '../shared/open-bundle.js';
import { placeEntries } from '../shared/place-entries.js';
import { isPublished } from './output-folder.js';
import { refusal } from './refusal.js';

/** Gives a range of a file's bytes. */
export type ReadRange = (offset: number, length: number) => Uint8Array;

export interface SourceFile {
  readonly type: 'file';
  /** As in the release. */
  readonly path: string;
  readonly size: number;
  /** Differs once the file has been written to. */
  readonly stamp: number | undefined;
  /** What this gives may hold the whole file, so keep only one at a time. */
  readonly open: () => ReadRange;
}

/** A file or folder to publish. Its contents are still where they were found. */
export type Source = SourceFile | { readonly type: 'directory'; readonly path: string };

export interface SourceOptions extends Partial<ReadFlags> {
  /** Lines of a `.gitignore`. */
  exclude?: string | readonly string[];
  /** Takes the names in an input folder that start with a dot. */
  hidden?: boolean;
  onWarning: (message: string) => void;
}

/** Lists a folder, a .qrc or a bundle, sorted by path. What lies in the `outputs` is never published again. */
export function listSources(input: string, outputs: readonly string[], options: SourceOptions): Source[] {
  const excludes = excludesOf({ operation: 'publish' }, options.exclude);
  const stats = tryStat(input);
  if (!stats) throw refusal('ENOENT', input, 'no such file or folder');
  if (!stats.isDirectory() && !stats.isFile()) throw refusal('EINVAL', input, 'this is neither a file nor a folder');
  const realOutputs = outputs.map(realPathOf);
  const sources = stats.isDirectory()
    ? fromFolder(input, realOutputs, excludes, options)
    : (/\.qrc$/i.test(input) ? fromQrc(input, realOutputs, options) : fromBundle(input, options)).filter(
        ({ path, type }) => !excludes(path, type === 'directory'),
      );
  if (!sources.some(({ type }) => type === 'file')) options.onWarning(`${input}: there are no files to publish`);
  return sources.sort((a, b) => (a.path < b.path ? -1 : 1));
}

function fromFolder(folder: string, outputs: readonly string[], excludes: Excludes, options: SourceOptions): Source[] {
  const top = realpathSync.native(folder);
  if (outputs.includes(top)) throw refusal('EINVAL', folder, 'the output must be another folder than the input');
  /** Folders that may be there only to hold an output. A release is the same before and after they are made. */
  const aboveOutputs = new Set<string>();
  const skips = (relative: string, isFolder: boolean): boolean => {
    if (excludes(relative, isFolder)) return true;
    if (!isFolder) return false;
    const real = realPathOf(`${folder}/${relative}`);
    if (outputs.some((output) => isWithin(real, output))) aboveOutputs.add(relative);
    return outputs.includes(real);
  };
  const found = scanFolder(folder, { ...options, skips }).filter(({ relative }) => !aboveOutputs.has(relative));
  const stillNeeded = [...aboveOutputs].filter((above) =>
    found.some(({ relative }) => relative.startsWith(`${above}/`)),
  );
  return [
    ...stillNeeded.map((relative): Source => ({ type: 'directory', path: `/${relative}` })),
    ...found.map(({ relative, stats }): Source => {
      const path = `/${relative}`;
      return stats.isFile() ? onDisk(path, folder + path, stats.size, stats.mtimeMs) : { type: 'directory', path };
    }),
  ];
}

/** Gives what `qvfs extract` would make of the bundle, without building that. */
function fromQrc(qrc: string, outputs: readonly string[], { onWarning }: SourceOptions): Source[] {
  const isOutput = ({ file, type }: Listed): boolean => {
    const real = realpathSync.native(file);
    return outputs.some((output) =>
      type === 'directory' ? isWithin(join(output, PIECES_FOLDER), real) : isPublished(output, real),
    );
  };
  const listed = collectSources(qrc, { onWarning }).filter((source) => !isOutput(source));
  const entries = [...entriesBelow(planTree(listed, 'qt6', onWarning), '')];
  return Array.from(placeEntries(entries, onWarning), ([path, entry]) =>
    entry.type === 'file'
      ? onDisk(path, entry.source.file, entry.source.size, Number(entry.source.lastModified))
      : { type: 'directory', path },
  );
}

type QrcEntry = { path: string } & ({ type: 'directory' } | { type: 'file'; locale: string; source: Listed });

function* entriesBelow({ directories, files }: PlannedDirectory, folder: string): Generator<QrcEntry> {
  for (const [name, variants] of files) {
    if (!isReachable(name)) continue;
    for (const { locale, input } of variants.values()) {
      yield { type: 'file', path: `${folder}/${name}`, locale: localeName(locale, 'qt6'), source: input as Listed };
    }
  }
  for (const [name, directory] of directories) {
    if (!isReachable(name)) continue;
    yield { type: 'directory', path: `${folder}/${name}` };
    yield* entriesBelow(directory, `${folder}/${name}`);
  }
}

function fromBundle(bundle: string, { localeNumbering, limits = true, onWarning }: SourceOptions): Source[] {
  const { entries } = openBundle(bundle, { localeNumbering, limits }, onWarning);
  const stamp = tryStat(bundle)?.mtimeMs;
  return Array.from(placeEntries(entries, onWarning), ([path, entry]): Source => {
    if (entry.type === 'directory') return { type: 'directory', path };
    const open = (): ReadRange => {
      const bytes = naming(`${bundle}: ':${entry.path}'`, () => entry.read());
      if (bytes.length !== entry.size) throw refusal('EBADMSG', bundle, `':${entry.path}' is not of its stated size`);
      return (offset, length) => bytes.subarray(offset, offset + length);
    };
    return { type: 'file', path, size: entry.size, stamp, open };
  });
}

function onDisk(path: string, file: string, size: number, stamp: number): SourceFile {
  const read: ReadRange = (offset, length) => {
    const bytes = new Uint8Array(length);
    const descriptor = openSync(file, 'r');
    try {
      const isWhole = readSync(descriptor, bytes, 0, length, offset) === length;
      const now = fstatSync(descriptor);
      // A .qrc's listing has whole milliseconds.
      if (isWhole && now.size === size && Math.abs(now.mtimeMs - stamp) <= 1) return bytes;
    } finally {
      closeSync(descriptor);
    }
    throw refusal('EBUSY', file, 'this changed while it was being published; publish again');
  };
  return { type: 'file', path, size, stamp, open: () => read };
}

/** Also of what is not there yet. */
function realPathOf(path: string): string {
  const folder = dirname(path);
  return tryStat(path) || folder === path ? realpathSync.native(path) : join(realPathOf(folder), basename(path));
}
