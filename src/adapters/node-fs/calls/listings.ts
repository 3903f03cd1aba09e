import type { DirectoryEntry, FileSystem } from '../../../index.js';
import type { Context } from '../context.js';
import { attempt } from '../errors/system-error.js';
import { DirHandle, type Dir } from '../objects/dir.js';
import { toDirent, type Dirent } from '../objects/dirent.js';
import { toOptions, type CheckedOptions } from '../values/arguments.js';
import { toBoolean, toInteger, UINT32_MAX } from '../values/checks.js';
import { toName } from '../values/encodings.js';
import type { Path } from '../values/paths.js';
import { query, type Job } from './job.js';

/** Moves surrogates above all other UTF-16 units, which gives the order of UTF-8 bytes. */
function rankOf(unit: number): number {
  return unit >= 0xd800 && unit < 0xe000 ? unit + 0x10000 : unit;
}

function byBytes({ name: first }: DirectoryEntry, { name: second }: DirectoryEntry): number {
  const shared = Math.min(first.length, second.length);
  for (let index = 0; index < shared; index++) {
    const difference = rankOf(first.charCodeAt(index)) - rankOf(second.charCodeAt(index));
    if (difference !== 0) return difference;
  }
  return first.length - second.length;
}

/** A folder's entries, sorted as Node sorts them on Linux. */
export function sortedEntries(fs: FileSystem, path: string): DirectoryEntry[] {
  return fs.list(path).sort(byBytes);
}

/** Lists a folder, and with `recursive` those below it, level by level. */
function listFolder(fs: FileSystem, path: Path, options: CheckedOptions, syscall: string): unknown[] {
  const { encoding, recursive, withFileTypes } = options;
  const found: unknown[] = [];
  const folders = [{ folder: path, prefix: '' }];
  for (const { folder, prefix } of folders) {
    const entries = attempt(
      () => sortedEntries(fs, prefix ? `${path.full}/${prefix}` : path.full),
      syscall,
      folder.given,
    );
    for (const { name, type } of entries) {
      found.push(
        withFileTypes ? toDirent(toName(name, encoding), type, folder.given) : toName(prefix + name, encoding),
      );
      if (recursive && type === 'directory') folders.push({ folder: folder.child(name), prefix: `${prefix}${name}/` });
    }
  }
  return found;
}

export function readdir(context: Context, argument: unknown, given?: unknown): Job<unknown[]> {
  const options = toOptions(given);
  const path = context.path(argument);
  if (options.recursive != null) toBoolean(options.recursive, 'options.recursive');
  return query(['scandir', path], () => listFolder(context.fs, path, options, 'scandir'));
}

export function opendir(context: Context, argument: unknown, given?: unknown): Job<Dir> {
  const path = context.path(argument);
  const { encoding, recursive, bufferSize } = toOptions(given);
  if (bufferSize !== undefined) toInteger(bufferSize, 'options.bufferSize', 1, UINT32_MAX);
  return query(['opendir', path], () => {
    const entries = listFolder(context.fs, path, { encoding, recursive, withFileTypes: true }, 'opendir');
    return new DirHandle(path.given, entries as Dirent[]);
  });
}
