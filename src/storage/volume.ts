import type { Editor, Step } from '../core/tree/editor.js';
import { FileSystem } from '../core/file-system.js';
import { FsError } from '../common/fs-error.js';
import { Turns } from '../core/views/turns.js';
import type { Problem } from '../core/types.js';
import { View } from '../core/views/view.js';
import { Watches } from '../core/watch/watches.js';
import type { Backend, Contents, Staging, Workspace } from '../core/workspace.js';
import type { Batch } from './journal/batch.js';
import { checkStore } from './maintenance/check.js';
import { Housekeeper } from './maintenance/housekeeper.js';
import { checkSound, openImage, type State } from './table/image.js';
import { Journal, type JournalListener } from './journal/journal.js';
import { adoptStrays, createLayout } from './journal/layout.js';
import type { Head } from './format/log-record.js';
import { copyToBlob } from './format/pack-format.js';
import { PackReader } from './packs/pack-reader.js';
import { Preloads } from './packs/preloads.js';
import { Presence } from './tabs/presence.js';
import { StagingArea } from './journal/staging-area.js';
import type { Peers, Store } from './store.js';
import { TUNING, type Tuning } from './tuning.js';

export interface VolumeOptions {
  readonly name: string;
  readonly store: Store;
  readonly meetPeers?: (() => Peers) | undefined;
  readonly deferred?: boolean;
  readonly readOnly?: boolean | undefined;
  readonly recover?: boolean | undefined;
  readonly tuning?: Tuning;
}

/** Opens the file system in a store, making it first if the store is empty. Owns the store from here on. */
export async function openVolume(options: VolumeOptions): Promise<FileSystem> {
  const { store, recover } = options;
  let peers: Peers | undefined;
  try {
    const state = await store.load(openImage);
    if (!recover) checkSound(state);
    // Only now, so that their answers tell of whatever they stored during the load.
    peers = options.meetPeers?.();
    const volume = new Volume(state, peers, options);
    await volume.start(state);
    return new FileSystem(volume.view, true);
  } catch (error) {
    store.close();
    peers?.close();
    throw error;
  }
}

/** Joins the parts of the storage layer into what the core stands on. */
class Volume implements Workspace, Backend, JournalListener {
  readonly backend = this;
  readonly name: string;
  readonly isNew: boolean;
  readonly deferred: boolean;
  readonly tree: Editor;
  readonly view: View;
  readonly contents: Contents;
  readonly watches = new Watches();
  readonly turns = new Turns(() => {
    this.#journal.wantsTurn = !!this.#peers && !this.view.readOnly;
    return this.refresh();
  });
  closedBy: FsError | undefined;
  readonly #store: Store;
  readonly #peers: Peers | undefined;
  readonly #journal: Journal;
  readonly #reader: PackReader;
  readonly #presence: Presence;
  readonly #staging: StagingArea;
  readonly #housekeeper: Housekeeper;
  /** A recovered tree is patched in memory, and takes in nothing more. */
  readonly #frozen: boolean;
  #garbage: number;
  #closing: Promise<void> | undefined;

  constructor(
    state: State,
    peers: Peers | undefined,
    { name, store, deferred = false, tuning = TUNING, ...options }: VolumeOptions,
  ) {
    const readOnly = !!(options.readOnly || options.recover);
    const reader = (this.#reader = new PackReader(store, () => this.#journal.head.used));
    const preloads = new Preloads(reader);
    const presence = (this.#presence = new Presence(peers));
    const journal = (this.#journal = new Journal(store, state, tuning, this.watches, preloads, this, readOnly));
    this.name = name;
    this.isNew = !state.head.position && !state.damage.length;
    this.deferred = deferred;
    this.tree = journal.tree;
    this.view = new View({ workspace: this, root: [], readOnly, quotas: [] });
    this.#garbage = state.head.garbage;
    this.#store = store;
    this.#peers = peers;
    this.#frozen = state.damage.length > 0;
    this.#staging = new StagingArea(journal, presence);
    this.#housekeeper = new Housekeeper(journal, reader, presence, this.#staging);
    this.contents = {
      // A preloaded file must be readable at once, which a Blob is not.
      copy: (bytes) => (store.takesBlobs && !preloads.any ? copyToBlob(bytes) : undefined),
      read: (extents) => reader.read(extents),
      readSync: (extents) => reader.readSync(extents),
      pin: (extents) => presence.pin(extents),
      isPreloaded: (path) => preloads.covers(path),
      preload: async (path): Promise<void> => {
        preloads.add(path);
        await this.refresh();
        await preloads.load(preloads.wanted(this.tree));
      },
    };
    store.onLost = (reason): void => {
      this.closedBy ??= reason;
      this.view.close();
      void this.close();
    };
    if (peers) {
      peers.onHint = (position): void => {
        if (position > journal.head.position) this.refresh().catch(() => undefined);
      };
    }
  }

  get failure(): FsError | undefined {
    return this.#journal.failure;
  }

  async start(state: State): Promise<void> {
    const { tree } = this;
    if (!this.view.readOnly) {
      if (this.isNew) await this.#journal.edit(createLayout);
      this.#housekeeper.whenIdle();
    } else if (this.#frozen || this.isNew) {
      tree.perform({ run: () => adoptStrays(tree, state.tree) });
      tree.takeChanges();
    }
  }

  submit(steps: Step[]): void {
    this.#journal.submit(steps);
  }

  store(steps: Step[]): Promise<void> {
    return this.#frozen ? Promise.resolve() : this.#journal.storeSteps(steps);
  }

  stage(): Staging {
    return this.#staging.begin();
  }

  refresh(): Promise<void> {
    return this.store([]);
  }

  compact(): Promise<void> {
    return this.#housekeeper.compact();
  }

  async check(): Promise<Problem[]> {
    await this.refresh().catch(() => undefined);
    return checkStore(this.#store);
  }

  usedBytes(): number {
    const journal = this.#journal;
    return journal
      .unstoredChanges()
      .reduce((used, { before, entry }) => used + (entry?.size ?? 0) - (before?.size ?? 0), journal.head.used);
  }

  availableBytes(): Promise<number> {
    return this.#store.availableBytes();
  }

  persist(): Promise<boolean> {
    return this.#store.persist();
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#shutDown());
  }

  advanced(head: Head, own?: Batch): void {
    this.#presence.changed();
    if (own) {
      for (const pack of own.commit.packs) this.#reader.remember(pack);
      this.#peers?.announce(head.position);
      this.#housekeeper.afterCommit(own);
    } else {
      if (head.wantsTurn) this.turns.standBack();
      // Another tab has compacted, and a cached Blob would keep a deleted pack on disk.
      if (head.garbage < this.#garbage) this.#reader.clear();
    }
    this.#garbage = head.garbage;
  }

  makeRoom(needsData: boolean, catchUp: () => Promise<void>): AsyncIterator<undefined, void> {
    return this.#housekeeper.makeRoom(needsData, catchUp);
  }

  async #shutDown(): Promise<void> {
    if (!this.closedBy) await this.refresh().catch(() => undefined);
    await this.#housekeeper.stop(!this.closedBy && !this.view.readOnly);
    this.closedBy ??= new FsError('EBADF', 'close', '', { reason: 'the file system is closed' });
    this.#peers?.close();
    this.#store.close();
  }
}
