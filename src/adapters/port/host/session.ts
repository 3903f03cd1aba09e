import { type Bytes, concatenate } from '../../../common/bytes.js';
import type { FsError } from '../../../common/fs-error.js';
import { inBackground } from '../../../common/pacing.js';
import { FileSystem } from '../../../core/file-system.js';
import type { Amount } from '../../../core/tree/tallies.js';
import { Quota } from '../../../core/views/quota.js';
import type { View } from '../../../core/views/view.js';
import { DEFAULT_MAX_ENTRIES } from '../protocol/limits.js';
import type { Answer, Request, SentGroup, Welcome } from '../protocol/messages.js';
import { Silence, whenPageGoes } from '../protocol/silence.js';
import { malformed } from '../protocol/values.js';
import { Allowance } from './allowance.js';
import { Batch } from './batch.js';
import { Gate } from './gate.js';
import { Handles } from './handles.js';
import { Publisher } from './publisher.js';

/** How long a guest whose page is going has to send its last changes. */
const FAREWELL_MS = 500;

/** Serves one guest, from its greeting until either side closes. */
export class Session {
  readonly #view: View;
  readonly #fs: FileSystem;
  readonly #gate: Gate;
  readonly #handles: Handles;
  readonly #allowance: Allowance;
  readonly #silence: Silence;
  readonly #farewell: { readonly groups: readonly SentGroup[]; readonly bytes: Bytes }[] = [];
  #publisher: Publisher | undefined;
  /** The latest batch. */
  #syncing: Promise<unknown> | undefined;
  #isEnding = false;
  /** The latest batch was not run to its end. */
  #hasLeftGroups = false;
  /** Checks and compactions go through the whole store, so they run one at a time. */
  #chores: Promise<unknown> = Promise.resolve();
  /** The guest has been told of news, or is about to be. */
  #isTelling = false;

  constructor(shared: View, port: MessagePort, timeout: number, onClosed: (error: FsError | undefined) => void) {
    const view = (this.#view = shared.derive({ quotas: quotasOf(shared) }));
    const handles = (this.#handles = new Handles(view));
    this.#allowance = new Allowance(view.workspace, () => this.#publisher?.rowsSet ?? 0);
    this.#fs = FileSystem.over(view);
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
      matters: () => handles.holdsAny && !this.#syncing,
      probe: () => this.#gate.notify('ping'),
      timedOut: () => handles.releaseAll(),
    });
    view.onClose(whenPageGoes(() => this.close()));
    view.onClose(() => {
      this.#gate.close();
      this.#silence.stop();
      this.#publisher?.close();
      this.#publisher = undefined;
      // Steps that wait to be stored may yet run again, and need their uploads.
      void (this.#syncing ?? Promise.resolve()).then(() => handles.releaseAll());
    });
  }

  close(): void {
    this.#gate.close();
  }

  /** Collects the last groups of a guest whose page is going. They make one batch, after which the share ends. */
  #takeFarewell(groups: readonly SentGroup[], bytes: Bytes): void {
    if (groups.some(({ reads }) => reads)) throw malformed('a change that is no transaction');
    if (!this.#farewell.length) inBackground(setTimeout(() => void this.#endAfterFarewell(), FAREWELL_MS));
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
    if (request.type === 'read') return this.#handles.read(request.ranges);
    return this.#valueFor(request, bytes).then((value) => ({ value }));
  }

  async #valueFor(request: Request, bytes: Bytes): Promise<unknown> {
    const fs = this.#fs;
    switch (request.type) {
      case 'upload':
        return this.#handles.upload(bytes);
      case 'holes':
        return this.#handles.holesIn(request.handle);
      case 'release':
        return request.handles.forEach((handle) => this.#handles.release(handle));
      case 'usage':
        return (await fs.usage()).available;
      case 'compact':
        return this.#inTurn(() => fs.compact());
      case 'check':
        // Damage without a path may lie anywhere.
        return (await this.#inTurn(() => fs.check())).filter(({ path }) => path);
      default:
        return this.#view.backend.scheduler.standBack();
    }
  }

  #welcome(): Answer<Welcome> {
    const view = this.#view;
    this.#publisher = new Publisher(view, this.#handles, () => this.#tellSoon());
    const { update, bytes } = this.#publisher.takeUpdate();
    // Those of the folders around it count what the guest cannot see.
    const own = view.quotas.filter(({ root }) => root.depth === view.root.depth);
    const limit = (measure: keyof Amount): number => Math.min(...own.map((quota) => quota.limit[measure]));
    const fields = { name: view.backend.name, isNew: view.backend.isNew, readOnly: view.readOnly };
    return { value: { ...update, ...fields, quota: limit('bytes'), maxEntries: limit('entries') }, bytes };
  }

  #sync(publisher: Publisher, groups: readonly SentGroup[], bytes: Bytes): Promise<Answer> {
    if (this.#syncing) throw malformed('one batch at a time');
    this.#isTelling = true;
    const parts = { view: this.#view, publisher, handles: this.#handles, allowance: this.#allowance };
    const outcome = new Batch(parts, bytes).run(groups);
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

  #inTurn<T>(chore: () => Promise<T>): Promise<T> {
    const result = this.#chores.then(chore);
    this.#chores = result.catch(() => undefined);
    return result;
  }
}

/** Every name takes memory in the host, so a share always has a limit on them. */
function quotasOf({ quotas, root, workspace }: View): readonly Quota[] {
  if (quotas.some(({ limit }) => limit.entries !== Infinity)) return quotas;
  return [...quotas, new Quota(workspace.editor, root, { bytes: Infinity, entries: DEFAULT_MAX_ENTRIES })];
}
