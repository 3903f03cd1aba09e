import { type FsError, restate } from '../../../common/fs-error.js';
import {
  asFsError,
  CachedContents,
  type Change,
  Editor,
  type Group,
  type GroupKind,
  isAnswered,
  isLinked,
  Queue,
  type Row,
  StepList,
  type Waiter,
  Watches,
} from '../../../engine.js';
import { MAX_BYTES } from '../protocol/limits.js';
import { type Answer, fromSentError, type Outcome, type SentPlace, type Welcome } from '../protocol/messages.js';
import { SharedTree } from '../protocol/shared-tree.js';
import { readUpdate } from './incoming.js';
import type { HostConnection } from './host-connection.js';
import { reportMishap } from './mishaps.js';
import { dataOf, type GuestGroup, inlineLengthOf, Outgoing } from './outgoing.js';
import { HostSupply } from './contents/host-supply.js';
import { Uploads } from './contents/uploads.js';
import { HostPacks } from './contents/host-packs.js';

const CACHE_BYTES = 32 << 20;

/** The groups that are with the host. */
interface Flight {
  readonly groups: readonly Group[];
  /** Those among them that have steps. The host's answer counts these. */
  readonly sent: readonly Group[];
  readonly changes: readonly Change[];
  readonly tellWatchers: () => void;
}

/**
 * Keeps the guest's tree equal to the host's last update plus the queue, as a journal does for a tab.
 * One exchange is with the host at a time, and every update is the answer to one.
 */
export class Replica {
  readonly editor = new Editor(new SharedTree());
  readonly queue = new Queue(this.editor);
  readonly watches = new Watches(this.editor);
  readonly packs: HostPacks;
  readonly contents: CachedContents;
  readonly uploads: Uploads;
  /** The latest failure that took back changes that were already answered. */
  failure: FsError | undefined;
  readonly #host: HostConnection;
  /** The rows that were looked at before the next group changed them. */
  #observed: SentPlace[] = [];
  #isRunning = false;
  /** The page is going, and all groups so far have been sent. */
  #sendsAtOnce = false;

