import { allocate, type Bytes } from '../../../../common/bytes.js';
import { nextTask } from '../../../../common/pacing.js';
import { extentCountOf, lengthOf, readRange, type Rope, sliceRope, type View } from '../../../../engine.js';
import { type Answer, type Answers, type Range, type SentError, toSentError } from '../../protocol/messages.js';
import { malformed } from '../../protocol/values.js';
import { lengthOfRanges } from '../requests.js';
import type { Tickets } from './tickets.js';

/** An extent of any length may cost a block of storage, so a wave ends once it has this many. */
const EXTENTS_PER_WAVE = 4096;

/** Serves a guest's reads in waves, each in a task of its own, however many extents lie behind its ranges. */
export class Reads {
  readonly #view: View;
  readonly #tickets: Tickets;
  #wave = { extents: 0, reads: [] as Promise<void>[] };
  #endOfWave: Promise<void> | undefined;

  constructor(view: View, tickets: Tickets) {
    this.#view = view;
    this.#tickets = tickets;
  }

  async serve(ranges: readonly Range[]): Promise<Answer<Answers['read']>> {
    const view = this.#view;
    const call = view.call('read');
    const total = lengthOfRanges(ranges);
    const failures = new Map<number, SentError>();
    const reads: Promise<void>[] = [];
    let bytes: Bytes | undefined;
    const spaceAt = (position: number, length: number): Bytes =>
      (bytes ??= allocate(total)).subarray(position, position + length);
    let end = 0;
    for (const [index, [ticket, offset, length]] of ranges.entries()) {
      const fail = (error: unknown): void => void failures.set(index, toSentError(error));
      const shift = (end += length) - length - offset;
      try {
        const file = this.#tickets.fileFor(ticket);
        if (offset + length > file.entry.size) throw malformed('a range of the file');
        for (const [start, rope] of partsOf(file.entry.contents, offset, offset + length)) {
          while (this.#wave.extents >= EXTENTS_PER_WAVE) await this.#nextWave();
          if (view.closed) throw view.closedError(call);
          const size = lengthOf(rope);
          this.#wave.extents += extentCountOf(rope);
          if (size < total && this.#copyIfCached(rope, spaceAt(start + shift, size))) continue;
          const read = readRange(view, call, file, [start, start + size], () => undefined).then((part) => {
            if (size < total) spaceAt(start + shift, size).set(part);
            else bytes = part;
          }, fail);
          reads.push(read);
          this.#wave.reads.push(read);
        }
      } catch (error) {
        fail(error);
      }
    }
    await Promise.all(reads);
    return { value: [...failures], bytes };
  }

  #nextWave(): Promise<void> {
    return (this.#endOfWave ??= Promise.all([...this.#wave.reads, nextTask()]).then(() => {
      this.#wave = { extents: 0, reads: [] };
      this.#endOfWave = undefined;
    }));
  }

  /** With `syncReads`, a synchronous read would hold up the host. */
  #copyIfCached(rope: Rope, target: Uint8Array): boolean {
    const { contents } = this.#view.backend;
    return !contents.isAlwaysAtHand && contents.readInto(rope, target);
  }
}

/** A range in parts that each fit into a wave, with their positions. */
function partsOf(contents: Rope, start: number, end: number): [start: number, rope: Rope][] {
  const rope = sliceRope(contents, start, end);
  if (extentCountOf(rope) <= EXTENTS_PER_WAVE) return [[start, rope]];
  const middle = Math.floor((start + end) / 2);
  return [...partsOf(contents, start, middle), ...partsOf(contents, middle, end)];
}
