/** What a listing includes: QDir's filters, under Avidemux's names and with Qt 4.6's value for `NoDotAndDotDot`. */
export const Filter = {
  Directories: 0x1,
  Files: 0x2,
  Drives: 0x4,
  NoSymLinks: 0x8,
  AllEntries: 0x7,
  Readable: 0x10,
  Writable: 0x20,
  Executable: 0x40,
  Modified: 0x80,
  Hidden: 0x100,
  System: 0x200,
  AllDirectories: 0x400,
  CaseSensitive: 0x800,
  NoDotAndDotDot: 0x1000,
  NoFilter: -1,
} as const;

/** How a listing is ordered: QDir's sort flags, under Avidemux's names. */
export const Sort = {
  Name: 0x0,
  Time: 0x1,
  Size: 0x2,
  Unsorted: 0x3,
  DirectoriesFirst: 0x4,
  Reversed: 0x8,
  IgnoreCase: 0x10,
  DirectoriesLast: 0x20,
  LocaleAware: 0x40,
  Type: 0x80,
  NoSort: -1,
} as const;

/** Makes the flags reachable as `Directory.Files` too. */
export const WithFlags: (new () => object) & typeof Filter & typeof Sort = /* @__PURE__ */ Object.assign(
  class {},
  Filter,
  Sort,
);
