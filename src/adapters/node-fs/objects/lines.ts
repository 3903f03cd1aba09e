import { DISPOSE } from '../../../common/dispose.js';
import { inLaterTask } from '../host.js';
import { codecOf } from '../values/encodings.js';
import { Emitter } from './emitter.js';

/** The events of {@link Lines}. */
export interface LinesEvents {
  line: (line: string) => void;
  close: () => void;
  error: (error: Error) => void;
}

/** The lines of a file without their endings, to loop over or to hear as `line` events. */
export interface Lines extends Emitter<LinesEvents>, AsyncIterableIterator<string>, Disposable {
  /** Stops reading. */
  close(): void;
}

/** Gives a function that decodes part after part, also where a character spans two. No part means the end. */
function createDecoder(encoding: string): (part?: Uint8Array) => string {
  const codec = codecOf(encoding);
  const label = codec === codecOf('utf8') ? 'utf-8' : codec === codecOf('utf16le') ? 'utf-16le' : undefined;
  if (!label) return (part) => (part ? codec.decode(part) : '');
  const decoder = new TextDecoder(label, { ignoreBOM: true });
  return (part) => decoder.decode(part, { stream: Boolean(part) });
}

async function* splitLines(parts: AsyncIterable<Uint8Array>, encoding: string): AsyncGenerator<string, void> {
  const decode = createDecoder(encoding);
  let unfinished = '';
  let endedInReturn = false;
  for await (const part of parts) {
    const text = decode(part);
    const lines = (endedInReturn ? text.replace(/^\n/, '') : text).split(/\r\n|\r|\n/);
    if (text) endedInReturn = text.endsWith('\r');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? '';
    yield* lines;
  }
  unfinished += decode();
  if (unfinished) yield unfinished;
}

/** @internal */
export class LineReader extends Emitter<LinesEvents> implements Lines {
  readonly #lines: AsyncGenerator<string, void>;
  readonly #closeFile: () => Promise<void>;
  #isLooped = false;
  #isClosed = false;

  constructor(parts: AsyncIterable<Uint8Array>, encoding: string, closeFile: () => Promise<void>) {
    super();
    this.#lines = splitLines(parts, encoding);
    this.#closeFile = closeFile;
    // Listeners need the lines to flow by themselves. Without any, they wait for a loop, and none is lost.
    const flow = (event: string): void => {
      if (event !== 'line' && event !== 'close') return;
      this.off('newListener', flow);
      inLaterTask(() => void this.#flow());
    };
    this.on('newListener', flow);
  }

  [Symbol.asyncIterator](): this {
    this.#isLooped = true;
    return this;
  }

  async next(): Promise<IteratorResult<string, void>> {
    let result: IteratorResult<string, void> | undefined;
    try {
      result = await this.#lines.next();
      if (!result.done && !this.#isClosed) this.emit('line', result.value);
      return result;
    } finally {
      if (result?.done !== false) await this.return();
    }
  }

  async return(): Promise<IteratorResult<string, void>> {
    if (!this.#isClosed) {
      this.#isClosed = true;
      await this.#lines.return();
      await this.#closeFile();
      this.emit('close');
    }
    return { done: true, value: undefined };
  }

  close(): void {
    this.return().catch((error: unknown) => this.emit('error', error));
  }

  [DISPOSE](): void {
    this.close();
  }

  async #flow(): Promise<void> {
    try {
      while (!this.#isLooped && !this.#isClosed) await this.next();
    } catch (error) {
      this.emit('error', error);
    }
  }
}
