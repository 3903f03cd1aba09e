import { FsError } from '../../../common/fs-error.js';
import type { FileSystem } from '../../../index.js';
import { constants } from '../constants.js';
import type { Context } from '../context.js';
import { refusal, treeRefusal } from '../errors/refusals.js';
import { attempt, systemError } from '../errors/system-error.js';
import { warnOnce } from '../host.js';
import type { Bytes } from '../types.js';
import { toMode, toModeBits, toOptions } from '../values/arguments.js';
import { INT32_MAX, toBoolean, toFields, toInteger, UINT32_MAX, type Fields } from '../values/checks.js';
import { toName } from '../values/encodings.js';
import type { Path } from '../values/paths.js';
import { change, query, type Job } from './job.js';
import { lookUp, tryLookUp } from './look-up.js';

const TEMPORARY_ALPHABET = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789';
const TEMPORARY_TEMPLATE = 'XXXXXX';
const NO_HARD_LINKS = "hard links are not supported; the option link: 'copy' makes a copy instead";

export function mkdir(context: Context, argument: unknown, options?: unknown): Job<string | undefined> {
  const path = context.path(argument);
  const isMode = typeof options === 'number' || typeof options === 'string';
  const { recursive = false, mode }: Fields = isMode ? { mode: options } : (Object(options) as Fields);
  const settings = { recursive: toBoolean(recursive, 'options.recursive'), mode: toMode(mode ?? 0o777) };
  return change(context, ['mkdir', path], () => {
    const { full, given } = path;
    // The first folder made is a start of the full path, and is to be spelled as a start of the given one.
    const first = context.fs.mkdir(full, settings);
    return first?.slice(full.length - given.length) || first;
  });
}

function temporaryName(fs: FileSystem, prefix: Path): Path {
  const pick = (byte: number): string => TEMPORARY_ALPHABET.charAt(byte % TEMPORARY_ALPHABET.length);
  const random = crypto.getRandomValues(new Uint8Array(TEMPORARY_TEMPLATE.length));
  const path = prefix.respell(prefix.given + Array.from(random, pick).join(''));
  return fs.tryLstat(path.full) ? temporaryName(fs, prefix) : path;
}

export function mkdtemp(context: Context, argument: unknown, options?: unknown): Job<string | Bytes> {
  const { encoding } = toOptions(options);
  const prefix = context.path(argument, 'prefix');
  if (prefix.given.endsWith('X')) {
    warnOnce('mkdtemp() templates ending with X are not portable. For details see: https://nodejs.org/api/fs.html');
  }
  return change(context, ['mkdtemp', prefix.respell(prefix.given + TEMPORARY_TEMPLATE)], () => {
    const path = temporaryName(context.fs, prefix);
    context.fs.mkdir(path.full, { mode: 0o700 });
    return toName(path.given, encoding);
  });
}

function toRemoveOptions(options: unknown = {}): Fields & { recursive: boolean } {
  const given = { recursive: false, force: false, retryDelay: 100, maxRetries: 0, ...toFields(options) };
  toBoolean(given.recursive, 'options.recursive');
  toInteger(given.retryDelay, 'options.retryDelay', 0, INT32_MAX);
  toInteger(given.maxRetries, 'options.maxRetries', 0, UINT32_MAX);
  return given;
}

export function rmdir(context: Context, argument: unknown, options?: unknown): Job {
  const path = context.path(argument);
  const { recursive } = toRemoveOptions(options);
  if (recursive) {
    const advice = 'Use fs.rm(path, { recursive: true }) instead';
    warnOnce(
      `In future versions of Node.js, fs.rmdir(path, { recursive: true }) will be removed. ${advice}`,
      'DEP0147',
    );
  }
  return change(context, ['rmdir', path], () => {
    const { fs } = context;
    if (recursive && lookUp(fs, 'lstat', path).type === 'directory') fs.remove(path.full, { recursive });
    else fs.rmdir(path.full);
  });
}

export function rm(context: Context, argument: unknown, options?: unknown): Job {
  const path = context.path(argument);
  const { recursive, force } = toRemoveOptions(options);
  const find = toBoolean(force, 'options.force') ? tryLookUp : lookUp;
  return change(context, ['rm', path], () => {
    const found = attempt(() => find(context.fs, 'lstat', path), 'lstat', path.given);
    if (!found) return;
    const isFolder = found.type === 'directory';
    if (isFolder && !recursive) throw treeRefusal('ERR_FS_EISDIR', 'rm', path.given, 'is a directory');
    attempt(() => context.fs.remove(path.full, { recursive }), isFolder ? 'rmdir' : 'unlink', path.given);
  });
}

