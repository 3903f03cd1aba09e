import type { Bytes } from '../common/bytes.js';
import type { FsError } from '../common/fs-error.js';
import type { PrepareChunk } from './contents/arena.js';
import type { Extent } from './contents/extent.js';
import type { Rope } from './contents/rope.js';
import type { Change } from './tree/change-set.js';
import type { Editor } from './tree/editor.js';
import type { StepList } from './steps/step.js';
import type { Place } from './tree/tree.js';
import type { Problem } from './types.js';
import type { TransactionScheduler } from './views/transaction-scheduler.js';
import type { Watches } from './watch/watches.js';

/** Where changes go: to storage, or into a transaction. Steps come to it already applied to its tree. */
export interface Workspace {
  readonly editor: Editor;
  readonly backend: Backend;
  /** Whether one more step, with contents of this size, may wait in memory. */
  hasRoomFor(bytes: number): boolean;
  /** Takes steps whose caller has been answered. */
  commitLater(steps: StepList): void;
  /** Takes steps whose caller waits, and resolves when they and all before them are stored. */
  commit(steps: StepList): Promise<void>;
  /** Resolves when all steps so far are stored or given up. */
  flush(): Promise<void>;
  stage(): Staging;
}

/** Contents stored ahead of the change that will use them, so that they need not wait in memory. */
export interface Staging {
  keep(contents: Rope, isGuests?: boolean): Promise<void>;
  /** Hands the contents over, as part of the step that uses them. */
  claim(editor: Editor): void;
  /** Ends the staging, and frees whatever was not claimed. */
  end(): void;
}

/** What the core needs from storage besides a place for changes. */
export interface Backend {
  readonly name: string;
  readonly isNew: boolean;
  /** Promises for changes resolve before the commit. */
  readonly deferred: boolean;
  /** Changes run a second time behind a port, so only commands and transactions of commands can be stored. */
  readonly isRemote?: boolean;
  /** The live tree: what is stored, with this tab's waiting changes on top. */
  readonly editor: Editor;
  /** Why the file system can no longer be used. */
  readonly closedBy: FsError | undefined;
  /** The latest failed commit that took back changes that were already answered. */
  readonly failure: FsError | undefined;
  readonly hasUnstoredChanges: boolean;
  /** How much may wait in memory in one workspace, beyond a first change of any size. */
  readonly maxUnstoredBytes: number;
  readonly watches: Watches;
  readonly scheduler: TransactionScheduler;
  readonly contents: Contents;
  /** Takes in what other tabs have stored. */
  refresh(): Promise<void>;
  compact(): Promise<void>;
  check(): Promise<Problem[]>;
  availableBytes(): Promise<number>;
  persist(): Promise<boolean>;
  close(): Promise<void>;
}

/** The bytes behind ropes. A read fails with `ESTALE` if they are gone, and with `EIO` if they are damaged. */
export interface Contents {
  /** Whether every file can be read synchronously, without a preload. */
  readonly isAlwaysAtHand: boolean;
  readonly prepare: PrepareChunk;
  /** The file's `place` is a hint at what will be read next. */
  read(rope: Rope, place?: Place): Promise<Bytes>;
  /** Copies the bytes to the start of `target`. False if they cannot all be had synchronously. */
  readInto(rope: Rope, target: Uint8Array): boolean;
  /** An extent as a slice of a stored Blob, unread and unverified. Undefined if it has to be read. */
  blobOf(extent: Extent): Promise<Blob | undefined>;
  /** Keeps contents that the live tree may not hold from being compacted away, by any tab. Returns the way to stop. */
  retain(ropes: () => readonly Rope[]): () => void;
  /** Keeps the files at and below real names in memory: those of the live tree, or else the `fixed` ones. */
  preload(names: readonly string[], fixed?: readonly Rope[]): { loaded: Promise<void>; release: () => void };
  isPreloaded(realPath: string): boolean;
  /** Hears of a transaction's changes, so that what it writes to a preloaded path stays in memory. */
  keepIfPreloaded(editor: Editor, changes: readonly Change[]): void;
}
