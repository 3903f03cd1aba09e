import { FsError, restate } from '../../common/fs-error.js';
import type { Origin } from '../../core/steps/step.js';
import type { View } from '../../core/views/view.js';
import type { LogRecord } from '../format/log-record.js';
import { decodeTail } from '../journal/tail.js';
import type { Volume } from '../volume.js';
import { Estate } from './estate.js';
import { InheritedStep } from './inherited-step.js';
import { holdSources, type SourceHolds } from './source-holds.js';
import { decodeWill, type Will, willKeys } from './will-format.js';

type KeptWill = Will & { readonly key: string };

/** The wills of one page, in order. */
type Wills = [KeptWill, ...KeptWill[]];

const OPERATION = 'save on leaving';
const AFTER_A_GAP = 'a change that its page made before it could not be saved on leaving';
const HAD_CONFLICTED = 'it had clashed with another tab when its page left';
const NOT_WRITTEN = 'a page left with changes that were too large to be saved on leaving';
const DAMAGED = 'the changes that a page left behind are damaged';

/** Stores what leaving pages could not. Several tabs may do so at once: the log says which groups it has. */
export class Executor {
  #running: Promise<void> = Promise.resolve();
  readonly #volume: Volume;
  readonly #storage: Storage;
  readonly #view: View;

  constructor(volume: Volume, storage: Storage, view: View) {
    this.#volume = volume;
    this.#storage = storage;
    this.#view = view;
  }

  /** It never fails. A will that cannot be stored now stays for the next time, and holds up no other. */
  executeAll(): Promise<void> {
    return (this.#running = this.#running.then(() => this.#executeAll()).catch(() => undefined));
  }

  async #executeAll(): Promise<void> {
    for (const wills of this.#willsByPage()) {
      const origin = this.#newOrigin();
      const holds: SourceHolds = new Map();
      try {
        const log = await this.#logSince(wills[0], () => holdSources(this.#volume, wills, holds));
        await this.#execute(wills, log, origin);
        for (const { key } of wills) this.#storage.removeItem(key);
      } catch (error) {
        if (!this.#volume.closedBy) origin.failed(restate(error, OPERATION));
      } finally {
        for (const release of holds.values()) release();
      }
    }
  }

  /** Those of other pages, the oldest first. Wills that cannot be read, or are for a deleted database, are removed. */
  #willsByPage(): Wills[] {
    const storage = this.#storage;
    const { name, journal, store } = this.#volume;
    const byAuthor = new Map<number, Wills>();
    for (const key of willKeys(storage, name)) {
      const text = storage.getItem(key);
      const will = decodeWill(text ?? '');
      if (!will && text !== null) this.#reportLoss('EBADMSG', DAMAGED);
      if (!will || will.identity !== store.identity) storage.removeItem(key);
      else if (will.author !== journal.author)
        byAuthor.set(will.author, [{ ...will, key }, ...(byAuthor.get(will.author) ?? [])]);
    }
    const firstOf = ({ groups, gap }: Will): number => groups[0]?.number ?? gap;
    return [...byAuthor.values()]
      .map((wills) => wills.sort((a, b) => firstOf(a) - firstOf(b)))
      .sort(([a], [b]) => a.writtenAt - b.writtenAt);
  }

  /**
   * The log after a will's position, at least as far as the tree's, or undefined if it has been cut since. While `prepare`
   * gives something to wait for, the tree may move on, so the log is read again. So it is if the tree lacks groups of
   * that page which the log has, since the rest build on those.
   */
  async #logSince({ position, author }: Will, prepare: () => Promise<void>[]): Promise<LogRecord[] | undefined> {
    const { journal, store } = this.#volume;
    const settlesSome = ({ progress }: LogRecord): boolean => progress.some(([each]) => each === author);
    for (;;) {
      await journal.flush();
      const log = decodeTail(await store.readAfter(position), position)?.records;
      const preparing = prepare();
      const takenIn = journal.head.position - position;
      if (preparing.length) await Promise.all(preparing);
      else if (!log || (log.length >= takenIn && !log.slice(takenIn).some(settlesSome))) return log;
    }
  }

  async #execute(wills: Wills, log: readonly LogRecord[] | undefined, origin: Origin): Promise<void> {
    const { journal, editor, closedBy } = this.#volume;
    const { queue } = journal;
    const [{ author }] = wills;
    if (closedBy) throw closedBy;
    queue.noteProgress(log?.flatMap(({ progress }) => progress) ?? []);
    const estate = new Estate(author, log);
    const stored: Promise<void>[] = [];
    // A page that was stopped just after writing a will repeats its groups in the next.
    let lastTaken = 0;
    for (const { gap, groups } of wills) {
      const followsGap = gap > 0 && !queue.isStored({ author, number: gap });
      if (followsGap && !groups.length) this.#reportLoss('EFBIG', NOT_WRITTEN);
      for (const { number, kind, steps: bequests } of groups) {
        if (number <= lastTaken || queue.isStored({ author, number })) continue;
        lastTaken = number;
        const refusal = followsGap ? AFTER_A_GAP : kind === 'rescued' ? HAD_CONFLICTED : undefined;
        const steps = bequests.map((bequest) => new InheritedStep(bequest, { editor, estate, origin, refusal }));
        // The log must not say that the gap is settled, as its page may yet store it. So these count as another author's.
        stored.push(
          journal.inherit({ kind: 'answered', author: followsGap ? -author : author, number, steps, bytes: 0 }),
        );
      }
    }
    await Promise.all(stored);
  }

  /** Tells the app of each place once, and of one failure, as soon as it listens. */
  #newOrigin(): Origin {
    const places = new Set<string>();
    let hasFailed = false;
    return {
      conflicted: (error, savedAs) => {
        const place = savedAs ?? error.path;
        if (!places.has(place)) this.#view.announce('conflict', { error, path: error.path, savedAs });
        places.add(place);
      },
      failed: (error) => {
        if (!hasFailed) this.#view.announce('error', { error });
        hasFailed = true;
      },
    };
  }

  #reportLoss(code: FsError['code'], reason: string): void {
    this.#view.announce('error', { error: new FsError(code, OPERATION, '', { reason }) });
  }
}
