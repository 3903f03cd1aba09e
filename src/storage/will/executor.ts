import { copyApart } from '../../core/contents/arena.js';
import { sliceRope } from '../../core/contents/rope.js';
import { uniqueId } from '../../core/tree/ids.js';
import { newOpenFile, type OpenFile } from '../../core/tree/open-file.js';
import type { Origin, Step } from '../../core/tree/step.js';
import { type DecodedTail, decodeTail } from '../journal/tail.js';
import type { Volume } from '../volume.js';
import { InheritedStep } from './inherited-step.js';
import { holdSources, type SourceHolds } from './source-holds.js';
import { decodeWill, type Template, type Will, willKeys, type WrittenStep } from './will-format.js';

type KeptWill = Will & { readonly key: string };

/** The wills of one page, in order. */
type Estate = [KeptWill, ...KeptWill[]];

/** Stores what leaving pages could not. Several tabs may do so at once: the log says which groups it has. */
export class Executor {
  #running: Promise<void> = Promise.resolve();
  readonly #volume: Volume;
  readonly #storage: Storage;
  readonly #origin: Origin;

  constructor(volume: Volume, storage: Storage, origin: Origin) {
    this.#volume = volume;
    this.#storage = storage;
    this.#origin = origin;
  }

  /** It never fails. A will that cannot be stored now stays for the next time. */
  executeAll(): Promise<void> {
    return (this.#running = this.#running.then(() => this.#executeAll()).catch(() => undefined));
  }

  async #executeAll(): Promise<void> {
    const storage = this.#storage;
    for (const wills of this.#estates()) {
      // Another tab may finish with them at any time.
      const left = (): Will[] => wills.filter(({ key }) => storage.getItem(key) !== null);
      const holds: SourceHolds = new Map();
      try {
        const tail = await this.#tailAfter(wills[0].position, () => holdSources(this.#volume, left(), holds));
        await this.#execute(left(), tail);
      } finally {
        for (const release of holds.values()) release();
      }
      for (const { key } of wills) storage.removeItem(key);
    }
  }

  /** Those of other pages, the oldest first. Wills that cannot be read, or are for a deleted database, are removed. */
  #estates(): Estate[] {
    const storage = this.#storage;
    const { name, journal, store } = this.#volume;
    const byAuthor = new Map<number, Estate>();
    for (const key of willKeys(storage, name)) {
      const will = decodeWill(storage.getItem(key) ?? '');
      if (!will || will.identity !== store.identity) storage.removeItem(key);
      else if (will.author !== journal.author)
        byAuthor.set(will.author, [{ ...will, key }, ...(byAuthor.get(will.author) ?? [])]);
    }
    const firstOf = ({ groups }: Will): number => groups[0]?.[0] ?? 0;
    return [...byAuthor.values()]
      .map((wills) => wills.sort((a, b) => firstOf(a) - firstOf(b)))
      .sort(([a], [b]) => a.writtenAt - b.writtenAt);
  }

  /**
   * Reaches at least to the tree's position. What the tree takes in after that tells of its groups by itself.
   * While `prepare` gives something to wait for, the tree may move on, so the tail is read again.
   */
  async #tailAfter(position: number, prepare: () => Promise<void>[]): Promise<DecodedTail | undefined> {
    const { journal, store } = this.#volume;
    for (;;) {
      await journal.flush();
      const tail = decodeTail(await store.readAfter(position), position);
      const preparing = prepare();
      if (preparing.length) await Promise.all(preparing);
      else if (!tail || position + tail.records.length >= journal.head.position) return tail;
    }
  }

  /** The wills of one page, in order. Without the `tail` of the log since they were written, they are only rescued. */
  async #execute(wills: readonly Will[], tail: DecodedTail | undefined): Promise<void> {
    const { journal } = this.#volume;
    const { queue } = journal;
    if (this.#volume.closedBy) throw this.#volume.closedBy;
    queue.noteProgress(tail?.records.flatMap(({ progress }) => progress) ?? []);
    const files = new Map<number, OpenFile>();
    const stored: Promise<void>[] = [];
    // A page that was stopped just after writing a will repeats its groups in the next.
    let lastTaken = 0;
    for (const will of wills) {
      const { author, gap } = will;
      // After a gap they would not be a prefix, and without the tail they might be stored twice. Only their bytes are kept.
      const applies = !!tail && (!gap || queue.isStored({ author, number: gap }));
      const toStep = this.#stepReader(will, files, applies);
      for (const [number, kind, written] of will.groups) {
        const steps = written.map(toStep);
        if (number <= lastTaken || queue.isStored({ author, number })) continue;
        lastTaken = number;
        // Keeping their bytes does not store the groups, which their page may yet do. So it is logged as another author's.
        const as = applies
          ? { kind: kind === 'awaited' ? 'answered' : kind, author }
          : { kind: 'rescued' as const, author: -author };
        stored.push(journal.inherit({ ...as, number, steps, bytes: 0 }));
      }
    }
    await Promise.all(stored);
  }

  /** The steps must be read in order, as their data lies end to end. */
  #stepReader(will: Will, files: Map<number, OpenFile>, keepsIds: boolean): (written: WrittenStep) => Step {
    const { templates, writtenAt } = will;
    const allData = copyApart(will.data);
    let offset = 0;
    return ([index, now, ids, dataLength, position]) => {
      const template = templates[index] as Template;
      const { handle } = template;
      if (handle !== undefined && !files.has(handle)) files.set(handle, newOpenFile(undefined, uniqueId()));
      const data = sliceRope(allData, offset, (offset += dataLength));
      const bequest = {
        template,
        data,
        position,
        file: handle === undefined ? undefined : files.get(handle),
        writtenAt,
      };
      return Object.assign(new InheritedStep(this.#volume.editor, bequest, this.#origin), {
        now,
        ids: keepsIds ? ids : [],
      });
    };
  }
}
