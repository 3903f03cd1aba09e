// Qt 3's groups of flags. The names are old, and the values are those of Qt 6.

import { QDir, QFileDevice } from '../index.js';

const { Filter, SortFlag } = QDir;

/** What a listing includes. */
export const FilterSpec = {
  ...Filter,
  /** `AllEntries`. */
  All: Filter.AllEntries,
  /** `Readable | Writable | Executable`. */
  RWEMask: Filter.PermissionMask,
  /** `NoFilter`. */
  DefaultFilter: Filter.NoFilter,
} as const;

/** How a listing is ordered. */
export const SortSpec = {
  ...SortFlag,
  /** `NoSort`. */
  DefaultSort: SortFlag.NoSort,
} as const;

/** The permission bits. */
export const PermissionSpec = QFileDevice.Permission;

/** How far `mkdir` and `rmdir` go. The values lie above all permission bits, which `mkdir` takes in the same place. */
export const Recursion = {
  /** One folder. */
  NonRecursive: 0x100000,
  /** Parents too: the missing ones for `mkdir`, and the emptied ones for `rmdir`. */
  Recursive: 0x100001,
} as const;
