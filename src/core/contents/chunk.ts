import { assertInvariant } from '../../common/assert.js';
import type { Span } from './span.js';

/** The most that one chunk, and so one pack, holds. */
export const PACK_SIZE = 4 << 20;

/** Memory that several chunks share, and that is used again once all of them are stored. */
export interface SharedMemory {
  release(): void;
}

/** Bytes that storage has already copied into the form that it will store. */
export interface PreparedBytes {
  read(span: Span): Promise<Uint8Array>;
}

/**
 * - `growing`: its bytes are in memory, and the handle that wrote them may add more at the end.
 * - `waiting`: its length is final. It is in memory, and may be part of a commit that has not completed.
 * - `stored`: it lies in a pack, and takes no memory.
 */
export type ChunkState = 'growing' | 'waiting' | 'stored';

/**
 * Bytes that this tab has written. It is the only part of a file's contents that ever changes, and only through the
 * methods here. Extents point at the chunk, so all of them follow it into storage, also those in snapshots.
 */
export class Chunk {
  /** How many chunks have been stored, so that whoever keeps some knows when to look at them again. */
  static storedCount = 0;

  #state: ChunkState;
  #length: number;
  #bytes: Uint8Array | undefined;
  #prepared: PreparedBytes | undefined;
  #memory: SharedMemory | undefined;
  #pack = 0;
  #offset = 0;

  private constructor(state: ChunkState, length: number) {
    this.#state = state;
    this.#length = length;
  }

  /** Takes the bytes over. */
  static of(bytes: Uint8Array, memory?: SharedMemory, state: 'growing' | 'waiting' = 'waiting'): Chunk {
    const chunk = new Chunk(state, bytes.length);
    chunk.#bytes = bytes;
    chunk.#memory = memory;
    return chunk;
  }

  static preparedAs(prepared: PreparedBytes, length: number): Chunk {
    const chunk = new Chunk('waiting', length);
    chunk.#prepared = prepared;
    return chunk;
  }

  get state(): ChunkState {
    return this.#state;
  }

  get length(): number {
    return this.#length;
  }

  /** Copy them at once: the memory may hold other bytes after the chunk is stored. */
  get bytes(): Uint8Array | undefined {
    return this.#bytes;
  }

  get prepared(): PreparedBytes | undefined {
    return this.#prepared;
  }

  /** Where it lies, once it is stored. */
  get pack(): number {
    return this.#pack;
  }

  get offset(): number {
    return this.#offset;
  }

  /** `bytes` begin with those that it has. */
  growTo(bytes: Uint8Array): void {
    assertInvariant(2, this.#state === 'growing');
    this.#bytes = bytes;
    this.#length = bytes.length;
  }

  stopGrowing(): void {
    if (this.#state === 'growing') this.#state = 'waiting';
  }

  markStored(pack: number, offset: number): void {
    assertInvariant(2, this.#state === 'waiting');
    this.#state = 'stored';
    Chunk.storedCount++;
    this.#pack = pack;
    this.#offset = offset;
    this.#memory?.release();
    this.#bytes = this.#prepared = this.#memory = undefined;
  }
}
