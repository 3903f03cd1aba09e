import { Arena, copyToExtents } from './arena.js';
import { toBytes } from '../arguments.js';
import type { Call } from '../views/call.js';
import { type Extent, PACK_SIZE, unstored } from './extents.js';
import { keepLostBytes } from '../operations/lost-and-found.js';
import { writeFile } from '../operations/files.js';
import { Overlay } from '../tree/overlay.js';
import type { Data, Source, WriteOptions } from '../types.js';
import type { View } from '../views/view.js';
import type { Staging } from '../workspace.js';

let arena: Arena | undefined;

function checkSignal(call: Call, { signal }: WriteOptions): void {
  if (signal?.aborted) throw call.error('ECANCELED', undefined, signal.reason);
}

function writeExtents(view: View, call: Call, extents: Extent[], options: WriteOptions, staging?: Staging): void {
  checkSignal(call, options);
  const write = (): void => {
    staging?.claim(call.tree);
    writeFile(call, extents, options);
  };
  view.change(call, write, {
    rescue(tree) {
      staging?.claim(tree);
      return keepLostBytes(tree, call.path, tree.newId(), extents);
    },
  });
}

export function writeData(view: View, call: Call, data: Data, options: WriteOptions): void {
  writeExtents(view, call, (arena ??= new Arena()).copy(toBytes(call, data), view.backend.contents), options);
}

/** Collects contents that arrive in pieces. Full packs are stored as they come; the file changes only at the end. */
export class Spool implements UnderlyingSink<Data> {
  readonly #view: View;
  readonly #call: Call;
  readonly #options: WriteOptions;
  readonly #staging: Staging;
  readonly #extents: Extent[] = [];
  #buffer = new Uint8Array();
  #filled = 0;
  #storing: Promise<void> | undefined;

  constructor(view: View, call: Call, options: WriteOptions) {
    view.checkWritable(call);
    checkSignal(call, options);
    rehearse(call, options);
    this.#view = view;
    this.#call = call;
    this.#options = options;
    this.#staging = view.workspace.stage();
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
      const extents = [...this.#extents, ...copyToExtents(this.#buffer.subarray(0, this.#filled))];
      await view.atomic(call, () => writeExtents(view, call, extents, this.#options, this.#staging));
    } catch (error) {
      throw this.#call.explain(error);
    } finally {
      this.abort();
    }
  }

  abort(): void {
    this.#staging.end();
  }

  #fill(bytes: Uint8Array): number {
    const count = Math.min(bytes.length, PACK_SIZE - this.#filled);
    const needed = this.#filled + count;
    for (const quota of this.#view.quotas) quota.check(this.#call, this.#extents.length * PACK_SIZE + needed);
    if (needed > this.#buffer.length) {
      const grown = new Uint8Array(this.#extents.length ? PACK_SIZE : Math.min(needed * 2, PACK_SIZE));
      grown.set(this.#buffer);
      this.#buffer = grown;
    }
    this.#buffer.set(bytes.subarray(0, count), this.#filled);
    this.#filled = needed;
    return count;
  }

  /** One pack is stored while the next fills. */
  async #spill(): Promise<void> {
    const extent = unstored(this.#buffer);
    this.#extents.push(extent);
    this.#buffer = new Uint8Array();
    this.#filled = 0;
    await this.#storing;
    this.#storing = this.#staging.keep([extent]);
    this.#storing.catch(() => undefined);
  }
}

/** Fails now what would fail at the end, before a long source has been read for nothing. */
function rehearse(call: Call, options: WriteOptions): void {
  const trial = call.on(new Overlay(call.tree));
  writeFile(trial, [], options);
}

export async function writeSource(
  view: View,
  call: Call,
  source: Exclude<Source, Data>,
  options: WriteOptions,
): Promise<void> {
  const chunks = toIterator(call, source);
  const { signal } = options;
  let stop = (): void => undefined;
  let spool: Spool | undefined;
  const onAbort = (): void => stop();
  signal?.addEventListener('abort', onAbort);
  try {
    spool = new Spool(view, call, options);
    for (;;) {
      checkSignal(call, options);
      // A source that has stalled must not keep an abort waiting.
      const chunk = await new Promise<IteratorResult<Data, unknown>>((resolve, reject) => {
        stop = (): void => resolve({ done: true, value: undefined });
        chunks.next().then(resolve, reject);
      });
      if (chunk.done) break;
      await spool.write(chunk.value);
    }
    await spool.close();
  } catch (error) {
    spool?.abort();
    chunks.return?.().catch(() => undefined);
    throw call.explain(error);
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
}

function toIterator(call: Call, source: Exclude<Source, Data>): AsyncIterator<Data, unknown> {
  const object = (typeof source === 'object' && source) || ({} as typeof source);
  const stream = 'arrayBuffer' in object && 'stream' in object ? object.stream() : object;
  if ('getReader' in stream) {
    if (stream.locked) throw call.error('EINVAL', 'the stream is already being read');
    // Not every browser can iterate over a stream.
    const reader = stream.getReader();
    return {
      next: () => reader.read(),
      return: async () => ({ done: true, value: await reader.cancel() }),
    };
  }
  if (Symbol.asyncIterator in stream) return stream[Symbol.asyncIterator]();
  throw call.error('EINVAL', 'contents must be a string, bytes, a Blob or a stream');
}
