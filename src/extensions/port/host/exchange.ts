import type { Bytes } from '../../../common/bytes.js';
import { FsError } from '../../../common/fs-error.js';
import {
  Arena,
  BACKLINK,
  Editor,
  type Group,
  lengthOf,
  markObserved,
  Overlay,
  overwriteRope,
  readBack,
  replay,
  ROOT,
  type Rope,
  sliceRope,
  type Step,
  StepList,
  traceOf,
  type Tree,
  type View,
} from '../../../engine.js';
import {
  type Answer,
  INLINE,
  type Mishap,
  type Outcome,
  portError,
  type SentGroup,
  type SentReads,
  type SentStep,
  toSentError,
} from '../protocol/messages.js';
import type { Allowance } from './allowance.js';
import type { Tickets, Upload } from './contents/tickets.js';
import { GuestFiles } from './guest-files.js';
import { GuestStep, type Supervisor } from './guest-step.js';
import type { Publisher } from './publisher.js';

/** A change may be dated this long before it arrives. Any later than now, and it would date the host's next ones too. */
const MAX_AGE_MS = 60_000;

const OUTDATED = portError('EAGAIN', 'what the transaction read has changed');

export interface ExchangeParts {
  readonly view: View;
  readonly publisher: Publisher;
  readonly tickets: Tickets;
  readonly allowance: Allowance;
}

/** Runs the groups of one `sync` through the shared view, and tells the guest what came of them. */
export class Exchange {
  readonly #view: View;
  readonly #editor: Editor;
  readonly #publisher: Publisher;
  readonly #tickets: Tickets;
  readonly #allowance: Allowance;
  readonly #files: GuestFiles;
  readonly #arena = new Arena();
  /** By path. Appends to one file lie side by side, and so make one extent. */
  readonly #appendArenas = new Map<string, Arena>();
  readonly #mishaps: Mishap[] = [];
  /** The bytes of the message that no step has taken yet. */
  #inline: Uint8Array;
  /** A step was left out or rescued. */
  #hasStrayed = false;
  /** The last failure of a step. */
  #culprit: { readonly error: unknown; readonly step: number } | undefined;

  constructor({ view, publisher, tickets, allowance }: ExchangeParts, inline: Bytes) {
    this.#allowance = allowance;
    this.#view = view;
    this.#editor = view.workspace.editor;
    this.#publisher = publisher;
    this.#tickets = tickets;
    this.#files = new GuestFiles(view, publisher);
    this.#inline = inline;
  }

