import { concatenate } from '../../../../common/bytes.js';

/** Takes the next piece of an entry, and gives the output that it completes. Throws if the stream is not valid. */
export type Decompress = (chunk: Uint8Array, isLast: boolean) => Iterable<Uint8Array>;

/** A decoder at work. It yields its output in pieces of bounded size, and `undefined` to wait for more input. */
export type Decoding = Generator<Uint8Array | undefined, void>;

/** Output is handed on when this much has gathered. */
export const OUTPUT_STEP = 1 << 18;

/** The compressed bytes that have arrived and are not used yet. */
export class Input {
  #bytes: Uint8Array = new Uint8Array();
  #position = 0;
  #isComplete = false;
  /** The low `#bitCount` bits are still to be read. */
  #bitBuffer = 0;
  #bitCount = 0;

  add(chunk: Uint8Array, isLast: boolean): void {
    this.#bytes = concatenate([this.#bytes.subarray(this.#position), chunk]);
    this.#position = 0;
    this.#isComplete = isLast;
  }

  /** Whether to wait before a step that may take this many bytes. */
  lacks(length: number): boolean {
    return !this.#isComplete && this.#bytes.length - this.#position < length;
  }

  byte(): number {
    if (this.#position === this.#bytes.length) throw new Error('the stream ends early');
    return this.#bytes[this.#position++]!;
  }

  /** Up to 24 bits, highest first. */
  bits(count: number): number {
    for (; this.#bitCount < count; this.#bitCount += 8) this.#bitBuffer = (this.#bitBuffer << 8) | this.byte();
    this.#bitCount -= count;
    return (this.#bitBuffer >>> this.#bitCount) & ((1 << count) - 1);
  }
}

/** Runs a decoder on input that comes piece by piece. */
export function decompressWith(decode: (input: Input) => Decoding): Decompress {
  const input = new Input();
  const decoding = decode(input);
  return function* (chunk, isLast) {
    input.add(chunk, isLast);
    for (let step = decoding.next(); step.value; step = decoding.next()) yield step.value;
  };
}
