import { isBlob } from '../../../common/blobs.js';
import { asBytes, isData } from '../../../common/bytes.js';
import type { Data, FileSystem, Source, WriteOptions } from '../../../index.js';
import type { Context } from '../context.js';
import { rangeRefusal, throwIfAborted, typeRefusal, wrongType, wrongValue } from '../errors/refusals.js';
import { attempt, systemError, translate } from '../errors/system-error.js';
import { inLaterTask, warnOnce } from '../host.js';
import { OpenFile } from '../objects/open-file.js';
import type { Bytes } from '../types.js';
import { copyOptions, isFd, toFd, toLength, toOptions, type CheckedOptions } from '../values/arguments.js';
import { INT32_MAX, toBoolean, toFields, toText } from '../values/checks.js';
import { toContents } from '../values/encodings.js';
import { toOpenRequest, toWriteOptions, type OpenRequest } from '../values/flags.js';
import type { Path } from '../values/paths.js';
import { VIEW_TYPES } from '../values/ranges.js';
import { partsOf } from '../values/sources.js';
import { ftruncate, openPath } from './descriptors.js';
import { attemptAsync, change, changeFile, type Job } from './job.js';
import { isMissing, peekThrough } from './look-up.js';

/** Runs a job on a descriptor that is opened for it alone. */
function whileOpen<T>(context: Context, path: Path, request: OpenRequest, jobOn: (fd: number) => Job<T>): Job<T> {
  const opening = openPath(context, path, request);
  return {
    now() {
      const fd = opening.now();
      try {
        return jobOn(fd).now();
      } finally {
        context.files.close(fd);
      }
    },
    async later() {
      const fd = await opening.later();
      try {
        return await jobOn(fd).later();
      } finally {
        context.files.close(fd);
      }
    },
  };
}

/** Like `whileOpen`, but opening and changing are one change. */
function changePath(context: Context, path: Path, request: OpenRequest, apply: (file: OpenFile) => void): Job {
  return change(context, ['open', path], () => {
    const file = OpenFile.open(context.fs, path.full, request);
    try {
      apply(file);
    } finally {
      file.close();
    }
  });
}

function checkFitsBuffer(size: number): void {
  if (size > INT32_MAX) throw rangeRefusal('ERR_FS_FILE_TOO_LARGE', `File size (${size}) is greater than 2 GiB`);
}

/** Puts what was read into the form that the caller asked for. */
type Present = (contents: Uint8Array) => string | Bytes;

function toPresenter({ buffer, encoding }: CheckedOptions): Present {
  if (buffer === undefined) return (contents) => toContents(contents, encoding);
  if (typeof buffer !== 'function' && !ArrayBuffer.isView(buffer)) {
    throw wrongType('options.buffer', `of type function or ${VIEW_TYPES}`, buffer);
  }
  return (contents) => {
    const target = typeof buffer === 'function' ? (buffer as (size: number) => unknown)(contents.length) : buffer;
    if (!ArrayBuffer.isView(target)) throw wrongType('options.buffer()', VIEW_TYPES, target);
    if (target.byteLength < contents.length) {
      throw wrongValue('options.buffer', `is smaller than the file's ${contents.length} bytes`, target);
    }
    const filled = asBytes(target).subarray(0, contents.length);
    filled.set(contents);
    return toContents(filled, encoding);
  };
}

function readDescriptor(context: Context, fd: number, present: Present): Job<string | Bytes> {
  const find = (): OpenFile => {
    const file = context.files.get(fd, 'fstat');
    checkFitsBuffer(file.size);
    return file;
  };
  return {
    now: () => present(find().readSync()),
    later: async () => present(await find().read()),
  };
}

/** Fails as opening and then reading would, where the core would fail otherwise or at a higher cost. */
function findReadable(fs: FileSystem, { full, given }: Path): string {
  const found = peekThrough(fs, full);
  if (!found && isMissing(fs, full)) throw systemError('ENOENT', 'open', given);
  if (found?.type === 'directory' && found.mode & 0o400) throw systemError('EISDIR', 'read');
  if (found) checkFitsBuffer(found.size);
  return full;
}

/** Reads without a descriptor, which is quicker. */
function readPath(context: Context, path: Path, present: Present): Job<string | Bytes> {
  return {
    now: () => attempt(() => present(context.fs.readFileSync(findReadable(context.fs, path))), 'open', path.given),
    async later() {
      try {
        return present(await context.fs.readFile(findReadable(context.fs, path)));
      } catch (error) {
        throw translate(error, 'open', path.given);
      }
    },
  };
}

function readContents(context: Context, file: unknown, options: CheckedOptions): Job<string | Bytes> {
  const { flag } = options;
  const present = toPresenter(options);
  if (isFd(file)) return readDescriptor(context, toFd(file), present);
  const path = context.path(file);
  if ((flag ?? 'r') === 'r') return readPath(context, path, present);
  return whileOpen(context, path, toOpenRequest(flag), (fd) => readDescriptor(context, fd, present));
}

export function readFile(context: Context, file: unknown, given?: unknown): Job<string | Bytes> {
  const options = toOptions(given);
  const { signal } = options;
  const reading = readContents(context, file, options);
  if (!signal) return reading;
  return {
    now: () => reading.now(),
    async later() {
      throwIfAborted(signal);
      const contents = await reading.later();
      await chanceToAbort(signal);
      return contents;
    },
  };
}

