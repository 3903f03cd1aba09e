// LZMA is a series of packets: a literal byte, a match with earlier output, or a match at one of the last four
// distances. Each bit of a packet is read with a chance that depends on what came before.
// Not a library: those in JavaScript hold a whole file in memory, and @napi-rs/lzma needs cross-origin isolation.

import { type Decoding, type Input, OUTPUT_STEP } from './decoding.js';
import { type Chances, evenChances, RangeDecoder } from './range-decoder.js';

/** More input than the header or one packet takes. */
const INPUT_MARGIN = 64;
const PROPERTIES_LENGTH = 5;
const SMALLEST_DICTIONARY = 1 << 12;
const SHORTEST_MATCH = 2;
const LONGEST_MATCH = 273;

/** A state sums up the kinds of the last few packets. Those below `AFTER_MATCH` end in a literal. */
const STATES = 12;
const AFTER_MATCH = 7;
const STATE_AFTER_LITERAL = [0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 4, 5];
/** The next state after each other kind of packet, if it follows a literal and if it does not. */
const NEXT_STATE = { match: [7, 10], repeat: [8, 11], repeatedByte: [9, 11] } as const;
/** The low bits of the output's position choose among chances too. */
const PHASES = 16;
/** A literal has three trees: a plain one, and one each for where the predicted byte has a 0 and a 1. */
const LITERAL_TREE = 0x100;

/** A distance is a floating-point number. Its slot holds the exponent and the top bit of the fraction. */
const SLOT_BITS = 6;
const SLOT_TREES = 4;
const FIRST_SLOT_WITH_FRACTION = 4;
const FIRST_FAR_SLOT = 14;
const NEAR_DISTANCES = 128;
const FAR_LOW_BITS = 4;

interface Properties {
  /** How many high bits of the last byte, and low bits of the position, choose a literal's chances. */
  literalContextBits: number;
  literalPositionBits: number;
  phaseBits: number;
  dictionarySize: number;
}

/** Decodes the `size` bytes of a zip's LZMA entry. An end mark after them is optional, and is not read. */
export function* decodeLzma(input: Input, size: number): Decoding {
  while (input.lacks(INPUT_MARGIN)) yield;
  const properties = readProperties(input);
  const output = new Output(size, Math.max(properties.dictionarySize, SMALLEST_DICTIONARY));
  const packets = new Packets(new RangeDecoder(input), properties, output);
  while (output.total < size) {
    while (input.lacks(INPUT_MARGIN)) yield;
    packets.decodeNext();
    if (output.waiting >= OUTPUT_STEP) yield output.handOn();
  }
  yield output.handOn();
}

function readProperties(input: Input): Properties {
  const uint16 = (): number => input.byte() + input.byte() * 256;
  uint16(); // The version of the program that wrote it.
  const length = uint16();
  const digits = input.byte();
  if (length !== PROPERTIES_LENGTH || digits >= 9 * 5 * 5) throw new Error('the header is wrong');
  return {
    literalContextBits: digits % 9,
    literalPositionBits: Math.floor(digits / 9) % 5,
    phaseBits: Math.floor(digits / (9 * 5)),
    dictionarySize: uint16() + uint16() * 0x10000,
  };
}

/** The output that matches may refer to. It grows as it fills, since the header's sizes are only claims. */
class Output {
  total = 0;
  /** The bytes that have not been handed on. */
  waiting = 0;
  #bytes: Uint8Array;
  #end = 0;

  constructor(
    size: number,
    private readonly dictionarySize: number,
  ) {
    this.#bytes = new Uint8Array(Math.min(size, OUTPUT_STEP) + LONGEST_MATCH);
  }

