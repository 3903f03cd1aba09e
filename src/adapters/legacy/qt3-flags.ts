// Qt 3's groups of flags. The names are old, and the values are those of Qt 6.

import { Filter, SortFlag } from '../../qt/dir/dir-flags.js';
import { Permission } from '../../qt/file/file-flags.js';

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
export const PermissionSpec = Permission;

/** How far `mkdir` and `rmdir` go. The values lie above all permission bits, which `mkdir` takes in the same place. */
export const Recursion = {
  /** One folder. */
  NonRecursive: 0x100000,
  /** Parents too: the missing ones for `mkdir`, and the emptied ones for `rmdir`. */
  Recursive: 0x100001,
} as const;

/** Flags as Qt Jambi takes them: combined with `|`, as several arguments, or in an array. */
export type Flags = (number | readonly number[])[];

export function combine(flags: Flags): number {
  return flags.flat().reduce((all, flag) => all | flag, 0);
}
