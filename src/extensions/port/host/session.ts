import { type Bytes, concatenate } from '../../../common/bytes.js';
import type { FsError } from '../../../common/fs-error.js';
import { FileSystem, type View } from '../../../engine.js';
import type { Answer, Request, SentGroup, Welcome } from '../protocol/messages.js';
import { Silence, whenPageGoes } from '../protocol/silence.js';
import { malformed } from '../protocol/values.js';
import { Allowance } from './allowance.js';
import { Chores } from './chores.js';
import { Reads } from './contents/reads.js';
import { Tickets } from './contents/tickets.js';
import { Exchange } from './exchange.js';
import { Gate } from './gate.js';
import { Publisher } from './publisher.js';
import { lowestOf, shareQuotaOf } from './share-quota.js';

/** A guest whose page is going has sent its last changes once it is silent for this long. */
const FAREWELL_MS = 500;

/** Serves one guest, from its greeting until either side closes. */
export class Session {
  readonly #view: View;
  /** With only the limits that the host has set. */
  readonly #sandbox: View;
  readonly #gate: Gate;
  readonly #tickets: Tickets;
  readonly #reads: Reads;
  readonly #allowance: Allowance;
  readonly #chores = new Chores();
  readonly #silence: Silence;
  readonly #farewell: { readonly groups: readonly SentGroup[]; readonly bytes: Bytes }[] = [];
  #silenceAfterFarewell: Silence | undefined;
  #publisher: Publisher | undefined;
  /** The latest exchange. */
  #syncing: Promise<unknown> | undefined;
  #isEnding = false;
  /** The latest exchange was not run to its end. */
  #hasLeftGroups = false;
  /** The guest has been told of news, or is about to be. */
  #isTelling = false;

  constructor(shared: View, port: MessagePort, timeout: number, onClosed: (error: FsError | undefined) => void) {
    const quota = shareQuotaOf(shared);
    const view = (this.#view = shared.derive({ quotas: [...shared.quotas, quota] }));
    const limit = { bytes: lowestOf(view.quotas, 'bytes'), extents: quota.maxOverhead.extents };
    const tickets = (this.#tickets = new Tickets(view, limit));
    this.#sandbox = view.derive({ quotas: shared.quotas });
    this.#reads = new Reads(view, tickets);
    this.#allowance = new Allowance(view.workspace);
    this.#gate = new Gate(port, {
      requested: (request, bytes) => this.#serve(request, bytes),
      leaving: (groups, bytes) => this.#takeFarewell(groups, bytes),
      vanished: () => void this.#endAfterFarewell(),
      closed: (error) => {
        view.close();
        onClosed(error);
      },
    });
    // A guest that is only busy finds its connection intact.
    this.#silence = new Silence(timeout, {
      matters: () => tickets.holdsAny && !this.#syncing,
      probe: () => this.#gate.notify('ping'),
      timedOut: () => tickets.releaseAll(),
    });
    view.onClose(whenPageGoes(() => this.close()));
    view.onClose(() => {
      this.#gate.close();
      this.#silence.stop();
      this.#silenceAfterFarewell?.stop();
      this.#publisher?.close();
      this.#publisher = undefined;
      // Steps that wait to be stored may yet run again, and need their uploads.
      void (this.#syncing ?? Promise.resolve()).then(() => tickets.releaseAll());
    });
  }

  close(): void {
    this.#gate.close();
  }

  /** Collects the last groups of a guest whose page is going. They make one exchange, after which the share ends. */
  #takeFarewell(groups: readonly SentGroup[], bytes: Bytes): void {
    if (groups.some(({ reads }) => reads)) throw malformed('a change that is no transaction');
    const listener = { matters: () => true, timedOut: () => void this.#endAfterFarewell() };
    (this.#silenceAfterFarewell ??= new Silence(FAREWELL_MS, listener)).break();
    this.#farewell.push({ groups, bytes });
  }

  async #endAfterFarewell(): Promise<void> {
    if (this.#isEnding) return;
    this.#isEnding = true;
    await this.#syncing;
    const groups = this.#farewell.flatMap((message) => message.groups);
    // What is stored must stay a prefix of what the guest did.
    if (this.#publisher && groups.length && !this.#hasLeftGroups) {
      const bytes = concatenate(this.#farewell.map((message) => message.bytes));
      await this.#sync(this.#publisher, groups, bytes).catch(() => undefined);
    }
    this.close();
  }

  #serve(request: Request, bytes: Bytes): Promise<Answer> {
    const publisher = this.#publisher;
    this.#silence.break();
    if (this.#farewell.length) throw malformed('nothing more');
    if (request.type === 'ping') return Promise.resolve({ value: undefined });
    if ((request.type === 'hello') === !!publisher) throw malformed('one greeting, before all else,');
    if (!publisher) return Promise.resolve(this.#welcome());
    if (request.type === 'sync') return this.#sync(publisher, request.groups, bytes);
    if (request.type === 'read') return this.#reads.serve(request.ranges);
    return this.#valueFor(request, bytes).then((value) => ({ value }));
  }

  async #valueFor(request: Request, bytes: Bytes): Promise<unknown> {
    const fs = FileSystem.over(this.#sandbox);
    switch (request.type) {
      case 'upload':
        return this.#tickets.upload(bytes);
      case 'holes':
        return this.#tickets.holesIn(request.handle);
      case 'release':
        return request.handles.forEach((ticket) => this.#tickets.release(ticket));
      case 'usage':
        return (await fs.usage()).available;
      case 'compact':
        return this.#chores.run('compact', () => fs.compact());
      case 'check':
        // Damage without a path may lie anywhere.
        return (await this.#chores.run('check', () => fs.check())).filter(({ path }) => path);
      default:
        return this.#view.backend.scheduler.standBack();
    }
  }

  #welcome(): Answer<Welcome> {
    const view = this.#view;
    this.#publisher = new Publisher(view, this.#tickets, () => this.#tellSoon());
    const { update, bytes } = this.#publisher.takeUpdate();
    // Those of the folders around it count what the guest cannot see.
    const own = ({ quotas }: View): View['quotas'] => quotas.filter(({ root }) => root.depth === view.root.depth);
    const limits = { quota: lowestOf(own(this.#sandbox), 'bytes'), maxEntries: lowestOf(own(view), 'entries') };
    const fields = { name: view.backend.name, isNew: view.backend.isNew, readOnly: view.readOnly };
    return { value: { ...update, ...fields, ...limits }, bytes };
  }

  #sync(publisher: Publisher, groups: readonly SentGroup[], bytes: Bytes): Promise<Answer> {
    if (this.#syncing) throw malformed('one exchange at a time');
    this.#isTelling = true;
    const parts = { view: this.#view, publisher, tickets: this.#tickets, allowance: this.#allowance };
    const outcome = new Exchange(parts, bytes).run(groups);
    const finish = (taken: number): void => {
      this.#hasLeftGroups = taken < groups.length;
      this.#syncing = undefined;
      this.#isTelling = false;
      this.#tellSoon();
    };
    this.#syncing = outcome.then(
      ({ value }) => finish(value.taken),
      () => finish(0),
    );
    return outcome;
  }

  #tellSoon(): void {
    if (this.#isTelling) return;
    this.#isTelling = true;
    queueMicrotask(() => {
      if (this.#syncing) return;
      if (this.#publisher?.hasNews) this.#gate.notify('news');
      else this.#isTelling = false;
    });
  }
}