  /** The byte this far back, where 1 is the last. */
  back(distance: number): number {
    if (distance > Math.min(this.#end, this.dictionarySize)) throw new Error('a match is out of range');
    return this.#bytes[this.#end - distance]!;
  }

  add(byte: number): void {
    if (this.#end === this.#bytes.length) this.#makeRoom();
    this.#bytes[this.#end++] = byte;
    this.total++;
    this.waiting++;
  }

  handOn(): Uint8Array {
    const bytes = this.#bytes.slice(this.#end - this.waiting, this.#end);
    this.waiting = 0;
    return bytes;
  }

  #makeRoom(): void {
    const kept = this.#bytes.subarray(-Math.max(this.dictionarySize, this.waiting));
    this.#bytes = new Uint8Array(kept.length * 2);
    this.#bytes.set(kept);
    this.#end = kept.length;
  }
}

/** Reads the length of a match, which lies in one of three ranges. */
class Lengths {
  readonly #isLonger = evenChances(2);
  readonly #short = evenChances(PHASES * 8);
  readonly #medium = evenChances(PHASES * 8);
  readonly #long = evenChances(256);

  read(decoder: RangeDecoder, phase: number): number {
    if (!decoder.bit(this.#isLonger, 0)) return SHORTEST_MATCH + decoder.number(this.#short, phase * 8, 3);
    if (!decoder.bit(this.#isLonger, 1)) return SHORTEST_MATCH + 8 + decoder.number(this.#medium, phase * 8, 3);
    return SHORTEST_MATCH + 16 + decoder.number(this.#long, 0, 8);
  }
}

class Packets {
  #state = 0;
  /** The latest first. */
  readonly #distances = [1, 1, 1, 1];

  readonly #isMatch = evenChances(STATES * PHASES);
  readonly #isRepeat = evenChances(STATES);
  /** One bit for each step further down the list of distances. */
  readonly #isOlder = [evenChances(STATES), evenChances(STATES), evenChances(STATES)];
  readonly #hasLength = evenChances(STATES * PHASES);
  readonly #matchLengths = new Lengths();
  readonly #repeatLengths = new Lengths();
  readonly #slots = evenChances(SLOT_TREES << SLOT_BITS);
  readonly #nearFractions = evenChances(NEAR_DISTANCES);
  readonly #farLowBits = evenChances(1 << FAR_LOW_BITS);
  /** By context, and made when first needed: a header can ask for 6 MB of them, even for one byte. */
  readonly #literals: Chances[] = [];

  constructor(
    private readonly decoder: RangeDecoder,
    private readonly properties: Properties,
    private readonly output: Output,
  ) {}

  decodeNext(): void {
    const { decoder } = this;
    const state = this.#state;
    const distances = this.#distances;
    const phase = lowBits(this.output.total, this.properties.phaseBits);
    if (!decoder.bit(this.#isMatch, state * PHASES + phase)) {
      this.output.add(this.#readLiteral());
      this.#state = STATE_AFTER_LITERAL[state]!;
    } else if (!decoder.bit(this.#isRepeat, state)) {
      const length = this.#matchLengths.read(decoder, phase);
      this.#copy(NEXT_STATE.match, length, this.#readDistance(length), distances.length - 1);
    } else {
      let rank = 0;
      while (rank < this.#isOlder.length && decoder.bit(this.#isOlder[rank]!, state)) rank++;
      const hasLength = rank > 0 || decoder.bit(this.#hasLength, state * PHASES + phase);
      if (hasLength) this.#copy(NEXT_STATE.repeat, this.#repeatLengths.read(decoder, phase), distances[rank]!, rank);
      else this.#copy(NEXT_STATE.repeatedByte, 1, distances[0]!, 0);
    }
  }

  /** Writes a match. Its distance becomes the latest, and pushes out the one at `rank`. */
  #copy(nextStates: readonly [number, number], length: number, distance: number, rank: number): void {
    for (let at = rank; at > 0; at--) this.#distances[at] = this.#distances[at - 1]!;
    this.#distances[0] = distance;
    this.#state = nextStates[this.#state < AFTER_MATCH ? 0 : 1];
    for (let done = 0; done < length; done++) this.output.add(this.output.back(distance));
  }

  #readLiteral(): number {
    const { decoder, output } = this;
    const { literalContextBits, literalPositionBits } = this.properties;
    const last = output.total ? output.back(1) : 0;
    const context =
      (lowBits(output.total, literalPositionBits) << literalContextBits) | (last >> (8 - literalContextBits));
    const chances = (this.#literals[context] ??= evenChances(3 * LITERAL_TREE));
    if (this.#state < AFTER_MATCH) return decoder.number(chances, 0, 8);

    // The byte that would have continued the match predicts this one, up to the first bit that differs.
    const predicted = output.back(this.#distances[0]!);
    let node = 1;
    for (let shift = 7, agrees = true; shift >= 0; shift--) {
      const predictedBit = (predicted >> shift) & 1;
      const bit = decoder.bit(chances, (agrees ? (1 + predictedBit) * LITERAL_TREE : 0) + node);
      node = (node << 1) | bit;
      agrees &&= bit === predictedBit;
    }
    return lowBits(node, 8);
  }

  #readDistance(length: number): number {
    const { decoder } = this;
    const tree = Math.min(length - SHORTEST_MATCH, SLOT_TREES - 1);
    const slot = decoder.number(this.#slots, tree << SLOT_BITS, SLOT_BITS);
    if (slot < FIRST_SLOT_WITH_FRACTION) return 1 + slot;
    const bits = (slot >> 1) - 1;
    const base = (2 | (slot & 1)) * 2 ** bits;
    if (slot < FIRST_FAR_SLOT) return 1 + base + decoder.reversedNumber(this.#nearFractions, base - slot, bits);
    const high = decoder.plainNumber(bits - FAR_LOW_BITS) << FAR_LOW_BITS;
    return 1 + base + high + decoder.reversedNumber(this.#farLowBits, 0, FAR_LOW_BITS);
  }
}

function lowBits(value: number, count: number): number {
  return value & ((1 << count) - 1);
}
