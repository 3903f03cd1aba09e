import type { Bytes } from '../../../../common/bytes.js';
import {
  Chunk,
  eachExtent,
  extentOf,
  type FileState,
  HOLE,
  lengthOf,
  newFile,
  PACK_SIZE,
  type Rope,
  STAGING,
  type Staging,
  type View,
} from '../../../../engine.js';
import { HELD_BYTES_OVER_QUOTA, MAX_HELD, MIN_UPLOAD_WEIGHT } from '../../protocol/limits.js';
import { type Answers, portError } from '../../protocol/messages.js';
import { malformed } from '../../protocol/values.js';
import { type Burden, Retired } from './retired.js';

export interface Upload {
  readonly contents: Rope;
  readonly staging: Staging;
}

/** Lower numbers mean something else in an extent. */
const FIRST_TICKET = 2;

/** All the contents that a guest can name: what the files in the share hold or have held, and what it has uploaded. */
export class Tickets {
  readonly #view: View;
  /** For the old contents, and likewise for the uploads (invariant 20). */
  readonly #max: Readonly<Burden>;
  readonly #files = new Map<number, FileState>();
  readonly #retired = new Retired();
  readonly #uploads = new Map<number, Upload>();
  #uploadWeight = 0;
  #next = FIRST_TICKET;

  /** `limit` is what the files of the share may hold. */
  constructor(view: View, limit: Omit<Burden, 'count'>) {
    this.#view = view;
    this.#max = { count: MAX_HELD, bytes: limit.bytes + HELD_BYTES_OVER_QUOTA, extents: 2 * limit.extents };
  }

  get holdsAny(): boolean {
    return this.#retired.burden.count + this.#uploads.size > 0;
  }

  add(file: FileState): number {
    this.#files.set(this.#next, file);
    return this.#next++;
  }

  fileFor(ticket: number): FileState {
    const file = this.#files.get(ticket);
    if (!file) throw portError('ESTALE', 'the host no longer keeps these contents');
    return file;
  }

  /** The same bytes are now in another row or pack. */
  move(ticket: number, file: FileState): void {
    this.#files.set(ticket, file);
  }

  /** `bytes` are those that its file no longer has. */
  retire(ticket: number, bytes: number): void {
    this.#retired.add(ticket, this.fileFor(ticket).entry, bytes);
  }

  /** Lets go of the oldest contents, as far as they are past the limits. */
  trim(): void {
    const [{ burden }, max] = [this.#retired, this.#max];
    for (const oldest of this.#retired.tickets()) {
      if (burden.count <= max.count && burden.bytes <= max.bytes && burden.extents <= max.extents) break;
      this.release(oldest);
    }
  }

  retiredContents(): Rope[] {
    return [...this.#retired.tickets()].map((ticket) => this.fileFor(ticket).entry.contents);
  }

  /** Stores bytes ahead of the change that will use them. */
  async upload(bytes: Bytes): Promise<number> {
    const view = this.#view;
    view.checkWritable(view.call('write'));
    if (!bytes.length || bytes.length > PACK_SIZE) throw malformed(`an upload of 1 to ${PACK_SIZE} bytes`);
    const contents = extentOf(Chunk.of(bytes));
    if (this.#uploads.size >= this.#max.count || this.#uploadWeight + weightOf(contents) > this.#max.bytes) {
      throw portError('ENOSPC', 'too much has been sent for changes that are not complete');
    }
    const staging = view.workspace.stage();
    const ticket = this.add({ dir: STAGING, name: '', entry: newFile(0, 0, 0, contents) });
    this.#uploads.set(ticket, { contents, staging });
    this.#uploadWeight += weightOf(contents);
    try {
      await staging.keep(contents, true);
    } catch (error) {
      this.release(ticket);
      throw error;
    }
    return ticket;
  }

  uploadOf(ticket: number): Upload | undefined {
    return this.#uploads.get(ticket);
  }

  /** Does nothing to the contents of a file that is still in the share. */
  release(ticket: number): void {
    const upload = this.#uploads.get(ticket);
    if (this.#uploads.delete(ticket) || this.#retired.delete(ticket)) this.#files.delete(ticket);
    if (!upload) return;
    this.#uploadWeight -= weightOf(upload.contents);
    upload.staging.end();
  }

  releaseAll(): void {
    for (const ticket of [...this.#retired.tickets(), ...this.#uploads.keys()]) this.release(ticket);
  }

  holesIn(ticket: number): Answers['holes'] {
    const holes: Answers['holes'] = [];
    let position = 0;
    eachExtent(this.fileFor(ticket).entry.contents, ({ source, length }) => {
      if (source === HOLE) holes.push([position, length]);
      position += length;
    });
    return holes;
  }
}

function weightOf(upload: Rope): number {
  return Math.max(lengthOf(upload), MIN_UPLOAD_WEIGHT);
}