/** In Node no call ends in the task that made it, so an abort that follows right away is always in time. */
async function chanceToAbort(signal: AbortSignal): Promise<void> {
  await new Promise<void>(inLaterTask);
  throwIfAborted(signal);
}

function writeDescriptor(context: Context, fd: number, source: Source, signal: AbortSignal | undefined): Job {
  const writePart = (part: Data): Job => changeFile(context, 'write', fd, (file) => writeUnlessEmpty(file, part));
  if (isData(source)) return writePart(source);
  return {
    now: neverNow,
    async later() {
      for await (const part of partsOf(source, null)) {
        throwIfAborted(signal);
        await writePart(part).later();
      }
    },
  };
}

/** Node makes no system call for empty contents, so not even a descriptor for reading refuses them. */
function writeUnlessEmpty(file: OpenFile, data: Data): void {
  if (typeof data === 'string' ? data : data.byteLength) file.write(data);
}

function neverNow(): never {
  throw new TypeError('Contents that are still arriving cannot be written synchronously');
}

/** Like `writeWhole`, for contents that are still arriving. What their source throws reaches the caller as it is. */
function writeArriving(context: Context, path: Path, source: Source, options: WriteOptions): Job {
  let failure: { error: unknown } | undefined;
  async function* parts(): AsyncGenerator<Data, void> {
    try {
      yield* partsOf(source, null);
    } catch (error) {
      failure = { error };
      throw error;
    }
  }
  return {
    now: neverNow,
    async later() {
      try {
        await context.fs.writeFile(path.full, isBlob(source) ? source : parts(), options);
      } catch (error) {
        throwIfAborted(options.signal);
        throw failure ? failure.error : translate(error, 'open', path.given);
      }
    },
  };
}

/** Makes or replaces a file with one call of the core: whole or not at all. */
function writeWhole(context: Context, path: Path, data: Data, options: WriteOptions): Job {
  return {
    now: () => attempt(() => context.fs.writeFileSync(path.full, data, options), 'open', path.given),
    later: () => attemptAsync(['open', path], () => context.fs.writeFile(path.full, data, options)),
  };
}

/** Checks where the contents go, and gives the job for any contents. */
function toWriter(context: Context, file: unknown, options: CheckedOptions): (source: Source) => Job {
  const { flag, mode, signal } = options;
  if (isFd(file)) {
    const fd = toFd(file);
    return (source) => writeDescriptor(context, fd, source, signal);
  }
  const path = context.path(file);
  const request = toOpenRequest(flag || 'w', mode);
  const whole = toWriteOptions(request);
  return (source) => {
    if (whole && isData(source)) return writeWhole(context, path, source, whole);
    if (whole) return writeArriving(context, path, source, { ...whole, signal });
    if (isData(source)) return changePath(context, path, request, (opened) => writeUnlessEmpty(opened, source));
    return whileOpen(context, path, request, (fd) => writeDescriptor(context, fd, source, signal));
  };
}

/** The form decides what contents it takes, and `toSource` checks them. */
export type ToSource = (data: unknown, encoding: string | null | undefined) => Source;

export function writeFile(context: Context, toSource: ToSource, file: unknown, data: unknown, given?: unknown): Job {
  const options = toOptions(given);
  const { encoding, signal } = options;
  const flush = toBoolean(options.flush ?? false, 'options.flush');
  const source = toSource(data, encoding);
  const write = toWriter(context, file, options);
  if (!signal && !flush) return write(source);
  return {
    now: () => write(source).now(),
    async later() {
      throwIfAborted(signal);
      // Bytes count as they are at the call, also when the write has to wait.
      const kept = signal && isData(source) && typeof source !== 'string' ? asBytes(source).slice() : source;
      if (signal) await chanceToAbort(signal);
      await write(kept).later();
      if (flush) await attemptAsync(['fsync'], () => context.fs.flush());
    },
  };
}

/** `writeFile` with another default flag. */
export function appendFile(context: Context, toSource: ToSource, file: unknown, data: unknown, given?: unknown): Job {
  const options = copyOptions(toOptions(given));
  return writeFile(context, toSource, file, data, { ...options, flag: options.flag || 'a' });
}

export function truncate(context: Context, file: unknown, length?: unknown): Job {
  if (typeof file === 'number') {
    const advice = 'Please use fs.ftruncate with a file descriptor instead.';
    warnOnce(`Using fs.truncate with a file descriptor is deprecated. ${advice}`, 'DEP0081');
    return ftruncate(context, file, length);
  }
  const size = toLength(length);
  return changePath(context, context.path(file), toOpenRequest('r+'), (opened) => opened.truncate(size));
}

/** The file as it is at the call. */
export function openAsBlob(context: Context, argument: unknown, options: unknown = {}): Promise<Blob> {
  const type = toText(toFields(options).type || '', 'options.type');
  const path = context.path(argument);
  if (!attempt(() => context.fs.exists(path.full), 'open', path.given)) {
    throw typeRefusal('ERR_INVALID_ARG_VALUE', 'Unable to open file as blob');
  }
  return attemptAsync(['open', path], async () => {
    const file = await context.fs.getFile(path.full);
    return file.slice(0, file.size, type);
  });
}
