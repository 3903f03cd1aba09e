import { PACK_SIZE } from '../../core/contents/chunk.js';
import type { OpenFile } from '../../core/tree/open-file.js';
import { type Group, isUsers } from '../journal/group.js';
import type { Volume } from '../volume.js';
import { canBeWrittenDown, encodeWill, willPrefix } from './will-format.js';

/** The promised 1 MiB, behind a whole pack whose commit may not get through. Chromium has room for nearly twice that. */
const MAX_DATA_BYTES = PACK_SIZE + (1 << 20);
/** After so many wills, changes share one until the listener that makes them has returned. */
const PROMPT_WILLS = 16;

/**
 * A page that is leaving gets no more answers from IndexedDB, and so cannot begin another commit. This writes what it
 * has not stored to `localStorage`, which is synchronous, for the next page to store.
 *
 * Firefox may stop a closing tab's listener at any point, and then run the next. So a group counts as seen only after
 * it is written down or has become the gap.
 */
export class Testator {
  readonly #volume: Volume;
  readonly #storage: Storage;
  readonly #handles = new Map<OpenFile, number>();
  /** The wills that are written, with the last group of each. */
  #wills: { readonly key: string; readonly last: number; readonly gap: number }[] = [];
  #isLeaving = false;
  #isScheduled = false;
  /** The last group that has been written down or passed over. */
  #lastSeen = 0;
  #gap = 0;
  #dataBytes = 0;

  constructor(volume: Volume, storage: Storage) {
    this.#volume = volume;
    this.#storage = storage;
  }

  leave(): void {
    this.#isLeaving = true;
    this.#update();
  }

  /** The page is back from the back/forward cache, and stores its own changes again. */
  comeBack(): void {
    const { queue, author } = this.#volume.journal;
    this.#isLeaving = false;
    // Another page has stored these, perhaps so long ago that the log no longer says so.
    const executed = this.#wills.filter(({ key, gap }) => !gap && this.#storage.getItem(key) === null);
    queue.noteProgress(executed.map(({ last }) => [author, last]));
    this.#revoke();
  }

  queueChanged(): void {
    if (!this.#isLeaving || this.#isScheduled) return;
    if (this.#wills.length < PROMPT_WILLS) return this.#update();
    this.#isScheduled = true;
    queueMicrotask(() => {
      this.#isScheduled = false;
      if (this.#isLeaving) this.#update();
    });
  }

  #update(): void {
    const { queue, author } = this.#volume.journal;
    const own = queue.allGroups.filter((group) => group.author === author && isUsers(group));
    if (!own.length) return this.#revoke();
    let run: Group[] = [];
    let dataBytes = this.#dataBytes;
    for (const group of own.filter(({ number }) => number > this.#lastSeen)) {
      const bytes = group.steps.reduce((sum, step) => sum + (step.bytes ?? 0), 0);
      if (dataBytes + bytes <= MAX_DATA_BYTES && canBeWrittenDown(group)) {
        dataBytes += bytes;
        run.push(group);
      } else {
        this.#write(run);
        run = [];
        this.#passOver(group);
      }
    }
    this.#write(run);
    this.#dataBytes = dataBytes;
  }

  /** If there is no room for all the groups, it writes as many of the first as it can. */
  #write(groups: readonly Group[]): void {
    const { name, journal, store } = this.#volume;
    const { author, head } = journal;
    for (let count = groups.length; count > 0; count >>= 1) {
      const last = (groups[count - 1] as Group).number;
      const key = `${willPrefix(name)}${author}:${last}`;
      const gap = this.#gap;
      const header = { identity: store.identity, author, position: head.position, writtenAt: Date.now(), gap };
      try {
        this.#storage.setItem(
          key,
          encodeWill(header, groups.slice(0, count), (file) => this.#numberOf(file)),
        );
      } catch {
        continue;
      }
      this.#wills.push({ key, last, gap });
      this.#lastSeen = last;
      return this.#write(groups.slice(count));
    }
    for (const group of groups) this.#passOver(group);
  }

  #passOver({ number }: Group): void {
    this.#gap = number;
    this.#lastSeen = number;
  }

  #numberOf(file: OpenFile): number {
    if (!this.#handles.has(file)) this.#handles.set(file, this.#handles.size);
    return this.#handles.get(file) as number;
  }

  #revoke(): void {
    for (const { key } of this.#wills) this.#storage.removeItem(key);
    this.#wills = [];
    this.#handles.clear();
    this.#lastSeen = this.#gap = this.#dataBytes = 0;
  }
}
