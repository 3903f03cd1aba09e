import type { FsError } from '../../common/fs-error.js';
import { idInRow } from '../../contents/pieces.js';
import { PACK_SIZE } from '../../core/contents/chunk.js';
import type { Change } from '../../core/tree/change-set.js';
import type { Ledger } from '../format/log-record.js';
import { type Commit, MIN_RESERVE, type PackInfo } from '../store.js';
import type { Group } from '../../core/steps/group.js';
import type { Queue } from '../../core/steps/queue.js';

export interface RoomMaker {
  postponeCheckpoint(): void;
  /** Yields whenever something may have been freed. */
  makeRoom(refused: Commit): AsyncIterator<undefined, void>;
}

/** What a commit does to the space in use. */
interface Effect {
  readonly changes: readonly Change[];
  readonly packs: readonly PackInfo[];
  readonly dropped: number;
}

/** The room for rewriting a pack is at most this share of all packs, so that a small file system pays little. */
const SHARE_FOR_REWRITING = 1 / 4;
/** Chromium admits a run of writes by the size of their values, and SQLite can spend half a page more on each. */
const OVERRUN_PER_LOOSE_PACK = 2 << 10;

/** Room to get back under the quota, to log the removal of every row, and then to rewrite a pack. */
export function fullReserve({ packed, loosePacks }: Ledger, metadataBytes: number): number {
  const forPacks = Math.max(packed * SHARE_FOR_REWRITING, loosePacks * OVERRUN_PER_LOOSE_PACK);
  return MIN_RESERVE + metadataBytes + Math.min(forPacks, PACK_SIZE);
}

/**
 * The reserve that a commit must leave, so that a full quota is never a dead end: all of it if it adds rows or contents,
 * and none if it removes. One that only alters rows may use most, as the log that it adds is cut off in time.
 * The rows of pieces do not count, since evicting adds those.
 */
export function reserveFor({ changes, packs, dropped }: Effect, ledger: Ledger, metadataBytes: number): number {
  const growthBy = ({ dir, name, before, entry }: Change): number =>
    entry && idInRow('piece', dir, name) ? 0 : Number(!before) - Number(!entry);
  const newRows = changes.reduce((sum, change) => sum + growthBy(change), 0);
  if (packs.length || newRows > 0) return fullReserve(ledger, metadataBytes);
  return newRows < 0 || dropped ? 0 : MIN_RESERVE;
}

const bringsContents = ({ steps }: Group): boolean => steps.some(({ bytes }) => bytes);

/** What one commit tries when the quota is full, from the cheapest remedy to the dearest. */
export class FullQuota {
  /** The commit must end before this group. */
  end: Group | undefined;
  #room: AsyncIterator<undefined, void> | undefined;
  readonly #queue: Queue;
  readonly #maker: RoomMaker;

  constructor(queue: Queue, maker: RoomMaker) {
    this.#queue = queue;
    this.#maker = maker;
  }

  /** Resolves to whether the commit is worth another try. The queue is unsealed by then. */
  async remedy(refused: Commit, error: FsError): Promise<boolean> {
    const queue = this.#queue;
    if (queue.giveUp(({ kind }) => kind === 'optional', error).length) return true;
    if (refused.checkpoint) {
      this.#maker.postponeCheckpoint();
      return true;
    }
    if (refused.reserve > MIN_RESERVE && this.#shorten()) return true;
    this.#room ??= this.#maker.makeRoom(refused);
    return !(await this.#room.next()).done;
  }

  /** A removal must not fail for the sake of what was added after it. Ends before any contents, or else half way. */
  #shorten(): boolean {
    const { groups } = this.#queue;
    const refused = groups.slice(0, this.end && groups.indexOf(this.end)).filter(({ steps }) => steps.length);
    const first = refused.findIndex(bringsContents);
    const count = first < 0 ? refused.length >> 1 : first;
    if (count) this.end = refused[count];
    return count > 0;
  }
}
