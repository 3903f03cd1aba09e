import type { Editor, Step } from './tree/editor.js';
import type { Extent } from './contents/extents.js';
import type { FsError } from '../common/fs-error.js';
import type { Turns } from './views/turns.js';
import type { Problem } from './types.js';
import type { Watches } from './watch/watches.js';

/** Where changes go: to storage, or into a transaction. */
export interface Workspace {
  readonly tree: Editor;
  readonly backend: Backend;
  /** Takes steps that were applied to the tree and answered. */
  submit(steps: Step[]): void;
  /** Takes steps that were applied to the tree, and resolves when they and all before them are stored. */
  store(steps: Step[]): Promise<void>;
  stage(): Staging;
}

/** Contents stored ahead of the change that will use them, so that they need not wait in memory. */
export interface Staging {
  keep(extents: readonly Extent[]): Promise<void>;
  /** Hands the contents over, as part of the step that uses them. */
  claim(tree: Editor): void;
  /** Ends the staging, and frees whatever was not claimed. */
  end(): void;
}

/** What the core needs from storage besides a place for changes. */
export interface Backend {
  readonly name: string;
  readonly isNew: boolean;
  /** Promises for changes resolve before the commit. */
  readonly deferred: boolean;
  /** Why the file system can no longer be used. */
  readonly closedBy: FsError | undefined;
  /** The latest loss of changes that were already answered. */
  readonly failure: FsError | undefined;
  readonly watches: Watches;
  readonly turns: Turns;
  readonly contents: Contents;
  refresh(): Promise<void>;
  compact(): Promise<void>;
  check(): Promise<Problem[]>;
  /** The size of all stored files. */
  usedBytes(): number;
  availableBytes(): Promise<number>;
  persist(): Promise<boolean>;
  close(): Promise<void>;
}

/** The bytes behind extents. */
export interface Contents {
  /** Copies a caller's bytes straight into the form that they will be stored in. Undefined where that does not pay. */
  copy(bytes: Uint8Array): Extent | undefined;
  read(extents: readonly Extent[]): Promise<Uint8Array>;
  /** Undefined unless all the bytes are in memory. */
  readSync(extents: readonly Extent[]): Uint8Array | undefined;
  /** Keeps extents from being compacted away, by any tab, until the returned function is called. */
  pin(extents: () => readonly Extent[]): () => void;
  preload(realPath: string): Promise<void>;
  isPreloaded(realPath: string): boolean;
}
