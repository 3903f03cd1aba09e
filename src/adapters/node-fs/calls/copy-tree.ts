import { joinPath } from '../../../common/paths.js';
import type { FileSystem, Stat } from '../../../index.js';
import { refusal, SystemError } from '../errors.js';
import type { CpOptions } from '../types.js';

/** A copy in progress. It pauses only where `filter` returned a promise, and goes on with that promise's value. */
export type CopySteps = Generator<Promise<boolean>, undefined, boolean>;

/** Removes `.` and `..` by the text alone, as Node's `path.resolve` does. */
function normalize(path: string): string {
  const names: string[] = [];
  for (const name of path.split('/')) {
    if (name === '..') names.pop();
    else if (name && name !== '.') names.push(name);
  }
  return `/${names.join('/')}`;
}

/** Whether `path`, or the place where it would be made, lies in the folder `id`. */
function liesIn(fs: FileSystem, path: string, id: number): boolean {
  let existing = normalize(`${path}/..`);
  while (existing !== '/' && !fs.exists(existing)) existing = normalize(`${existing}/..`);
  for (let folder = fs.realpath(existing); ; folder = normalize(`${folder}/..`)) {
    if (fs.stat(folder).id === id) return true;
    if (folder === '/') return false;
  }
}

function checkPair(fs: FileSystem, from: string, to: string, source: Stat, existing: Stat | undefined): void {
  const isFolder = source.type === 'directory';
  if (source.id === existing?.id) throw refusal('ERR_FS_CP_EINVAL', `Cannot copy '${from}' onto itself`, to);
  if (existing && isFolder !== (existing.type === 'directory')) {
    throw isFolder
      ? refusal('ERR_FS_CP_DIR_TO_NON_DIR', `Cannot overwrite non-directory '${to}' with directory '${from}'`, to)
      : refusal('ERR_FS_CP_NON_DIR_TO_DIR', `Cannot overwrite directory '${to}' with non-directory '${from}'`, to);
  }
  if (isFolder && liesIn(fs, to, source.id)) {
    throw refusal('ERR_FS_CP_EINVAL', `Cannot copy '${from}' to '${to}', a subdirectory of itself`, to);
  }
}

function copyLink(fs: FileSystem, from: string, to: string, existing: Stat | undefined, verbatim?: boolean): void {
  const target = fs.readlink(from);
  if (existing?.type === 'file') throw new SystemError('EEXIST', 'symlink', target, { destination: to });
  if (existing) fs.unlink(to);
  fs.symlink(verbatim || target.startsWith('/') ? target : normalize(`${from}/../${target}`), to);
}

function copyFile(fs: FileSystem, from: string, to: string, existing: Stat | undefined, options: CpOptions): void {
  if (existing && options.force === false) {
    if (options.errorOnExist) throw refusal('ERR_FS_CP_EEXIST', `Target already exists: '${to}'`, to);
    return;
  }
  if (existing) fs.unlink(to);
  fs.copy(from, to);
  if (options.preserveTimestamps) {
    const { atimeMs, mtimeMs } = fs.stat(from);
    fs.setTimes(to, { atime: atimeMs, mtime: mtimeMs });
  }
}

/** Node's `cp`. Unlike the core's `copy` it merges folders, filters, and makes missing parents. */
export function* copyTree(fs: FileSystem, from: string, to: string, options: CpOptions): CopySteps {
  const answer = options.filter ? options.filter(from, to) : true;
  if (!(answer instanceof Promise ? yield answer : answer)) return;

  const source = options.dereference ? fs.stat(from) : fs.lstat(from);
  const existing = options.dereference ? fs.tryStat(to) : fs.tryLstat(to);
  checkPair(fs, from, to, source, existing);
  if (source.type === 'directory' && !options.recursive) {
    throw refusal('ERR_FS_EISDIR', `Path is a directory: '${from}' is not copied without \`recursive\``, from);
  }
  const parent = normalize(`${to}/..`);
  if (!fs.exists(parent)) fs.mkdir(parent, { recursive: true });

  if (source.type === 'symlink') copyLink(fs, from, to, existing, options.verbatimSymlinks);
  if (source.type === 'file') copyFile(fs, from, to, existing, options);
  if (source.type !== 'directory') return;
  if (!existing) fs.mkdir(to);
  for (const { name } of fs.list(from)) yield* copyTree(fs, joinPath(from, name), joinPath(to, name), options);
  // Last, as a folder without write permission could not be filled.
  if (!existing) fs.chmod(to, source.mode);
}
