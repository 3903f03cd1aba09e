import { Chunk, PACK_SIZE } from '../../../../core/contents/chunk.js';
import { extentOf, HOLE, inPack, unstoredChunkOf } from '../../../../core/contents/extent.js';
import {
  compareRopes,
  eachExtent,
  overwriteRope,
  resizeRope,
  type Rope,
  sliceRope,
} from '../../../../core/contents/rope.js';
import type { Difference } from '../../protocol/messages.js';
import { type Fetcher, ownBytes } from './fetcher.js';
import type { Link } from '../link.js';
import type { Version, Versions } from './versions.js';

/** Makes the guest's own copies of versions. A copy of a changed file shares all but the change with the one before. */
export class Copies {
  constructor(
    private readonly link: Link,
    private readonly fetcher: Fetcher,
    private readonly versions: Versions,
  ) {}

  /** Fetches a whole version. */
  async load(version: Version): Promise<void> {
    const { handle, size } = version;
    const holes = size > PACK_SIZE ? (await this.link.request({ type: 'holes', handle })).value : [];
    const differences: Difference[] = [];
    let position = 0;
    for (const [start, length] of [...holes, [size, 0] as const]) {
      differences.push([position, start - position, false]);
      position = start + length;
    }
    await this.patch(version, undefined, differences);
  }

  /** Fetches only what differs from `base`. Later differences lie over earlier ones. */
  async patch(version: Version, base: Rope, differences: readonly Difference[]): Promise<void> {
    const { handle, size } = version;
    const unfetched = (offset: number, length: number): Rope => ({ source: handle, offset, length });
    let plan = base;
    for (const [start, length, isHole] of differences) {
      if (length)
        plan = overwriteRope(plan, start, isHole ? { source: HOLE, offset: 0, length } : unfetched(start, length));
    }
    let copy = resizeRope(plan, size);
    const fetches: Promise<void>[] = [];
    // What the plan shares with the base is skipped, so this costs the differences.
    compareRopes(base, copy, (start, _was, extent) => {
      const end = extent?.source === handle ? start + extent.length : start;
      for (let position = start; position < end; position += PACK_SIZE) {
        const fetched = this.fetcher.fetch(handle, position, Math.min(end - position, PACK_SIZE));
        fetches.push(
          fetched.then((bytes) => void (copy = overwriteRope(copy, position, extentOf(Chunk.of(ownBytes(bytes)))))),
        );
      }
    });
    await Promise.all(fetches);
    version.copy = copy;
  }

  /** A rope that the guest made, without any extent of the host's. Undefined if it lacks a copy of one. */
  localized(rope: Rope): Rope {
    let copy: Rope;
    let isWhole = true as boolean;
    compareRopes(undefined, rope, (position, _was, extent) => {
      const remote = extent && inPack(extent);
      const part = remote ? this.#copyOf(remote.source, remote.offset, remote.length) : extent;
      isWhole &&= !!part;
      if (isWhole) copy = overwriteRope(copy, position, part);
    });
    return isWhole ? copy : undefined;
  }

  /** Copies what is in memory to `target`, and tells of the rest. */
  copyTo(rope: Rope, target: Uint8Array, onMissing: (range: MissingRange) => void, start = 0): void {
    let position = start;
    eachExtent(rope, (extent) => {
      const { source, offset, length } = extent;
      const remote = inPack(extent);
      const copy = remote && this.#copyOf(remote.source, remote.offset, length);
      if (copy) this.copyTo(copy, target, onMissing, position);
      else if (remote) onMissing({ handle: remote.source, offset: remote.offset, length, position });
      else if (source === HOLE) target.fill(0, position, position + length);
      else target.set((unstoredChunkOf(extent)?.bytes as Uint8Array).subarray(offset, offset + length), position);
      position += length;
    });
  }

  #copyOf(handle: number, offset: number, length: number): Rope {
    return sliceRope(this.versions.get(handle)?.copy, offset, offset + length);
  }
}

/** Bytes that only the host has, and where they go in the result of a read. */
export interface MissingRange {
  readonly handle: number;
  readonly offset: number;
  readonly length: number;
  readonly position: number;
}
