import { FsError } from '../common/fs-error.js';
import type { Rope } from '../core/contents/rope.js';
import type { Editor } from '../core/tree/editor.js';
import { STEP_BYTES, type StepList } from '../core/tree/step.js';
import type { Problem } from '../core/types.js';
import { TransactionScheduler } from '../core/views/transaction-scheduler.js';
import type { Watches } from '../core/watch/watches.js';
import type { Backend, Staging, Workspace } from '../core/workspace.js';
import type { Head } from './format/log-record.js';
import type { Batch } from './journal/batch.js';
import { isUsers } from './journal/group.js';
import { Journal } from './journal/journal.js';
import { adoptStrays, createLayout } from './journal/layout.js';
import { StagingArea } from './journal/staging-area.js';
import { checkStore } from './maintenance/check.js';
import { Housekeeper } from './maintenance/housekeeper.js';
import { Shelf } from './packs/shelf.js';
import { StoredContents } from './packs/stored-contents.js';
import type { Peers, Store } from './store.js';
import { checkSound, openImage, type State } from './table/image.js';
import { Lease } from './tabs/lease.js';
import { TUNING, type Tuning } from './tuning.js';

export interface VolumeOptions {
  readonly name: string;
  /** It may still be opening. */
  readonly store: Store | Promise<Store>;
  readonly peers?: Peers | undefined;
  readonly deferred?: boolean;
  readonly readOnly?: boolean | undefined;
  readonly recover?: boolean | undefined;
  /** Keep every pack open, for synchronous reads. */
  readonly syncReads?: boolean | undefined;
  readonly cacheBytes?: number | undefined;
  /** How much may wait in memory for a commit, beyond a first change of any size. */
  readonly maxUnstoredBytes?: number | undefined;
  readonly tuning?: Tuning;
}

/** Opens the file system in a store, making it first if the store is empty. Owns the store and peers from here on. */
export async function openVolume(options: VolumeOptions): Promise<Volume> {
  const lease = new Lease(options.peers, (options.tuning ?? TUNING).leaseReach);
  let store: Store | undefined;
  try {
    [store] = await Promise.all([options.store, lease.reachEverything()]);
    const state = await store.load(openImage);
    if (!options.recover) checkSound(state);
    const shelf = options.syncReads ? new Shelf(store) : undefined;
    await shelf?.stock((await store.listPacks()).map(({ id }) => id));
    const volume = new Volume(state, { store, lease, shelf }, options);
    await volume.start(state);
    return volume;
  } catch (error) {
    store?.close();
    lease.end();
    throw error;
  }
}

/** Joins the parts of the storage layer into what the core stands on. */
export class Volume implements Workspace, Backend {
  readonly backend = this;
  readonly name: string;
  readonly isNew: boolean;
  readonly deferred: boolean;
  readonly readOnly: boolean;
  readonly maxUnstoredBytes: number;
  readonly store: Store;
  readonly journal: Journal;
  readonly editor: Editor;
  readonly watches: Watches;
  readonly contents: StoredContents;
  readonly scheduler: TransactionScheduler;
  /** Called when the store is lost, and the volume closes by itself. */
  onLost: (() => void) | undefined;
  /** Called when changes join or leave those that wait to be stored. */
  onQueueChanged: (() => void) | undefined;
  /** Run when it has closed. */
  readonly whenClosed: (() => void)[] = [];
  readonly #peers: Peers | undefined;
  readonly #lease: Lease;
  readonly #staging: StagingArea;
  readonly #housekeeper: Housekeeper;
  /** A recovered tree is patched in memory, and takes in nothing more. */
  readonly #isRecovered: boolean;
  #closedBy: FsError | undefined;
  #closing: Promise<void> | undefined;

  constructor(state: State, parts: { store: Store; lease: Lease; shelf: Shelf | undefined }, options: VolumeOptions) {
    const { store, lease } = parts;
    const { peers, tuning = TUNING } = options;
    const readOnly = !!(options.readOnly || options.recover);
    const journal = new Journal(state, {
      store,
      tuning,
      lease,
      readOnly,
      provisioner: {
        beforeAdopting: (preview, packs) => this.contents.beforeAdopting(preview, packs),
        whenSealed: (preview) => this.contents.whenSealed(preview),
      },
      listener: {
        committed: (batch) => this.#committed(batch),
        adopted: (previous, wantsTurn) => this.#adopted(previous, wantsTurn),
        queueChanged: () => this.onQueueChanged?.(),
        makeRoom: (refused, catchUp) => this.#housekeeper.makeRoom(refused, catchUp),
      },
    });
    const contents = new StoredContents(journal, { ...parts, cacheBytes: options.cacheBytes });
    const staging = new StagingArea(journal, lease);
    lease.openContents = (): Rope[] => journal.editor.files.contents();
    journal.editor.files.onOpened = (): void => lease.renewSoon();
    this.name = options.name;
    this.isNew = !state.head.position && !state.damage.length;
    this.deferred = !!options.deferred;
    this.readOnly = readOnly;
    this.store = store;
    this.journal = journal;
    this.editor = journal.editor;
    this.watches = journal.watches;
    this.contents = contents;
    this.scheduler = new TransactionScheduler(() => (peers && !readOnly ? journal.askForTurn() : this.refresh()));
    this.#peers = peers;
    this.#lease = lease;
    this.#staging = staging;
    this.#housekeeper = new Housekeeper({ store, journal, lease, contents, staging, tuning, peers });
    this.maxUnstoredBytes = options.maxUnstoredBytes ?? Infinity;
    this.#isRecovered = state.damage.length > 0;
  }

