import type { FsError } from '../../common/fs-error.js';
import type { Commit } from '../store.js';
import type { Group } from './group.js';
import type { Queue } from './queue.js';

export interface RoomMaker {
  postponeCheckpoint(): void;
  /** Yields whenever something may have been freed. */
  makeRoom(needsData: boolean): AsyncIterator<undefined, void>;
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
    if (refused.packs.length && !this.end && this.#endBeforeContents()) return true;
    this.#room ??= this.#maker.makeRoom(refused.packs.length > 0);
    return !(await this.#room.next()).done;
  }

  /** A removal must not fail for the sake of a write that came after it. */
  #endBeforeContents(): boolean {
    const { groups } = this.#queue;
    const first = groups.findIndex(bringsContents);
    if (first > 0 && groups.slice(0, first).some(({ steps }) => steps.length)) this.end = groups[first];
    return !!this.end;
  }
}
