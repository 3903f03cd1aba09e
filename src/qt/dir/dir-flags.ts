/** What a listing includes. Combine with `|`. */
export const Filter = {
  /** Folders whose names match the name filters. */
  Dirs: 0x1,
  /** Files. */
  Files: 0x2,
  /** Has no effect, as on Linux. */
  Drives: 0x4,
  /** Leaves out symbolic links. */
  NoSymLinks: 0x8,
  /** `Dirs | Files | Drives`. */
  AllEntries: 0x7,
  /** The bits that choose kinds of entries. */
  TypeMask: 0xf,
  /** Only entries that may be read. */
  Readable: 0x10,
  /** Only entries that may be written. */
  Writable: 0x20,
  /** Only entries that may be run or entered. */
  Executable: 0x40,
  /** All three permission filters, which together filter nothing. */
  PermissionMask: 0x70,
  /** Has no effect, as on Linux. */
  Modified: 0x80,
  /** Includes names that start with a dot. */
  Hidden: 0x100,
  /** Includes links that lead nowhere. */
  System: 0x200,
  /** The permission filters with `Modified`, `Hidden` and `System`. */
  AccessMask: 0x3f0,
  /** All folders, whatever the name filters say. */
  AllDirs: 0x400,
  /** Makes the name filters mind case. */
  CaseSensitive: 0x800,
  /** Leaves out `.`. */
  NoDot: 0x2000,
  /** Leaves out `..`. */
  NoDotDot: 0x4000,
  /** Leaves out `.` and `..`. */
  NoDotAndDotDot: 0x6000,
  /** As an argument: use the filter that the QDir holds. */
  NoFilter: -1,
} as const;

/** How a listing is ordered: one key, and any modifiers. */
export const SortFlag = {
  /** By name, in UTF-16 order. */
  Name: 0x0,
  /** Most recently modified first. */
  Time: 0x1,
  /** Largest first. */
  Size: 0x2,
  /** In no promised order. Modifiers are ignored. */
  Unsorted: 0x3,
  /** The bits of `Name`, `Time`, `Size` and `Unsorted`. */
  SortByMask: 0x3,
  /** Folders before files, even when reversed. */
  DirsFirst: 0x4,
  /** Turns the order round. */
  Reversed: 0x8,
  /** Compares names in lower case. */
  IgnoreCase: 0x10,
  /** Files before folders, even when reversed. */
  DirsLast: 0x20,
  /** Compares names with `Intl.Collator`, in the default locale. */
  LocaleAware: 0x40,
  /** By suffix. */
  Type: 0x80,
  /** As an argument: use the order that the QDir holds. */
  NoSort: -1,
} as const;