  get closedBy(): FsError | undefined {
    return this.#closedBy;
  }

  get failure(): FsError | undefined {
    return this.journal.failure;
  }

  get hasUnstoredChanges(): boolean {
    return !!this.editor.group?.steps.length || this.journal.queue.groups.some(isUsers);
  }

  hasRoomFor(bytes: number): boolean {
    const { queue } = this.journal;
    // Contents that wait do not keep out a step without any, so that a program that was refused can clean up.
    if (!bytes) return queue.groups.length * STEP_BYTES < this.maxUnstoredBytes;
    const waiting = queue.bytes + (this.editor.group?.bytes ?? 0);
    return !waiting || waiting + bytes <= this.maxUnstoredBytes;
  }

  async start(state: State): Promise<void> {
    const { editor, journal } = this;
    this.store.onLost = (reason): void => {
      this.#closedBy ??= reason;
      this.onLost?.();
      void this.close();
    };
    this.#lease.advanceTo(journal.head.position);
    this.#lease.narrow();
    this.#meetPeers();
    if (!this.readOnly) {
      if (this.isNew) await journal.edit({ run: createLayout });
      this.#housekeeper.whenIdle();
    } else if (this.#isRecovered || this.isNew) {
      editor.perform({ run: () => adoptStrays(editor, state.tree) });
      editor.takeChanges();
    }
  }

  commitLater(steps: StepList): void {
    this.journal.commitLater(steps);
  }

  commit(steps: StepList): Promise<void> {
    return steps.steps.length ? this.journal.commit(steps) : this.flush();
  }

  flush(): Promise<void> {
    return this.#isRecovered ? Promise.resolve() : this.journal.flush();
  }

  /** One queue serves both directions, so this tab's changes are stored on the way. */
  refresh(): Promise<void> {
    return this.flush();
  }

  stage(): Staging {
    return this.#staging.begin();
  }

  compact(): Promise<void> {
    return this.#housekeeper.compact();
  }

  async check(): Promise<Problem[]> {
    await this.flush().catch(() => undefined);
    return checkStore(this.store);
  }

  availableBytes(): Promise<number> {
    return this.store.availableBytes();
  }

  persist(): Promise<boolean> {
    return this.store.persist();
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#shutDown());
  }

  /** Only after the load, so that their answers tell of whatever they stored during it. */
  #meetPeers(): void {
    const peers = this.#peers;
    if (!peers) return;
    const catchUpTo = async (position: number): Promise<void> => {
      if (position > this.journal.head.position) await this.refresh().catch(() => undefined);
    };
    peers.onHint = (position): void => void catchUpTo(position);
    peers.onAsked = (position): void => void catchUpTo(position).then(() => this.#lease.renew());
    peers.greet();
  }

  #committed(batch: Batch): void {
    for (const pack of batch.commit.packs) this.contents.reader.remember(pack);
    this.contents.afterCommit();
    this.#peers?.announce(batch.head.position);
    this.#housekeeper.afterCommit(batch);
  }

  #adopted(previous: Head, wantsTurn: boolean): void {
    const { contents } = this;
    contents.afterCommit();
    if (wantsTurn) this.scheduler.standBack();
    if (this.journal.head.ledger.sweeps !== previous.ledger.sweeps) contents.afterSweep().catch(() => undefined);
    if (!this.readOnly) this.#housekeeper.afterAnotherTab();
  }

  async #shutDown(): Promise<void> {
    if (!this.#closedBy) await this.flush().catch(() => undefined);
    await this.#housekeeper.stop(!this.#closedBy && !this.readOnly);
    this.#closedBy ??= new FsError('EBADF', 'close', '', { reason: 'the file system is closed' });
    for (const cleanup of this.whenClosed) cleanup();
    this.#lease.end();
    this.contents.close();
    this.store.close();
  }
}
