import type { FileSystem, Usage } from '../../../index.js';
import { constants, OWNER } from '../constants.js';
import type { Context } from '../context.js';
import { systemError } from '../errors/system-error.js';
import { toStats, toStatsFs, type AnyStats, type StatsFs } from '../objects/stats.js';
import type { StatOptions } from '../types.js';
import { toMode, toModeBits, toOwners, toTimes } from '../values/arguments.js';
import { UINT32_MAX } from '../values/checks.js';
import { attemptAsync, change, query, unlessAborted, type Job } from './job.js';
import { lookUp, peekThrough, tryLookUp } from './look-up.js';

function describe(context: Context, syscall: 'stat' | 'lstat', argument: unknown, options: unknown): Job<unknown> {
  const path = context.path(argument);
  const { bigint, signal, throwIfNoEntry } = (options ?? {}) as StatOptions;
  const job = query([syscall, path], (): AnyStats => toStats(lookUp(context.fs, syscall, path), bigint));
  if (throwIfNoEntry !== false) return unlessAborted(signal, job);
  const quiet = query([syscall, path], () => {
    const found = tryLookUp(context.fs, syscall, path, 'ENOTDIR');
    return found && toStats(found, bigint);
  });
  // Node's `lstat` has the option only in its synchronous form.
  return unlessAborted(signal, syscall === 'stat' ? quiet : { ...quiet, later: () => job.later() });
}

export function stat(context: Context, path: unknown, options?: unknown): Job<unknown> {
  return describe(context, 'stat', path, options);
}

export function lstat(context: Context, path: unknown, options?: unknown): Job<unknown> {
  return describe(context, 'lstat', path, options);
}

/** Browsers give their estimate only asynchronously, so `statfsSync` has to make do with the last one. */
const lastUsage = new WeakMap<FileSystem, Usage>();
const UNKNOWN_USAGE: Usage = { used: 0, available: Infinity };

export function statfs(context: Context, argument: unknown, options?: unknown): Job<StatsFs<number | bigint>> {
  const path = context.path(argument);
  const { bigint } = (options ?? {}) as StatOptions;
  const fromLastUsage = query(['statfs', path], () => {
    context.fs.realpath(path.full);
    return toStatsFs(lastUsage.get(context.fs) ?? UNKNOWN_USAGE, bigint);
  });
  const measure = async (): Promise<void> => {
    const { fs } = context;
    lastUsage.set(fs, await fs.usage());
  };
  return {
    now() {
      measure().catch(() => undefined);
      return fromLastUsage.now();
    },
    later: () => attemptAsync(['statfs', path], measure).then(() => fromLastUsage.now()),
  };
}

export function exists(context: Context, path: unknown): boolean {
  try {
    return context.fs.exists(context.path(path).full);
  } catch {
    return false;
  }
}

export function access(context: Context, argument: unknown, mode?: unknown): Job {
  const path = context.path(argument);
  const wanted = toModeBits(mode);
  return query(['access', path], () => {
    const granted = (peekThrough(context.fs, path.full) ?? context.fs.stat(path.full)).mode >> 6;
    if (wanted & constants.W_OK && context.fs.readOnly) throw systemError('EROFS', 'access', path.given);
    if (wanted & ~granted) throw systemError('EACCES', 'access', path.given);
  });
}

export function chmod(context: Context, argument: unknown, mode: unknown): Job {
  const path = context.path(argument);
  const bits = toMode(mode);
  return change(context, ['chmod', path], () => context.fs.chmod(path.full, bits));
}

/** `chown` for a user who is not root: only the present owner, or -1 for "unchanged", is allowed. */
export function keepOwner(owners: number[], syscall: string, path?: string): void {
  if (owners.some((id) => ![OWNER, -1, UINT32_MAX].includes(id))) throw systemError('EPERM', syscall, path);
}

function setOwner(context: Context, syscall: 'chown' | 'lchown', argument: unknown, uid: unknown, gid: unknown): Job {
  const path = context.path(argument);
  const owners = toOwners(uid, gid);
  return query([syscall, path], () => {
    if (syscall === 'chown' || !context.fs.peek(path.full)) context.fs.realpath(path.full);
    keepOwner(owners, syscall, path.given);
  });
}

export function chown(context: Context, path: unknown, uid: unknown, gid: unknown): Job {
  return setOwner(context, 'chown', path, uid, gid);
}

export function lchown(context: Context, path: unknown, uid: unknown, gid: unknown): Job {
  return setOwner(context, 'lchown', path, uid, gid);
}

export function utimes(context: Context, argument: unknown, atime: unknown, mtime: unknown): Job {
  const path = context.path(argument);
  const times = toTimes(atime, mtime);
  return change(context, ['utime', path], () => context.fs.setTimes(path.full, times));
}

export function lutimes(context: Context, argument: unknown, atime: unknown, mtime: unknown): Job {
  const path = context.path(argument);
  const times = toTimes(atime, mtime);
  return change(context, ['lutime', path], () => context.fs.setTimes(path.full, times, { followLinks: false }));
}
