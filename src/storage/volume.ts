import { FsError } from '../common/fs-error.js';
import { CachedContents } from '../contents/cached-contents.js';
import type { Editor } from '../core/tree/editor.js';
import { STEP_BYTES, type StepList } from '../core/steps/step.js';
import type { Problem } from '../core/types.js';
import { TransactionScheduler } from '../core/views/transaction-scheduler.js';
import type { Watches } from '../core/watch/watches.js';
import type { Backend, Staging, Workspace } from '../core/workspace.js';
import type { Head } from './format/log-record.js';
import { isJoined } from './format/pack-format.js';
import type { Batch } from './journal/batch.js';
import { Journal } from './journal/journal.js';
import { adoptStrays, createLayout } from './journal/layout.js';
import { StagingArea } from './journal/staging-area.js';
import { checkStore } from './maintenance/check.js';
import { Housekeeper } from './maintenance/housekeeper.js';
import { OpenPacks } from './packs/open-packs.js';
import { prepareChunk } from './packs/prepare.js';
import { Provisioner } from './packs/provisioner.js';
import { StoreSupply } from './packs/store-supply.js';
import { loadOf } from './packs/verified-pack.js';
import { RemotePacks } from './remote/remote-packs.js';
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
  /** Whether every file can be read synchronously. The store must be able to. */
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
    const volume = new Volume(state, { store, lease }, options);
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
  readonly contents: CachedContents;
  readonly remotePacks: RemotePacks;
  readonly scheduler: TransactionScheduler;
  /** Called when the store is lost, and the volume closes by itself. */
  onLost: (() => void) | undefined;
  /** Called when changes join or leave those that wait to be stored. */
  onQueueChanged: (() => void) | undefined;
  /** Run when it has closed. */
  readonly whenClosed: (() => void)[] = [];
  readonly #peers: Peers | undefined;
  readonly #lease: Lease;
  readonly #openPacks: OpenPacks;
  readonly #staging: StagingArea;
  readonly #housekeeper: Housekeeper;
  /** A recovered tree is patched in memory, and takes in nothing more. */
  readonly #isRecovered: boolean;
  #closedBy: FsError | undefined;
  #closing: Promise<void> | undefined;

  constructor(state: State, { store, lease }: { store: Store; lease: Lease }, options: VolumeOptions) {
    const { peers, tuning = TUNING, syncReads = false, maxUnstoredBytes = Infinity } = options;
    const readOnly = !!(options.readOnly || options.recover);
    const journal: Journal = new Journal(state, {
      store,
      tuning,
      lease,
      readOnly,
      provisioner: () => provisioner,
      listener: {
        committed: (batch) => this.#committed(batch),
        adopted: (previous, wantsTurn) => this.#adopted(previous, wantsTurn),
        queueChanged: () => this.onQueueChanged?.(),
        makeRoom: (refused, catchUp) => this.#housekeeper.makeRoom(refused, catchUp),
      },
    });
    const { editor, queue } = journal;
    const openPacks: OpenPacks = new OpenPacks(store, syncReads ? () => contents.retained() : undefined);
    this.remotePacks = new RemotePacks({
      store,
      journal,
      openPacks,
      readOnly,
      maxUnstoredBytes,
      checkOpen: () => {
        if (this.#closedBy) throw this.#closedBy;
      },
      makeRoom: (pack, reserve) =>
        this.#housekeeper.makeRoom({ record: new Uint8Array(), packs: [pack], reserve }, () => journal.flush()),
    });
    const contents = new CachedContents({
      supply: new StoreSupply(openPacks, journal.rows, this.remotePacks),
      editor,
      cacheBytes: options.cacheBytes,
      isAlwaysAtHand: syncReads,
      prepare: (bytes) => prepareChunk(store, bytes),
      unstoredChanges: () => queue.unstoredChanges(),
      flush: () => journal.flush(),
      onReleased: () => lease.noteRelease(),
    });
    const provisioner = new Provisioner(contents, openPacks);
    const staging = new StagingArea(journal, lease);
    lease.inUse = { retained: () => contents.retained(), open: () => editor.files.contents() };
    editor.files.onOpened = (): void => lease.renewSoon();
    this.name = options.name;
    this.isNew = !state.head.position && !state.damage.length;
    this.deferred = !!options.deferred;
    this.readOnly = readOnly;
    this.store = store;
    this.journal = journal;
    this.editor = editor;
    this.watches = journal.watches;
    this.contents = contents;
    this.scheduler = new TransactionScheduler(() => (peers && !readOnly ? journal.askForTurn() : this.refresh()));
    this.#peers = peers;
    this.#lease = lease;
    this.#openPacks = openPacks;
    this.#staging = staging;
    this.#housekeeper = new Housekeeper({ store, journal, lease, contents, openPacks, staging, tuning, peers });
    this.maxUnstoredBytes = maxUnstoredBytes;
    this.#isRecovered = state.damage.length > 0;
  }

  get closedBy(): FsError | undefined {
    return this.#closedBy;
  }

  get failure(): FsError | undefined {
    return this.journal.failure;
  }

  get hasUnstoredChanges(): boolean {
    return this.journal.queue.hasUsersChanges;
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
    if (this.#openPacks.isStocked) await this.#openPacks.stock((await this.store.listPacks()).map(({ id }) => id));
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
    if (this.#isRecovered) return Promise.resolve();
    return this.remotePacks.whenKept()?.then(() => this.journal.flush()) ?? this.journal.flush();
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
    const { reader, preloads } = this.contents;
    // What was just stored is likely to be read soon. It is not worth joining its parts for that, though.
    for (const pack of batch.commit.packs.filter(isJoined)) reader.cache.add(pack.id, loadOf(pack));
    preloads.collectIfDue();
    void preloads.fetchAbsent();
    this.#peers?.announce(batch.head.position);
    this.#housekeeper.afterCommit(batch);
  }

  #adopted(previous: Head, wantsTurn: boolean): void {
    this.contents.preloads.collectIfDue();
    void this.contents.preloads.fetchAbsent();
    if (wantsTurn) this.scheduler.standBack();
    if (this.journal.head.ledger.sweeps !== previous.ledger.sweeps) this.#openPacks.afterSweep().catch(() => undefined);
    if (!this.readOnly) this.#housekeeper.afterAnotherTab();
  }

  async #shutDown(): Promise<void> {
    if (!this.#closedBy) await this.flush().catch(() => undefined);
    await this.#housekeeper.stop(!this.#closedBy && !this.readOnly);
    this.#closedBy ??= new FsError('EBADF', 'close', '', { reason: 'the file system is closed' });
    for (const cleanup of this.whenClosed) cleanup();
    this.#lease.end();
    this.contents.reader.cache.clear();
    this.#openPacks.clear();
    this.store.close();
  }
}