  async run(groups: readonly SentGroup[]): Promise<Answer<Outcome>> {
    const view = this.#view;
    const publisher = this.#publisher;
    const allowance = this.#allowance;
    const commits: Promise<unknown>[] = [];
    let taken = 0;
    allowance.beginExchange();
    if (groups.length) publisher.keepsCommitsApart = false;
    try {
      for (const group of groups) {
        if (allowance.mustWait) await allowance.wait();
        if (view.closed || allowance.isExchangeFull || (group.reads && !this.#knowsWhatGuestRead(taken))) break;
        const commit = allowance.spend(() => this.#apply(group, taken++));
        if (commit) commits.push(commit);
        if (this.#mishaps.at(-1)?.kind === 'outdated') break;
      }
      const [error] = await Promise.all([allowance.store().catch(toSentError), ...commits]);
      view.call('sync');
      const isAsForeseen = taken === groups.length && this.#isAsForeseen;
      const { update, bytes } = publisher.takeUpdate();
      // A transaction that was sent back must find the host as the guest then has it.
      publisher.keepsCommitsApart = taken === groups.length;
      const fields = { taken, isAsForeseen, mishaps: this.#mishaps, redirected: this.#files.redirected() };
      return { value: { ...update, ...fields, error: error ?? undefined }, bytes };
    } finally {
      this.#files.close();
    }
  }

  get #isAsForeseen(): boolean {
    return !this.#hasStrayed && !this.#mishaps.length && this.#publisher.isUndisturbed;
  }

  /** The first group read the published rows. A later one read the live rows, if all has gone as the guest foresaw. */
  #knowsWhatGuestRead(index: number): boolean {
    return index ? this.#isAsForeseen : !this.#publisher.hasUnsentRows;
  }

  #apply(sent: SentGroup, index: number): Promise<void> | undefined {
    const { workspace } = this.#view;
    const refuse = (error: unknown): void => {
      const step = this.#culprit?.error === error ? this.#culprit?.step : undefined;
      this.#report(error === OUTDATED ? 'outdated' : sent.kind === 'awaited' ? 'refused' : 'lost', index, step, error);
    };
    // Even a group that is refused takes its bytes out of the message.
    const commands = sent.steps.map((step, position) => this.#stepOf(step, index, position));
    try {
      if (this.#view.readOnly) throw portError('EROFS', undefined);
      commands.forEach((step, position) => this.#giveTrace(step, sent.steps[position] as SentStep));
    } catch (error) {
      return void refuse(error);
    }
    const steps: Step[] = commands;
    if (sent.reads) steps.unshift(this.#guardOf(sent.reads, index ? this.#editor : this.#publisher.published));
    for (const [guestDir, name] of sent.observed) {
      const entry = guestDir ? this.#entryAt(guestDir, name) : this.#view.root.find(this.#editor)?.entry;
      if (entry) markObserved(entry);
    }
    const waiter = { resolve: (): void => undefined, reject: refuse };
    const group: Group = { kind: sent.kind, steps, bytes: 0, author: 0, number: 0, waiter };
    if (!replay(this.#editor, group)) return undefined;
    const list = new StepList();
    for (const step of group.steps) list.add(group.kind === 'rescued' ? asRescue(step) : step);
    if (group.kind === 'rescued') this.#hasStrayed = true;
    if (group.kind === 'awaited') return workspace.commit(list).catch(refuse);
    workspace.commitLater(list);
    return undefined;
  }

  #entryAt(guestDir: number, name: string): ReturnType<Tree['get']> {
    const dir = this.#publisher.directoryOf(guestDir);
    return dir === undefined ? undefined : this.#editor.get(dir, name);
  }

  /** A step that fails unless the rows that a transaction read are still as they are in `seen`. */
  #guardOf({ rows, listed }: SentReads, seen: Tree): Step {
    const publisher = this.#publisher;
    const overlay = new Overlay(seen);
    for (const [guestDir, name] of rows) {
      const dir = guestDir === ROOT && name === BACKLINK ? undefined : publisher.directoryOf(guestDir);
      if (dir !== undefined) overlay.get(dir, name);
    }
    for (const dir of new Set(listed.map((guestDir) => publisher.directoryOf(guestDir)))) {
      if (dir !== undefined) overlay.each(dir, () => undefined);
    }
    const run = (editor: Editor): void => {
      this.#allowance.beginStep();
      this.#allowance.charge(overlay.reads().rows.length);
      if (!publisher.hasSameTop || !overlay.holdsFor(editor)) throw OUTDATED;
    };
    // A host that is itself a guest passes the reads on.
    return { run, isGuests: true, transaction: { overlay, steps: [] } };
  }

  #stepOf(sent: SentStep, group: number, position: number): GuestStep {
    const view = this.#view;
    const uploads: (Upload | undefined)[] = [];
    const [call, command] = readBack(sent, {
      editor: this.#editor,
      root: view.root,
      operation: sent.command.kind,
      data: this.#dataOf(sent, uploads),
      file: sent.file && this.#files.get(sent.file[2]).file,
    });
    return new GuestStep(call, command, this.#supervisorOf(sent, group, position, uploads));
  }

  #giveTrace(step: GuestStep, sent: SentStep): void {
    const arrival = Date.now();
    const now = Math.min(Math.max(sent.now, arrival - MAX_AGE_MS), arrival);
    const ids = sent.ids.map((id) => this.#publisher.aliases.add(id));
    const isKnown = !this.#hasStrayed && !this.#mishaps.length && this.#publisher.hasSameTop;
    step.trace = traceOf({ ...sent, now, ids }, step.call, isKnown ? this.#publisher.changedByOthers : undefined);
    if (step.trace.unnamedIds && step.trace.unnamedIds.length < ids.length) this.#hasStrayed = true;
  }

  /** Adds the uploads that it uses to `uploads`, and undefined for a range that names none. */
  #dataOf({ data: ranges = [], command, path, file }: SentStep, uploads: (Upload | undefined)[]): Rope {
    let data: Rope;
    for (const [ticket, offset, length] of ranges) {
      let part: Rope;
      if (ticket !== INLINE) {
        const upload = this.#tickets.uploadOf(ticket);
        part = sliceRope(upload?.contents, offset, offset + length);
        uploads.push(lengthOf(part) === length ? upload : undefined);
      } else if (command.kind === 'write' && file) {
        const target = this.#files.get(file[2]);
        part = target.arena.copyGrowing(this.#take(length), command.position === target.endOfLastWrite);
        target.endOfLastWrite = command.position === undefined ? undefined : command.position + length;
      } else if (command.kind === 'writeFile' && command.append) {
        const arena = this.#appendArenas.get(path) ?? new Arena();
        this.#appendArenas.set(path, arena);
        part = arena.copyGrowing(this.#take(length), true);
      } else part = this.#arena.copy(this.#take(length), this.#view.backend.contents.prepare);
      data = data ? overwriteRope(data, data.length, part) : part;
    }
    return data;
  }

  #take(length: number): Uint8Array {
    const bytes = this.#inline.subarray(0, length);
    this.#inline = this.#inline.subarray(length);
    return bytes;
  }

  #supervisorOf(sent: SentStep, group: number, step: number, uploads: readonly (Upload | undefined)[]): Supervisor {
    const publisher = this.#publisher;
    const supervise = <T>(work: () => T): T => {
      publisher.isGuestsTurn = true;
      try {
        this.#allowance.beginStep();
        for (const upload of uploads.length > 1 ? new Set(uploads) : uploads) checkStaged(this.#editor, upload);
        if (sent.file) this.#files.find(sent.file, sent.command.kind === 'open');
        return work();
      } catch (error) {
        this.#culprit = { error, step };
        throw error;
      } finally {
        publisher.isGuestsTurn = false;
      }
    };
    return {
      view: this.#view,
      allowance: this.#allowance,
      supervise,
      skipped: () => void (this.#hasStrayed = true),
      failed: (error) => this.#report('lost', group, step, error),
      conflicted: (error, savedAs) => this.#report('conflict', group, step, error, this.#view.innerPath(savedAs)),
    };
  }

  #report(kind: Mishap['kind'], group: number, step: number | undefined, error: unknown, savedAs?: string): void {
    this.#mishaps.push({ kind, group, step, error: toSentError(error), savedAs });
  }
}

/** Several steps may use one upload, so claiming it is only tried out. It goes when the guest releases it. */
function checkStaged(editor: Editor, upload: Upload | undefined): void {
  if (!upload) throw new FsError('ESTALE', 'write', '', { reason: 'the host no longer keeps what was sent ahead' });
  const trial = new Editor(new Overlay(editor));
  trial.atomically(() => upload.staging.claim(trial));
}

/** From here on the step only keeps its bytes, however often it runs. */
function asRescue(step: Step): Step {
  const rescue = (): string | undefined => step.rescue?.();
  return { run: rescue, rescue, isGuests: true, bytes: step.bytes, origin: step.origin, trace: step.trace };
}
