import { allocate, type Bytes } from '../../../common/bytes.js';
import { Chunk, PACK_SIZE } from '../../../core/contents/chunk.js';
import { extentOf, HOLE } from '../../../core/contents/extent.js';
import { type FileVersion, readRange } from '../../../core/contents/reading.js';
import { eachExtent, type Rope, sliceRope } from '../../../core/contents/rope.js';
import { newFile } from '../../../core/tree/entry.js';
import { STAGING } from '../../../core/tree/tree.js';
import type { View } from '../../../core/views/view.js';
import type { Staging } from '../../../core/workspace.js';
import { HELD_BYTES_OVER_QUOTA, MAX_HELD } from '../protocol/limits.js';
import { type Answer, type Answers, portError, type Range, toSentError } from '../protocol/messages.js';
import { malformed } from '../protocol/values.js';
import { lengthOfRanges } from './requests.js';

export interface Upload {
  readonly contents: Rope;
  readonly staging: Staging;
}

/** Lower numbers mean something else in an extent. */
const FIRST_HANDLE = 2;

/** All the contents that a guest can name: versions of the files in the share, and what it has uploaded. */
export class Handles {
  readonly #view: View;
  readonly #maxHeldBytes: number;
  readonly #versions = new Map<number, FileVersion>();
  /** The versions that only the guest may still want, oldest first, with the bytes that each keeps from being freed. */
  readonly #retired = new Map<number, number>();
  readonly #uploads = new Map<number, Upload>();
  #retiredBytes = 0;
  #uploadedBytes = 0;
  #next = FIRST_HANDLE;

  constructor(view: View) {
    this.#view = view;
    this.#maxHeldBytes = Math.min(...view.quotas.map(({ limit }) => limit.bytes)) + HELD_BYTES_OVER_QUOTA;
  }

  get holdsAny(): boolean {
    return this.#retired.size + this.#uploads.size > 0;
  }

  add(version: FileVersion): number {
    this.#versions.set(this.#next, version);
    return this.#next++;
  }

  get(handle: number): FileVersion | undefined {
    return this.#versions.get(handle);
  }

  /** The same bytes are now in another row or pack. */
  move(handle: number, version: FileVersion): void {
    this.#versions.set(handle, version);
  }

  retire(handle: number, bytes: number): void {
    this.#retired.set(handle, bytes);
    this.#retiredBytes += bytes;
  }

  /** Lets go of the oldest versions, as far as they are past the limits. */
  trim(): void {
    for (const oldest of this.#retired.keys()) {
      if (this.#retired.size <= MAX_HELD && this.#retiredBytes <= this.#maxHeldBytes) break;
      this.release(oldest);
    }
  }

  retiredContents(): Rope[] {
    return [...this.#retired.keys()].map((handle) => this.#versions.get(handle)?.entry.contents);
  }

  /** Stores bytes ahead of the change that will use them. */
  async upload(bytes: Bytes): Promise<number> {
    const view = this.#view;
    view.checkWritable(view.call('write'));
    if (!bytes.length || bytes.length > PACK_SIZE) throw malformed(`an upload of 1 to ${PACK_SIZE} bytes`);
    if (this.#uploads.size >= MAX_HELD || this.#uploadedBytes + bytes.length > this.#maxHeldBytes) {
      throw portError('ENOSPC', 'too much has been sent for changes that are not complete');
    }
    const contents = extentOf(Chunk.of(bytes));
    const staging = view.workspace.stage();
    const handle = this.add({ dir: STAGING, name: '', entry: newFile(0, 0, 0, contents) });
    this.#uploads.set(handle, { contents, staging });
    this.#uploadedBytes += bytes.length;
    try {
      await staging.keep(contents);
    } catch (error) {
      this.release(handle);
      throw error;
    }
    return handle;
  }

  uploadOf(handle: number): Upload | undefined {
    return this.#uploads.get(handle);
  }

  /** Does nothing to the version of a file that is still in the share. */
  release(handle: number): void {
    const upload = this.#uploads.get(handle);
    this.#uploadedBytes -= upload?.contents?.length ?? 0;
    this.#retiredBytes -= this.#retired.get(handle) ?? 0;
    if (this.#uploads.delete(handle) || this.#retired.delete(handle)) this.#versions.delete(handle);
    upload?.staging.end();
  }

  releaseAll(): void {
    for (const handle of [...this.#retired.keys(), ...this.#uploads.keys()]) this.release(handle);
  }

  async read(ranges: readonly Range[]): Promise<Answer<Answers['read']>> {
    const view = this.#view;
    const call = view.call('read');
    const failures: Answers['read'] = [];
    let bytes = ranges.length > 1 ? allocate(lengthOfRanges(ranges)) : undefined;
    let end = 0;
    const readOne = async ([handle, offset, length]: Range, index: number): Promise<void> => {
      const position = (end += length) - length;
      try {
        const version = this.#versionOf(handle);
        if (offset + length > version.entry.size) throw malformed('a range of the file');
        const rope = sliceRope(version.entry.contents, offset, offset + length);
        if (bytes && this.#copyIfCached(rope, bytes.subarray(position, position + length))) return;
        const part = await readRange(view, call, version, [offset, offset + length], () => undefined);
        if (bytes) bytes.set(part, position);
        else bytes = part;
      } catch (error) {
        failures.push([index, toSentError(error)]);
      }
    };
    await Promise.all(ranges.map(readOne));
    return { value: failures, bytes };
  }

  holesIn(handle: number): Answers['holes'] {
    const holes: Answers['holes'] = [];
    let position = 0;
    eachExtent(this.#versionOf(handle).entry.contents, ({ source, length }) => {
      if (source === HOLE) holes.push([position, length]);
      position += length;
    });
    return holes;
  }

  /** With `syncReads`, a synchronous read would hold up the host. */
  #copyIfCached(rope: Rope, target: Uint8Array): boolean {
    const { contents } = this.#view.backend;
    return !contents.isAlwaysAtHand && contents.readInto(rope, target);
  }

  #versionOf(handle: number): FileVersion {
    const version = this.#versions.get(handle);
    if (!version) throw portError('ESTALE', 'the host no longer keeps these contents');
    return version;
  }
}
