import { totalLength } from '../../../common/bytes.js';
import type { Context } from '../context.js';
import { refusal, wrongType } from '../errors/refusals.js';
import { inLaterTask } from '../host.js';
import { OpenHandle } from '../objects/open-handle.js';
import type { CheckedOptions } from '../values/arguments.js';
import { toBoolean } from '../values/checks.js';
import { toBounds } from '../values/ranges.js';
import { Backlog } from './backlog.js';
import {
  attach,
  closeFile,
  defineClass,
  FILE,
  requireCall,
  settle,
  whenClosed,
  whenIdle,
  type Answer,
  type BaseStream,
  type Done,
  type FileCalls,
  type StreamClass,
} from './file-stream.js';

/** How often in a row a `write` that is not ours may take nothing before the stream gives up. */
const MAX_FRUITLESS_WRITES = 5;

const BACKLOG = Symbol('backlog');

interface Writer extends BaseStream {
  [BACKLOG]: Backlog;
  flush: boolean;
  bytesWritten: number;
  autoClose: boolean;
  readonly _writableState: { autoDestroy: boolean };
  end(): void;
}

/** Calls back outside the promise, so that what listeners throw is an uncaught error. */
function callBack(promise: Promise<void>, done: Done): void {
  promise.then(
    () => inLaterTask(done),
    (error: unknown) => inLaterTask(() => done(error)),
  );
}

function withoutFirst(parts: Uint8Array[], count: number): Uint8Array[] {
  return parts.flatMap((part) => {
    const taken = Math.min(count, part.length);
    count -= taken;
    return taken < part.length ? [part.subarray(taken)] : [];
  });
}

/** Writes through calls that the program has supplied or patched, which may take only a part, or ask to try again. */
function writeThroughCalls(
  stream: Writer,
  parts: Uint8Array[],
  position: number | undefined,
  done: Done,
  fruitless = 0,
): void {
  const answer: Answer = (failure, taken) => {
    const mustRetry = (failure as { code?: string } | null)?.code === 'EAGAIN';
    if (stream.destroyed || (failure && !mustRetry)) return done(failure);
    const count = mustRetry ? 0 : taken;
    stream.bytesWritten += count;
    const rest = withoutFirst(parts, count);
    if (rest.length === 0) return done();
    if (count === 0 && fruitless === MAX_FRUITLESS_WRITES) return done(refusal('ERR_SYSTEM_ERROR', 'write failed'));
    writeThroughCalls(
      stream,
      rest,
      position === undefined ? position : position + count,
      done,
      count ? 0 : fruitless + 1,
    );
  };
  const { calls } = stream[FILE];
  const [only] = parts;
  const fd = stream.fd as number;
  if (only && parts.length === 1 && typeof calls.write === 'function')
    calls.write(fd, only, 0, only.length, position, answer);
  else calls.writev(fd, parts, position, answer);
}

function writeBehind(stream: Writer, parts: Uint8Array[], position: number | undefined, done: Done): void {
  callBack(stream[BACKLOG].write(stream.fd as number, parts, position), (error) => {
    if (!error) stream.bytesWritten += totalLength(parts);
    done(error);
  });
}

function createMembers(isOwn: (stream: Writer) => boolean): ThisType<Writer> {
  function write(stream: Writer, parts: Uint8Array[], done: Done): void {
    const position = stream.pos;
    if (stream.pos !== undefined) stream.pos += totalLength(parts);
    stream[FILE].isBusy = true;
    (isOwn(stream) ? writeBehind : writeThroughCalls)(stream, parts, position, (error) => {
      if (settle(stream, error) || error) done(error);
      else done(refusal('ERR_STREAM_DESTROYED', 'Cannot call write after a stream was destroyed'));
    });
  }

  return {
    get autoClose(): boolean {
      return this._writableState.autoDestroy;
    },

    set autoClose(value: boolean) {
      this._writableState.autoDestroy = value;
    },

    _write(chunk: Uint8Array, _encoding: string, done: Done): void {
      write(this, [chunk], done);
    },

    _writev(chunks: { chunk: Uint8Array }[], done: Done): void {
      write(
        this,
        chunks.map(({ chunk }) => chunk),
        done,
      );
    },

    _final(done: Done): void {
      callBack(this[BACKLOG].drain(), done);
    },

    _destroy(error: unknown, done: Done): void {
      whenIdle(this, (failure) =>
        callBack(this[BACKLOG].drain(), (unstored) => {
          const cause = error || failure || unstored;
          if (!this.flush || this.fd === null) return closeFile(this, cause, done);
          this[FILE].calls.fsync(this.fd, (unflushed) => closeFile(this, cause || unflushed, done));
        }),
      );
    },

    close(callback?: Done): void {
      if (callback) whenClosed(this, callback);
      if (this.closed) return;
      if (!this.autoClose) this.on('finish', () => this.destroy());
      this.end();
    },

    destroySoon(): void {
      this.end();
    },
  };
}

function checkWriteCalls(stream: Writer): void {
  const { calls } = stream[FILE];
  const { write, writev } = calls as Record<keyof FileCalls, unknown>;
  if (!write && !writev) throw wrongType('options.fs.write', 'of type function', write);
  if (write) requireCall(calls, 'write');
  if (writev) requireCall(calls, 'writev');
  else Object.assign(stream, { _writev: null });
  if (stream.flush) requireCall(calls, 'fsync');
}

export function defineWriteStream(context: Context, Writable: StreamClass): StreamClass {
  const own = { ...context.module };
  /** Whether the writes would reach our own calls, unpatched, so that the stream may go around them. */
  const isOwn = ({ [FILE]: { calls, handle } }: Writer): boolean => {
    const [actual, expected] = handle ? [handle, OpenHandle.prototype] : [calls, own];
    return actual.write === expected.write && actual.writev === expected.writev;
  };

  const initialize = (stream: Writer, path: unknown, options: CheckedOptions): void => {
    const { start } = toBounds(options.start);
    const flush = toBoolean(options.flush ?? false, 'options.flush');
    options.decodeStrings = true;
    if (options.encoding) options.defaultEncoding = options.encoding;
    attach(context, stream, path, options, 'w');
    Object.assign(stream, { flush, start, pos: start, bytesWritten: 0, [BACKLOG]: new Backlog(context) });
    checkWriteCalls(stream);
  };
  return defineClass('WriteStream', Writable, initialize, createMembers(isOwn));
}
