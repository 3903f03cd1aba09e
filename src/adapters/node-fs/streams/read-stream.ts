import type { Context } from '../context.js';
import type { CheckedOptions } from '../values/arguments.js';
import { toBytes } from '../values/encodings.js';
import { toBounds } from '../values/ranges.js';
import {
  attach,
  closeFile,
  defineClass,
  FILE,
  requireCall,
  settle,
  whenClosed,
  whenIdle,
  type BaseStream,
  type Done,
  type StreamClass,
} from './file-stream.js';

const DEFAULT_PART_SIZE = 64 * 1024;

interface Reader extends BaseStream {
  end: number;
  bytesRead: number;
  autoClose: boolean;
  readonly _readableState: { autoDestroy: boolean };
  push(chunk: Uint8Array | null): boolean;
}

/** A failed read destroys the stream only if it closes by itself. Otherwise the file stays open for its owner. */
function fail(stream: Reader, error: unknown): void {
  if (stream.autoClose) return stream.destroy(error);
  Object.assign(stream._readableState, { errored: error, errorEmitted: true });
  stream.emit('error', error);
}

const MEMBERS: ThisType<Reader> = {
  get autoClose(): boolean {
    return this._readableState.autoDestroy;
  },

  set autoClose(value: boolean) {
    this._readableState.autoDestroy = value;
  },

  _read(wanted: number): void {
    const length = Math.min(wanted, this.end - (this.pos ?? this.bytesRead) + 1);
    if (length <= 0) return void this.push(null);
    const buffer = toBytes(new Uint8Array(length));
    this[FILE].isBusy = true;
    this[FILE].calls.read(this.fd as number, buffer, 0, length, this.pos, (error, count) => {
      if (!settle(this, error)) return;
      if (error) return fail(this, error);
      if (count === 0) return void this.push(null);
      if (this.pos !== undefined) this.pos += count;
      this.bytesRead += count;
      // A short part gets a buffer of its own, so that whoever keeps it does not keep the unused rest.
      this.push(count === length ? buffer : toBytes(new Uint8Array(buffer.subarray(0, count))));
    });
  },

  _destroy(error: unknown, done: Done): void {
    whenIdle(this, (failure) => closeFile(this, error || failure, done));
  },

  close(callback?: Done): void {
    if (typeof callback === 'function') whenClosed(this, callback);
    this.destroy();
  },
};

export function defineReadStream(context: Context, Readable: StreamClass): StreamClass {
  const initialize = (stream: Reader, path: unknown, options: CheckedOptions): void => {
    const { start, end } = toBounds(options.start, options.end);
    if (options.highWaterMark === undefined) options.highWaterMark = DEFAULT_PART_SIZE;
    attach(context, stream, path, options, 'r');
    requireCall(stream[FILE].calls, 'read');
    Object.assign(stream, { start, end, pos: start, bytesRead: 0 });
  };
  return defineClass('ReadStream', Readable, initialize, MEMBERS);
}
