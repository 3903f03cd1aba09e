import type { Input } from './decoding.js';

/** For each of several bits, the chance that it is 0, out of `CERTAIN`. Every bit that is read moves its chance. */
export type Chances = Uint16Array;

const CHANCE_BITS = 11;
const CERTAIN = 1 << CHANCE_BITS;
/** A chance moves a 32nd of the way towards the bit that came. */
const LEARNING_SHIFT = 5;
const SMALLEST_RANGE = 1 << 24;

export function evenChances(count: number): Chances {
  return new Uint16Array(count).fill(CERTAIN / 2);
}

/** LZMA's arithmetic code. The input is one long number, and each bit narrows the range in which that lies. */
export class RangeDecoder {
  readonly #input: Input;
  #range = 0xffffffff;
  /** The number's distance from the bottom of the range. */
  #code = 0;

  constructor(input: Input) {
    this.#input = input;
    if (input.byte()) throw new Error('the stream does not start with a zero');
    for (let done = 0; done < 4; done++) this.#code = this.#code * 256 + input.byte();
  }

  bit(chances: Chances, index: number): number {
    this.#refill();
    const chance = chances[index]!;
    const bound = (this.#range >>> CHANCE_BITS) * chance;
    if (this.#code < bound) {
      this.#range = bound;
      chances[index] = chance + ((CERTAIN - chance) >> LEARNING_SHIFT);
      return 0;
    }
    this.#range -= bound;
    this.#code -= bound;
    chances[index] = chance - (chance >> LEARNING_SHIFT);
    return 1;
  }

  /** A number, highest bit first. The bits so far choose the next one's chance, in a tree that begins at `start`. */
  number(chances: Chances, start: number, bits: number): number {
    let node = 1;
    for (let done = 0; done < bits; done++) node = (node << 1) | this.bit(chances, start + node);
    return node - (1 << bits);
  }

  /** As `number`, but lowest bit first. */
  reversedNumber(chances: Chances, start: number, bits: number): number {
    const reversed = this.number(chances, start, bits);
    let value = 0;
    for (let bit = 0; bit < bits; bit++) value = (value << 1) | ((reversed >> bit) & 1);
    return value;
  }

  /** A number whose bits are all as likely to be 0 as 1. */
  plainNumber(bits: number): number {
    let value = 0;
    for (let done = 0; done < bits; done++) {
      this.#refill();
      this.#range >>>= 1;
      const bit = this.#code >= this.#range ? 1 : 0;
      this.#code -= bit * this.#range;
      value = value * 2 + bit;
    }
    return value;
  }

  #refill(): void {
    if (this.#range >= SMALLEST_RANGE) return;
    this.#range *= 256;
    this.#code = this.#code * 256 + this.#input.byte();
  }
}
