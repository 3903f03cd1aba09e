import { PACK_SIZE } from '../../core/contents/chunk.js';
import type { OpenFile } from '../../core/tree/open-file.js';
import { CommandStep } from '../../core/steps/command-step.js';
import { type Group, isAnswered, isGuests, isUsers } from '../../core/steps/group.js';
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
  /** Those of the wills that are written. */
  readonly #keys = new Set<string>();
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

  /**
   * The page is back from the back/forward cache, and stores its own changes again. They are as late as its wills would
   * be, and obey the same rule. Only the log says whether another page has stored them: a key may vanish for any reason.
   */
  comeBack(): void {
    if (!this.#isLeaving) return;
    this.#isLeaving = false;
    for (const step of this.#ownGroups().flatMap(({ steps }) => steps)) {
      if (step instanceof CommandStep && step.trace) step.trace.isBinding = true;
    }
    this.#revoke();
  }

  queueChanged(): void {
    if (!this.#isLeaving || this.#isScheduled) return;
    if (this.#keys.size < PROMPT_WILLS) return this.#update();
    this.#isScheduled = true;
    queueMicrotask(() => {
      this.#isScheduled = false;
      if (this.#isLeaving) this.#update();
    });
  }

  /** A guest's groups could use up the room, or leave a gap before the host's (invariant 17). */
  #ownGroups(): Group[] {
    const { queue, author } = this.#volume.journal;
    return queue.allGroups.filter((group) => group.author === author && isUsers(group) && !isGuests(group));
  }

  #update(): void {
    const own = this.#ownGroups();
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
    for (let count = groups.length; count > 0; count >>= 1) {
      const last = (groups[count - 1] as Group).number;
      if (!this.#tryToWrite(String(last), groups.slice(0, count))) continue;
      this.#lastSeen = last;
      return this.#write(groups.slice(count));
    }
    for (const group of groups) this.#passOver(group);
  }

  /** The caller of an answered group counts on it, so the next page must hear of its loss. */
  #passOver(group: Group): void {
    this.#gap = this.#lastSeen = group.number;
    if (isAnswered(group)) this.#tryToWrite('gap', []);
  }

  #tryToWrite(suffix: string, groups: readonly Group[]): boolean {
    const { name, journal, store } = this.#volume;
    const { author, head } = journal;
    const key = `${willPrefix(name)}${author}:${suffix}`;
    const header = { identity: store.identity, author, position: head.position, writtenAt: Date.now(), gap: this.#gap };
    const writer = { numberOf: (file: OpenFile) => this.#numberOf(file), trustsFootprints: journal.queue.isWhole };
    try {
      this.#storage.setItem(key, encodeWill(header, groups, writer));
    } catch {
      return false;
    }
    this.#keys.add(key);
    return true;
  }

  #numberOf(file: OpenFile): number {
    if (!this.#handles.has(file)) this.#handles.set(file, this.#handles.size);
    return this.#handles.get(file) as number;
  }

  #revoke(): void {
    for (const key of this.#keys) this.#storage.removeItem(key);
    this.#keys.clear();
    this.#handles.clear();
    this.#lastSeen = this.#gap = this.#dataBytes = 0;
  }
}
