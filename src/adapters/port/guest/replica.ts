import { type FsError, restate } from '../../../common/fs-error.js';
import type { Change } from '../../../core/tree/change-set.js';
import { Editor } from '../../../core/tree/editor.js';
import { isLinked } from '../../../core/tree/open-file.js';
import { Overlay } from '../../../core/tree/overlay.js';
import { StepList } from '../../../core/tree/step.js';
import type { Row } from '../../../core/tree/tree.js';
import { Watches } from '../../../core/watch/watches.js';
import { asFsError, type Group, type GroupKind, isAnswered, type Waiter } from '../../../storage/journal/group.js';
import type { Preview } from '../../../storage/journal/journal.js';
import { Queue } from '../../../storage/journal/queue.js';
import { MAX_BYTES } from '../protocol/limits.js';
import { type Answer, fromSentError, type Outcome, type SentPlace, type Welcome } from '../protocol/messages.js';
import { SharedTree } from '../protocol/shared-tree.js';
import { readUpdate } from './incoming.js';
import type { Link } from './link.js';
import { reportMishap } from './mishaps.js';
import { dataOf, type GuestGroup, inlineLengthOf, Outgoing } from './outgoing.js';
import { RemoteContents } from './contents/remote-contents.js';
import { Uploads } from './contents/uploads.js';
import { Versions } from './contents/versions.js';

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
 * One batch is with the host at a time, and every update is the answer to one.
 */
export class Replica {
  readonly editor = new Editor(new SharedTree());
  readonly queue = new Queue(this.editor);
  readonly watches = new Watches(this.editor);
  readonly versions: Versions;
  readonly contents: RemoteContents;
  readonly uploads: Uploads;
  /** The latest failure that took back changes that were already answered. */
  failure: FsError | undefined;
  readonly #link: Link;
  /** The rows that were looked at before the next group changed them. */
  #observed: SentPlace[] = [];
  #isRunning = false;
  /** The page is going, and all groups so far have been sent. */
  #sendsAtOnce = false;

  constructor(link: Link, { value, bytes }: Answer<Welcome>) {
    const { editor, queue } = this;
    this.#link = link;
    this.versions = new Versions(link);
    this.contents = new RemoteContents(link, editor, this.versions, () => this.flush());
    this.uploads = new Uploads(link, this.versions, this.contents);
    this.versions.pin(() => queue.groups.flatMap(dataOf));
    setRows(editor, readUpdate(value, bytes, this.versions).rows);
    editor.observers.add((dir, name, before) => before?.observed && this.#observed.push([dir, name]));
    link.onLeaving = (): void => {
      this.#sendsAtOnce = !link.isCongested;
      this.#sendFarewell(queue.groups.slice(queue.sealed?.groups.length ?? 0));
    };
    link.onNews = (): void => void this.flush().catch(() => undefined);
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
    if (outgoing.sent.length) this.#link.sendFarewell(outgoing.text(), outgoing.bytes());
  }

  async #run(): Promise<void> {
    while (this.queue.groups.length) {
      try {
        await this.#exchange();
      } catch (cause) {
        // Without the answer, there is no telling what the host holds.
        this.#link.close(restate(cause, 'port'));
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
    const answer = this.#link.sync(outgoing.text(), outgoing.bytes());
    const flight = queue.seal(end, ({ groups, changes }): Flight => {
      return { groups, sent: outgoing.sent, changes, tellWatchers: this.watches.prepare(changes, 'this tab') };
    });
    await this.#land(flight, await answer);
  }

  async #land(flight: Flight, { value: outcome, bytes }: Answer<Outcome>): Promise<void> {
    const { editor, contents } = this;
    const ownChanges = outcome.isAsForeseen ? flight.changes : [];
    const { rows, foreseen } = readUpdate(outcome, bytes, this.versions, ownChanges);
    if (contents.hasPreloads) await contents.provideFor(this.#preview(rows), outcome.patches, foreseen);
    const unfinished = new Set(flight.sent.slice(outcome.taken));
    for (const { kind, group } of outcome.mishaps) if (kind === 'outdated') unfinished.add(flight.sent[group] as Group);
    // A flush is not done while a group before it is not.
    const firstUnfinished = flight.groups.findIndex((group) => unfinished.has(group));
    const finished = flight.groups.filter((group, index) =>
      group.steps.length ? !unfinished.has(group) : firstUnfinished < 0 || index < firstUnfinished,
    );
    if (outcome.isAsForeseen) this.#confirm(flight, rows);
    else this.#rebase(finished, rows, outcome);
    this.versions.retire(outcome.retired);
    for (const mishap of outcome.mishaps) {
      if (mishap.kind !== 'outdated') reportMishap(editor, flight.sent[mishap.group] as Group, mishap);
    }
    for (const { steps, waiter } of finished) {
      if (outcome.error && !steps.length) waiter?.reject(fromSentError(outcome.error));
      else waiter?.resolve();
    }
  }

  /** The rows are the guest's own changes, with the host's handles for their contents. */
  #confirm({ changes, tellWatchers }: Flight, update: readonly Row[]): void {
    // The host sends no row for a folder whose times it saw no need to advance.
    const folders = changes.filter(({ before, entry }) => before?.type === 'directory' && before.id === entry?.id);
    const rows = [...folders.map(({ dir, name, before }) => ({ dir, name, entry: before })), ...update];
    this.queue.confirm();
    if (rows.length) this.queue.rebase(() => setRows(this.editor, rows));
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
        this.watches.prepare(setRows(editor, rows.slice(start, end)), 'another tab')();
        start = end;
      }
      for (const [id, dir, name] of redirected) {
        const entry = editor.get(dir, name);
        if (entry) editor.files.follow(id, { dir, name }, entry);
      }
    });
  }

  #preview(rows: readonly Row[]): Preview {
    const tree = new Editor(new Overlay(this.editor));
    tree.undo(this.queue.unstoredChanges());
    return { tree, changes: setRows(tree, rows) };
  }

  /** What is stored must stay a prefix of what was answered, so those that follow an answered group go with it. */
  #refuse(refused: Group, error: FsError): void {
    this.#giveUp((group) => group === refused || (isAnswered(refused) && group.steps.length > 0), error);
  }

  #giveUp(isLost: (group: Group) => boolean, error: FsError): void {
    if (this.queue.giveUp(isLost, error).some(isAnswered)) this.failure = error;
    this.versions.collectSoon();
  }
}

function setRows(editor: Editor, rows: readonly Row[]): Change[] {
  return editor.adopt(() => {
    for (const { dir, name, entry } of rows) editor.put(dir, name, entry);
  });
}
