import { checkSize, toBytes } from '../arguments.js';
import { writeFile, type WriteMode } from '../operations/files.js';
import { Overlay } from '../tree/overlay.js';
import type { Data, Source, WriteOptions } from '../types.js';
import type { Call } from '../views/call.js';
import type { View } from '../views/view.js';
import type { Staging } from '../workspace.js';
import { Arena, copyApart } from './arena.js';
import { Chunk, PACK_SIZE } from './chunk.js';
import { extentOf } from './extent.js';
import { lengthOf, overwriteRope, type Rope } from './rope.js';
import { toIterator } from './sources.js';

let arena: Arena | undefined;

function checkSignal(call: Call, { signal }: WriteOptions): void {
  if (signal?.aborted) throw call.error('ECANCELED', undefined, signal.reason);
}

function toWriteMode({ mode, append, overwrite, recursive }: WriteOptions): WriteMode {
  return { mode, append, exclusive: !(overwrite ?? true), parents: recursive };
}

export function writeData(view: View, call: Call, contents: Data, options: WriteOptions): void {
  const data = (arena ??= new Arena()).copy(toBytes(call, contents), view.backend.contents.prepare);
  checkSignal(call, options);
  view.change(call, { kind: 'writeFile', data, ...toWriteMode(options) });
}

/** Collects contents that arrive in pieces. Full packs are stored as they come; the file changes only at the end. */
export class Spool {
  readonly #view: View;
  readonly #call: Call;
  readonly #options: WriteOptions;
  readonly #staging: Staging;
  readonly #forget: () => void;
  #spilled: Rope;
  #buffer = new Uint8Array();
  #filled = 0;
  /** The bytes that count against quotas as being in transit. */
  #inTransit = 0;
  #storing: Promise<void> | undefined;

  /** `onViewClosed` is for whoever must stop writing then. */
  constructor(view: View, call: Call, options: WriteOptions, onViewClosed: () => void) {
    view.checkWritable(call);
    view.checkMayWait(call);
    checkSignal(call, options);
    rehearse(call, options);
    this.#view = view;
    this.#call = call;
    this.#options = options;
    this.#staging = view.workspace.stage();
    this.#forget = view.onClose(() => {
      this.abort();
      onViewClosed();
    });
  }

  async write(data: Data): Promise<void> {
    try {
      checkSignal(this.#call, this.#options);
      for (let rest = toBytes(this.#call, data); rest.length;) {
        rest = rest.subarray(this.#fill(rest));
        if (this.#filled === PACK_SIZE) await this.#spill();
      }
    } catch (error) {
      this.abort();
      throw this.#call.explain(error);
    }
  }

  async close(): Promise<void> {
    const view = this.#view;
    try {
      await this.#storing;
      const call = view.call(this.#call.operation, this.#call.path);
      checkSignal(call, this.#options);
      const spilled = this.#spilled;
      const data = overwriteRope(spilled, lengthOf(spilled), copyApart(this.#buffer.subarray(0, this.#filled)));
      const staged = spilled && { staging: this.#staging };
      // From here on it is a change like any other, which closing the view stores.
      this.#forget();
      await view.atomic(call, () => {
        view.change(call, { kind: 'writeFile', data, ...toWriteMode(this.#options), ...staged });
      });
    } catch (error) {
      throw this.#call.explain(error);
    } finally {
      this.abort();
    }
  }

  abort(): void {
    this.#forget();
    this.#staging.end();
    this.#countInTransit(-this.#inTransit);
  }

  #countInTransit(bytes: number): void {
    for (const quota of this.#view.quotas) quota.addInTransit(bytes);
    this.#inTransit += bytes;
  }

  #fill(bytes: Uint8Array): number {
    const call = this.#call;
    const count = Math.min(bytes.length, PACK_SIZE - this.#filled);
    const needed = this.#filled + count;
    if (this.#view.closed) throw this.#view.closedError(call);
    checkSize(call, lengthOf(this.#spilled) + needed);
    for (const quota of this.#view.quotas) quota.checkRoomInTransit(call, count);
    this.#countInTransit(count);
    if (needed > this.#buffer.length) {
      const grown = new Uint8Array(this.#spilled ? PACK_SIZE : Math.min(needed * 2, PACK_SIZE));
      grown.set(this.#buffer);
      this.#buffer = grown;
    }
    this.#buffer.set(bytes.subarray(0, count), this.#filled);
    this.#filled = needed;
    return count;
  }

  /** One pack is stored while the next fills. */
  async #spill(): Promise<void> {
    const extent = extentOf(Chunk.of(this.#buffer));
    this.#spilled = overwriteRope(this.#spilled, lengthOf(this.#spilled), extent);
    this.#buffer = new Uint8Array();
    this.#filled = 0;
    await this.#storing;
    this.#storing = this.#staging.keep(extent);
    this.#storing.catch(() => undefined);
  }
}

/** Fails now what would fail at the end, before a long source has been read for nothing. */
function rehearse(call: Call, options: WriteOptions): void {
  const trial = call.on(new Overlay(call.editor));
  trial.editor.perform({ run: () => writeFile(trial, undefined, toWriteMode(options)) });
}

export function createWriteStream(view: View, call: Call, options: WriteOptions): WritableStream<Data> {
  let controller: WritableStreamDefaultController | undefined;
  const spool = new Spool(view, call, options, () => controller?.error(view.closedError(call)));
  return new WritableStream<Data>({
    start: (given) => void (controller = given),
    write: (data) => spool.write(data),
    close: () => spool.close(),
    abort: () => spool.abort(),
  });
}

export async function writeSource(
  view: View,
  call: Call,
  source: Exclude<Source, Data>,
  options: WriteOptions,
): Promise<void> {
  const pieces = toIterator(call, source);
  const { signal } = options;
  let stop = (): void => undefined;
  let spool: Spool | undefined;
  const onAbort = (): void => stop();
  signal?.addEventListener('abort', onAbort);
  try {
    spool = new Spool(view, call, options, onAbort);
    while (!view.closed) {
      checkSignal(call, options);
      // A source that has stalled must not keep an abort waiting.
      const piece = await new Promise<IteratorResult<Data, unknown>>((resolve, reject) => {
        stop = (): void => resolve({ done: true, value: undefined });
        pieces.next().then(resolve, reject);
      });
      if (piece.done) break;
      await spool.write(piece.value);
    }
    await spool.close();
  } catch (error) {
    spool?.abort();
    pieces.return?.().catch(() => undefined);
    throw call.explain(error);
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
}