export function unlink(context: Context, argument: unknown): Job {
  const path = context.path(argument);
  return change(context, ['unlink', path], () => context.fs.unlink(path.full));
}

export function rename(context: Context, oldPath: unknown, newPath: unknown): Job {
  const from = context.path(oldPath, 'oldPath');
  const to = context.path(newPath, 'newPath');
  return change(context, ['rename', from, to], () => context.fs.rename(from.full, to.full));
}

export function copyFile(context: Context, src: unknown, dest: unknown, mode?: unknown): Job {
  const from = context.path(src, 'src');
  const to = context.path(dest, 'dest');
  const overwrite = !(toModeBits(mode) & constants.COPYFILE_EXCL);
  return change(context, ['copyfile', from, to], () => context.fs.copy(from.full, to.full, { overwrite }));
}

export function symlink(context: Context, targetArgument: unknown, pathArgument: unknown, type?: unknown): Job {
  const target = context.path(targetArgument, 'target');
  const path = context.path(pathArgument);
  if (typeof type === 'string' && !['dir', 'file', 'junction'].includes(type)) {
    const message = `Symlink type must be one of "dir", "file", or "junction". Received "${type}"`;
    throw refusal('ERR_FS_INVALID_SYMLINK_TYPE', message);
  }
  return change(context, ['symlink', target, path], () => context.fs.symlink(target.exact, path.full));
}

/** Fails as Linux does on a file system without hard links, unless a copy will do. */
export function link(context: Context, existingPath: unknown, newPath: unknown): Job {
  const from = context.path(existingPath, 'existingPath');
  const to = context.path(newPath, 'newPath');
  const { copiesLinks } = context;
  return change(context, ['link', from, to], () => {
    const { fs } = context;
    const { type, atimeMs, mtimeMs } = fs.peek(from.full) ?? fs.lstat(from.full);
    if (fs.peek(to.full)) throw new FsError('EEXIST', 'link');
    if (type === 'directory') throw new FsError('EPERM', 'link');
    if (!copiesLinks) throw new FsError('EPERM', 'link', '', { reason: NO_HARD_LINKS });
    // With `recursive`, a symbolic link is copied as it is.
    fs.copy(from.full, to.full, { overwrite: false, recursive: true });
    fs.setTimes(to.full, { atime: atimeMs, mtime: mtimeMs }, { followLinks: false });
  });
}

export function readlink(context: Context, argument: unknown, options?: unknown): Job<string | Bytes> {
  const { encoding } = toOptions(options);
  const path = context.path(argument);
  return query(['readlink', path], () => {
    // Asking a plain file is how resolvers find links, so spare them an error that is only restated.
    const found = context.fs.peek(path.full);
    if (found && found.type !== 'symlink') throw systemError('EINVAL', 'readlink', path.given);
    return toName(context.fs.readlink(path.full), encoding);
  });
}

/** The C library's `realpath`, which is what `realpath.native` and `promises.realpath` call. */
export function nativeRealpath(context: Context, argument: unknown, options?: unknown): Job<string | Bytes> {
  const { encoding } = toOptions(options);
  const path = context.path(argument);
  return query(['realpath', path], () => toName(context.fs.realpath(path.full), encoding));
}

/** Throws for the first step of an absolute path that fails, as Node does, which walks it step by step. */
function blameStep(fs: FileSystem, path: string): void {
  let reached = '';
  for (const name of path.slice(1).split('/')) {
    const step = `${reached}/${name}`;
    attempt(() => fs.lstat(step), 'lstat', step);
    reached = attempt(() => fs.realpath(step), 'stat', step).replace(/\/$/, '');
  }
}

/** Node's own `realpath`, which removes `..` by the text before it follows any link. */
export function realpath(context: Context, argument: unknown, options?: unknown): Job<string | Bytes> {
  const { encoding } = toOptions(options);
  const path = context.path(argument);
  return query(['lstat', path], () => {
    const { fs } = context;
    const { resolved } = path;
    if (!fs.exists(resolved)) blameStep(fs, resolved);
    return toName(fs.realpath(resolved), encoding);
  });
}

/** Removes a temporary folder, also if the working directory has changed by then. */
export function removalOf(context: Context, path: unknown): Job {
  return rm(context, context.path(path).resolved, { recursive: true, force: true });
}
