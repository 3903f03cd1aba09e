import type { Bytes } from '../common/bytes.js';
import type { FsError } from '../common/fs-error.js';

/** What is needed to find and verify bytes in a pack's data. A store keeps it as it is given. */
export interface PackLayout {
  /** The (offset, length) pairs that survive in the data, end to end. Compaction leaves gaps between them. */
  readonly ranges: number[];
  /** A checksum for each block of the data. */
  readonly sums: number[];
  /** The offset up to which it holds small files only. Format 1 has none. */
  readonly front?: number | undefined;
}

/**
 * A pack that is open for reading. Once it is deleted or rewritten, a read gives the bytes that it had, or fails with
 * something other than an `FsError`. It is then opened again.
 */
export interface StoredPack extends PackLayout {
  /** The size of its data. */
  readonly size: number;
  /** All of its data, if the store could not open it without reading that. Nobody may change it. */
  readonly data?: Uint8Array;
  /** All of its data, if the store has that as a Blob. It stays readable when the pack is deleted or rewritten. */
  readonly blob?: Blob;
  /** A range of its data: a view of `data` if there is that, and otherwise a new buffer. */
  read(start: number, end: number): Promise<Uint8Array>;
  /** Wherever the store can. */
  readSync?(start: number, end: number): Uint8Array;
}

/** What can be known of a pack without reading it. */
export interface PackInfo {
  readonly id: number;
  /** The size of its data. */
  readonly size: number;
  /** The position of the commit that stored it, or 0 in format 1 and for a piece. */
  readonly born: number;
}

export interface NewPack extends PackInfo, PackLayout {
  /** The data, end to end. It must be copied, if at all, before the call that takes it resolves. */
  readonly parts: Uint8Array[];
  /** In place of parts, what the store's own `prepare` has made. */
  readonly prepared?: StoredPack;
}

/** A new checkpoint, and the pages and log records that it adds and frees. */
export interface CheckpointWrite {
  /** The position of the checkpoint that it replaces. */
  readonly previous: number;
  /** A mount needs the log after this position. */
  readonly from: number;
  /** The log is deleted up to and including this position. */
  readonly floor: number;
  readonly bytes: Uint8Array;
  readonly pages: [id: number, bytes: Uint8Array][];
  readonly freedPages: number[];
}

/**
 * The reserve is room that a store with a quota keeps back, so that it can still make room when it is full. This much
 * of it is for logging removals alone.
 */
export const MIN_RESERVE = 256 << 10;

/** What one storage transaction adds. */
export interface Commit {
  readonly position: number;
  readonly record: Uint8Array;
  readonly packs: NewPack[];
  readonly checkpoint: CheckpointWrite | undefined;
  /** It is stored only together with a reserve of at least this size, and otherwise gives `ENOSPC`. */
  readonly reserve: number;
}

/** What has been stored after some position. Values are as storage gave them, not yet verified. */
export interface Tail {
  readonly checkpoint: unknown;
  readonly log: unknown[];
}

/** All metadata, not yet verified. The log, and then each page, may still be on its way. */
export interface Image {
  readonly checkpoint: unknown;
  readonly log: unknown[] | Promise<unknown[]>;
  /** Values, or promises of them. */
  readonly pages: Map<number, unknown>;
}

/**
 * - `stored`: the commit is the log's next record.
 * - `lost`: another commit has its position, and nothing was written.
 * - `stranded`: its position had been cut off the log. It was written where nobody reads, so its packs are dead.
 */
export type AppendResult = 'stored' | 'lost' | 'stranded';

export interface PackSource {
  /** Undefined for one that is not there. */
  openPacks(ids: readonly number[]): Promise<(StoredPack | undefined)[]>;
  /** In the order of their ids: all of them, or the next few. */
  listPacks(next?: { readonly after: number; readonly count: number }): Promise<PackInfo[]>;
}

/** Makes a commit while no other writer can. It must read packs through `packs`, as other reads wait for the lock. */
export type BuildCommit = (tail: Tail, packs: PackSource) => Commit | undefined | Promise<Commit | undefined>;

/**
 * The seam between the file system and whatever keeps its bytes. Every call is one atomic transaction.
 * `tests/storage/conformance.ts` is its contract.
 */
export interface Store extends PackSource {
  /** Called when the store becomes unusable for good. */
  onLost?: (reason: FsError) => void;
  /** Tells this store from a later one of the same name. Known after the first `load`. */
  readonly identity: unknown;
  /** Hands `open` the checkpoint, its pages and the log after its `from`, to work on while storage reads on. */
  load<T>(open: (image: Image) => Promise<T>): Promise<T>;
  /** The log after a position, and the checkpoint if that was written after it. */
  readAfter(position: number): Promise<Tail>;
  append(commit: Commit): Promise<AppendResult>;
  /** Reads the tail and appends what `build` makes of it, with no other writer in between. */
  appendLocked(position: number, build: BuildCommit): Promise<AppendResult>;
  /** Stores a pack that belongs to no commit, with a reserve as for one. One that has its id and size already stays. */
  addPack(pack: NewPack, reserve: number): Promise<void>;
  /** Deletes packs, and replaces others by smaller ones. */
  rewritePacks(deleted: readonly number[], shrunk: readonly NewPack[]): Promise<void>;
  /** Gives up the reserve beyond `kept` bytes. False if there was no more than that. */
  releaseReserve(kept: number): Promise<boolean>;
  /**
   * Gets back the room that deleted and refused data still take. Yields whenever there may be more, first when this tab
   * has let go of all. With `awaitsOthers`, other tabs are letting go too.
   */
  reclaim(awaitsOthers?: boolean): AsyncGenerator<undefined, void>;
  availableBytes(): Promise<number>;
  persist(): Promise<boolean>;
  close(): void;

  /** Whether a large pack has a `blob`, so that opening it is worth a try. */
  readonly hasBlobs?: boolean;
  /** Where a pack can be opened at once. Otherwise a mount with `syncReads` keeps every pack open. */
  openPackSync?(id: number): StoredPack | undefined;
  /** The same pack without its `data`, kept wherever that takes no memory. */
  setAside?(pack: StoredPack): StoredPack | undefined;
  /** Copies the data of a whole pack straight into the form that it will be stored in, if that saves a copy. */
  prepare?(layout: PackLayout, data: Uint8Array): StoredPack | undefined;
  /** The data of packs and other bytes, end to end in a new buffer, if that saves a copy. */
  readJoined?(parts: readonly (StoredPack | Uint8Array)[]): Promise<Bytes>;
}

/** The other tabs and workers on the same store. Nothing that is stored depends on it. */
export interface Peers {
  /** Called with a position that another has stored, or with Infinity when it is time to look anyway. */
  onHint?: (position: number) => void;
  /** Called when another is about to compact, and wants a note from this position on. */
  onAsked?: (position: number) => void;
  /** Called when another has found the quota full. A deleted pack keeps its room while any tab has it open. */
  onShortOfRoom?: () => void;
  /** Joins the others, who answer with what they have stored. */
  greet(): void;
  announce(position: number): void;
  askForNotes(position: number): void;
  /** False if nobody is known to be there. */
  askForRoom?(): boolean;
  /** Shows a note to the others for as long as this tab lives, in place of the last. False if that is not possible. */
  post(note: string): Promise<boolean>;
  /** The notes of all living tabs, or undefined if they cannot be seen. */
  notes(): Promise<string[] | undefined>;
  close(): void;
}
