// The one door into the engine. The entries in `extensions` add to what it does, and so need more than the public API:
// they may use what is listed here, and nothing else of `core`, `contents` or `storage`. None of it is public.

// From a FileSystem to what is behind it, and back. A new kind of file system is a `View` on a `Workspace`.
export { FileSystem } from './core/file-system.js';
export { MAX_FILE_SIZE, MAX_TIME } from './core/limits.js';
export { rememberMounted } from './core/mounted.js';
export { viewOf } from './core/view-of.js';
export { Call } from './core/views/call.js';
export { Draft } from './core/views/draft.js';
export { type Counting, Quota, withinLimits } from './core/views/quota.js';
export { takeSnapshot } from './core/views/snapshot.js';
export { TransactionScheduler } from './core/views/transaction-scheduler.js';
export { DEFAULT_ATTEMPTS } from './core/views/transaction.js';
export { View } from './core/views/view.js';
export { type CommitObserver, Watches } from './core/watch/watches.js';
export type { Backend, Contents, Staging, Workspace } from './core/workspace.js';

// The tree. Rows may be read at any time, and set only inside a step.
export { annexesIn, type AnnexKey, nameOfAnnex } from './core/tree/annexes.js';
export { type Change, ChangeSet } from './core/tree/change-set.js';
export { Editor, type RowObserver } from './core/tree/editor.js';
export {
  type Attributes,
  type Entry,
  markObserved,
  modifiedAt,
  newEntry,
  newFile,
  nextTime,
  relocated,
  sameState,
  withAttributes,
  withContents,
  withModeSetAt,
} from './core/tree/entry.js';
export { freshClock, uniqueId } from './core/tree/ids.js';
export { isLockFile } from './core/tree/lock-files.js';
export { isLinked, newOpenFile, type OpenFile } from './core/tree/open-file.js';
export { Overlay } from './core/tree/overlay.js';
export { type Found, joinNames, resolve as tryResolve } from './core/tree/resolve.js';
export { Root } from './core/tree/root.js';
export type { Amount } from './core/tree/tallies.js';
export {
  ANNEXES,
  BACKLINK,
  backlink,
  FIRST_ID,
  inherited,
  MEMOS,
  pathOf,
  type Place,
  ROOT,
  ROOT_NAME,
  type Row,
  STAGING,
  TOP,
  type Tree,
  walk,
} from './core/tree/tree.js';

// Changes. A step must be able to run again on another tree, and take its ids and revisions from the editor.
export type { Command } from './core/operations/command.js';
export { makeDirectories } from './core/operations/create.js';
export { attach, detach, touch } from './core/operations/names.js';
export { CommandStep } from './core/steps/command-step.js';
export { asFsError, type Group, type GroupKind, isAnswered, replay, type Waiter } from './core/steps/group.js';
export { Queue } from './core/steps/queue.js';
export { type Origin, type Step, StepList } from './core/steps/step.js';
export { type PlainCommand, readBack, traceOf, writeDown, type WrittenStep } from './core/steps/written-step.js';

// Contents. Stored bytes may be read only while a row has them or they are retained, and never go back into a row.
export { CachedContents } from './contents/cached-contents.js';
export { inLanes } from './contents/lanes.js';
export { SpanSet } from './contents/span-set.js';
export { gone, type Load, type Pack, type Supply } from './contents/supply.js';
export { Arena, copyApart } from './core/contents/arena.js';
export { Chunk, PACK_SIZE } from './core/contents/chunk.js';
export {
  beginAtSamePlace,
  type Extent,
  extentOf,
  HOLE,
  inPack,
  joinExtents,
  LOST,
  sliceExtent,
  type StoredExtent,
  unstoredChunkOf,
} from './core/contents/extent.js';
export { contentsBelow } from './core/contents/preloading.js';
export { type FileState, readRange } from './core/contents/reading.js';
export {
  compareRopes,
  eachExtent,
  extentCountOf,
  extentsOf,
  isBranch,
  lengthOf,
  overwriteRope,
  resizeRope,
  type Rope,
  ropeOf,
  sameRope,
  sliceRope,
  unstoredLengthOf,
} from './core/contents/rope.js';
export type { Span } from './core/contents/span.js';

// Pieces: packs that a server has. The engine fetches, stores and sweeps them, and an extension points files at them.
export { absentIn, addPiece, findPiece, isAbsent, isPiece, type Piece, ROW_PREFIXES } from './contents/pieces.js';
export { MAX_REQUESTS } from './storage/remote/fetcher.js';
/** @internal Its module has types that a project without the DOM cannot load. */
export { fetchBytes, type RequestSettings } from './storage/remote/requests.js';
/** @internal Likewise. */
export { type Downloads, downloadsOf } from './storage/remote/downloads.js';

// The stored form of rows, for what an extension keeps in an annex.
export {
  type Keeper,
  KEEPER_PREFIX,
  keepersIn,
  type Mark,
  markRowsIn,
  readMark,
  type Stretch,
  targetOfMark,
} from './storage/format/annex-rows.js';
export { type Cells, decodeRows, encodeRows } from './storage/format/row-codec.js';

// What takes the space.
/** @internal Its module has types that a project without the DOM cannot load. */
export { estimate } from './storage/indexeddb/storage-manager.js';
export { surveyStore } from './storage/maintenance/survey.js';

// A new place to store. A `Driver` opens a `Store` there, which keeps `FORMAT_VERSION` with its records.
export { type Driver, ExternalStorage, type StoreOptions } from './storage/external-storage.js';
export { toRecord } from './storage/format/pack-format.js';
/** @internal Its module has types that a project without the DOM cannot load. */
export { FORMAT_VERSION } from './storage/indexeddb/database.js';
export type {
  AppendResult,
  BuildCommit,
  CheckpointWrite,
  Commit,
  Image,
  NewPack,
  PackInfo,
  PackLayout,
  Peers,
  Store,
  StoredPack,
  Tail,
} from './storage/store.js';
