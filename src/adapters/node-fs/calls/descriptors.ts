import { totalLength } from '../../../common/bytes.js';
import type { Context } from '../context.js';
import { OpenFile } from '../objects/open-file.js';
import { toStats, type AnyStats } from '../objects/stats.js';
import type { StatOptions } from '../types.js';
import { toFd, toLength, toMode, toOwners, toTimes } from '../values/arguments.js';
import { toOpenRequest, type OpenRequest } from '../values/flags.js';
import type { Path } from '../values/paths.js';
import { toLoosePosition, toRead, toViews, toWrite, type ReadArguments } from '../values/ranges.js';
import { attemptAsync, change, changeFile, query, unlessAborted, type Job } from './job.js';
import { keepOwner } from './metadata.js';

/** Opens a file. If that creates or empties it, `later` is done when the change is stored. */
export function openPath(context: Context, path: Path, request: OpenRequest): Job<number> {
  let fd: number | undefined;
  const add = (): number => (fd = context.files.add(OpenFile.open(context.fs, path.full, request)));
  if (!request.create && !request.truncate) return query(['open', path], add);
  const job = change(context, ['open', path], add);
  return {
    now: () => job.now(),
    async later() {
      try {
        return await job.later();
      } catch (error) {
        if (fd !== undefined) context.files.close(fd);
        throw error;
      }
    },
  };
}

export function open(context: Context, path: unknown, flags?: unknown, mode?: unknown): Job<number> {
  return openPath(context, context.path(path), toOpenRequest(flags, mode));
}

export function close(context: Context, argument: unknown): Job {
  const fd = toFd(argument);
  return query(['close'], () => context.files.close(fd));
}

export function readBytes(context: Context, fd: number, position: number | undefined, length: number): Job<Uint8Array> {
  return {
    now: () => context.files.get(fd, 'read').readSync(position, length),
    later: () => context.files.get(fd, 'read').read(position, length),
  };
}

function readInto(context: Context, fd: number, targets: Uint8Array[], position: number | undefined): Job<number> {
  const length = totalLength(targets);
  const scatter = (bytes: Uint8Array): number => {
    let start = 0;
    for (const target of targets) target.set(bytes.subarray(start, (start += target.length)));
    return bytes.length;
  };
  return {
    now: () => length && context.files.get(fd, 'read').readIntoSync(targets, position),
    later: async () => length && scatter(await readBytes(context, fd, position, length).later()),
  };
}

export function read(context: Context, argument: unknown, ...range: ReadArguments): Job<number> {
  const fd = toFd(argument);
  const { data, position } = toRead(...range);
  return readInto(context, fd, [data], position);
}

export function readv(context: Context, fd: unknown, buffers: unknown, position?: unknown): Job<number> {
  return readInto(context, toFd(fd), toViews(buffers), toLoosePosition(position));
}

export function write(context: Context, argument: unknown, buffer: unknown, ...rest: unknown[]): Job<number> {
  const fd = toFd(argument);
  const { data, position } = toWrite(buffer, ...rest);
  return changeFile(context, 'write', fd, (file) => file.write(data, position));
}

export function writev(context: Context, argument: unknown, buffers: unknown, position?: unknown): Job<number> {
  const fd = toFd(argument);
  const parts = toViews(buffers);
  if (parts.length === 0) return query(['write'], () => 0);
  return changeFile(context, 'write', fd, (file) => file.writeAll(parts, toLoosePosition(position)));
}

export function fstat(context: Context, argument: unknown, options?: unknown): Job<AnyStats> {
  const fd = toFd(argument);
  const { bigint, signal } = (options ?? {}) as StatOptions;
  return unlessAborted(
    signal,
    query(['fstat'], () => toStats(context.files.get(fd, 'fstat').stat(), bigint)),
  );
}

export function ftruncate(context: Context, argument: unknown, length?: unknown): Job {
  const size = toLength(length);
  return changeFile(context, 'ftruncate', toFd(argument), (file) => file.truncate(size));
}

export function fchmod(context: Context, argument: unknown, mode: unknown): Job {
  const bits = toMode(mode);
  return changeFile(context, 'fchmod', toFd(argument), (file) => file.chmod(bits));
}

export function fchown(context: Context, argument: unknown, uid: unknown, gid: unknown): Job {
  const owners = toOwners(uid, gid);
  const fd = toFd(argument);
  return query(['fchown'], () => {
    context.files.get(fd, 'fchown');
    keepOwner(owners, 'fchown');
  });
}

export function futimes(context: Context, argument: unknown, atime: unknown, mtime: unknown): Job {
  const times = toTimes(atime, mtime, ['atime', 'mtime']);
  return changeFile(context, 'futime', toFd(argument), (file) => file.setTimes(times));
}

/** Run `now`, it only checks the descriptor: the commit has already started, and nothing synchronous can wait for it. */
function flush(context: Context, syscall: string, fd: number): Job {
  const find = (): OpenFile => context.files.get(fd, syscall);
  return { now: () => void find(), later: () => attemptAsync([syscall], () => find().store.flush()) };
}

export function fsync(context: Context, fd: unknown): Job {
  return flush(context, 'fsync', toFd(fd));
}

export function fdatasync(context: Context, fd: unknown): Job {
  return flush(context, 'fdatasync', toFd(fd));
}