  constructor(host: HostConnection, { value, bytes }: Answer<Welcome>) {
    const { editor, queue } = this;
    this.#host = host;
    const packs = (this.packs = new HostPacks(host, {
      retained: () => this.contents.retained(),
      forget: (ticket) => this.contents.reader.cache.unpinPack(ticket),
    }));
    this.contents = new CachedContents({
      supply: new HostSupply(host, packs),
      editor,
      cacheBytes: CACHE_BYTES,
      isAlwaysAtHand: false,
      unstoredChanges: () => queue.unstoredChanges(),
      flush: () => this.flush(),
      onReleased: () => packs.collectSoon(),
    });
    this.uploads = new Uploads(host, packs, this.contents);
    this.contents.retain(() => queue.groups.flatMap(dataOf));
    editor.adopt(setterOf(readUpdate(value, bytes, packs).rows));
    editor.observers.add((dir, name, before) => before?.observed && this.#observed.push([dir, name]));
    host.onLeaving = (): void => {
      this.#sendsAtOnce = !host.isCongested;
      this.#sendFarewell(queue.groups.slice(queue.sealed?.groups.length ?? 0));
    };
    host.onNews = (): void => void this.flush().catch(() => undefined);
  }

  enqueue({ steps, bytes }: StepList, kind: GroupKind, waiter?: Waiter): void {
    const group: GuestGroup = { kind, steps, bytes, author: 0, number: 0, waiter, observed: this.#observed };
    if (steps.length) this.#observed = [];
    this.queue.add(group);
    if (this.#sendsAtOnce) this.#sendFarewell([group]);
    if (this.#isRunning) return;
    this.#isRunning = true;
    queueMicrotask(() => void this.#run());
  }

  /** Waits until the groups so far are stored or given up, and the guest is up to date. */
  flush(): Promise<void> {
    return new Promise((resolve, reject) => this.enqueue(new StepList(), 'internal', { resolve, reject }));
  }

  /** A frame that is removed may never run another microtask. What follows a group that cannot be sent stays behind. */
  #sendFarewell(groups: readonly Group[]): void {
    const outgoing = new Outgoing();
    for (const group of groups)
      this.#sendsAtOnce &&= !group.steps[0]?.transaction && !outgoing.add(group as GuestGroup);
    if (outgoing.sent.length) this.#host.sendFarewell(outgoing.text(), outgoing.bytes());
  }

  async #run(): Promise<void> {
    while (this.queue.groups.length) {
      try {
        await this.#exchange();
      } catch (cause) {
        // Without the answer, there is no telling what the host holds.
        this.#host.close(restate(cause, 'port'));
        this.#giveUp(() => true, asFsError(cause));
      }
      if (!this.editor.group) this.#observed = [];
    }
    this.watches.forgetLatecomers();
    this.#isRunning = false;
  }

  async #exchange(): Promise<void> {
    const { queue } = this;
    const first = queue.groups.find(({ steps }) => steps.length);
    if (first && inlineLengthOf(first) > MAX_BYTES) {
      const error = await this.uploads.send(dataOf(first)).catch(asFsError);
      if (error) return this.#refuse(first, error);
    }
    const outgoing = new Outgoing();
    let refusal: FsError | undefined;
    const end = queue.groups.find((group) => (refusal = outgoing.add(group as GuestGroup)));
    if (end && refusal && !outgoing.sent.length) return this.#refuse(end, refusal);
    const answer = this.#host.sync(outgoing.text(), outgoing.bytes());
    const flight = queue.seal(end, ({ groups, changes }): Flight => {
      return { groups, sent: outgoing.sent, changes, tellWatchers: this.watches.prepare(changes, 'this tab') };
    });
    await this.#land(flight, await answer);
  }

  async #land(flight: Flight, { value: outcome, bytes }: Answer<Outcome>): Promise<void> {
    const { editor, queue } = this;
    const { preloads } = this.contents;
    const ownChanges = outcome.isAsForeseen ? flight.changes : [];
    const { rows, alike } = readUpdate(outcome, bytes, this.packs, ownChanges);
    if (preloads.isInUse) await preloads.loadAhead(queue.preview(setterOf(rows)), undefined, alike);
    const unfinished = new Set(flight.sent.slice(outcome.taken));
    for (const { kind, group } of outcome.mishaps) if (kind === 'outdated') unfinished.add(flight.sent[group] as Group);
    // A flush is not done while a group before it is not.
    const firstUnfinished = flight.groups.findIndex((group) => unfinished.has(group));
    const finished = flight.groups.filter((group, index) =>
      group.steps.length ? !unfinished.has(group) : firstUnfinished < 0 || index < firstUnfinished,
    );
    if (outcome.isAsForeseen) this.#confirm(flight, rows);
    else this.#rebase(finished, rows, outcome);
    this.packs.retire(outcome.retired);
    preloads.collectIfDue();
    for (const mishap of outcome.mishaps) {
      if (mishap.kind !== 'outdated') reportMishap(editor, flight.sent[mishap.group] as Group, mishap);
    }
    for (const { steps, waiter } of finished) {
      if (outcome.error && !steps.length) waiter?.reject(fromSentError(outcome.error));
      else waiter?.resolve();
    }
  }

  /** The rows are the guest's own changes, with the host's tickets for their contents. */
  #confirm({ changes, tellWatchers }: Flight, update: readonly Row[]): void {
    // The host sends no row for a folder whose times it saw no need to advance.
    const folders = changes.filter(({ before, entry }) => before?.type === 'directory' && before.id === entry?.id);
    const rows = [...folders.map(({ dir, name, before }) => ({ dir, name, entry: before })), ...update];
    this.queue.confirm();
    if (rows.length) this.queue.rebase(() => this.editor.adopt(setterOf(rows)));
    tellWatchers();
  }

  /** Others have had a part in the rows, so the guest takes them in as it would another tab's changes. */
  #rebase(finished: readonly Group[], rows: readonly Row[], { commitEnds, redirected }: Outcome): void {
    const { editor, queue } = this;
    // Undoing must not take a handle's last writes from a file that it has removed since.
    for (const { steps } of finished) {
      for (const { file } of steps) if (file && !isLinked(editor, file)) file.orphan ??= file.entry;
    }
    queue.take(finished);
    queue.rebase(() => {
      let start = 0;
      for (const end of [...commitEnds, rows.length]) {
        this.watches.adopt(setterOf(rows.slice(start, end)));
        start = end;
      }
      for (const [id, dir, name] of redirected) {
        const entry = editor.get(dir, name);
        if (entry) editor.files.follow(id, { dir, name }, entry);
      }
    });
  }

  /** What is stored must stay a prefix of what was answered, so those that follow an answered group go with it. */
  #refuse(refused: Group, error: FsError): void {
    this.#giveUp((group) => group === refused || (isAnswered(refused) && group.steps.length > 0), error);
  }

  #giveUp(isLost: (group: Group) => boolean, error: FsError): void {
    if (this.queue.giveUp(isLost, error).some(isAnswered)) this.failure = error;
    this.packs.collectSoon();
  }
}

function setterOf(rows: readonly Row[]): (editor: Editor) => void {
  return (editor) => rows.forEach(({ dir, name, entry }) => editor.put(dir, name, entry));
}
