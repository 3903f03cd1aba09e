/** How to open a file. Combine with `|`. */
export const OpenModeFlag = {
  /** The mode of a closed file. */
  NotOpen: 0x0,
  /** For reading. */
  ReadOnly: 0x1,
  /** For writing. Empties the file, unless combined with `ReadOnly`, `Append` or `NewOnly`. */
  WriteOnly: 0x2,
  /** For both. Creates the file if need be, and keeps its contents. */
  ReadWrite: 0x3,
  /** Every write goes to the end. */
  Append: 0x4,
  /** Empties the file. */
  Truncate: 0x8,
  /** Reading drops carriage returns. */
  Text: 0x10,
  /** Has no effect: no write is held back, and no read is stale. */
  Unbuffered: 0x20,
  /** Creates the file, and fails if the name is taken. */
  NewOnly: 0x40,
  /** Fails rather than create the file. */
  ExistingOnly: 0x80,
} as const;

/** What `error()` returns. */
export const FileError = {
  /** The last call succeeded. */
  NoError: 0,
  /** Stored bytes could not be read. */
  ReadError: 1,
  /** Bytes could not be written or stored. */
  WriteError: 2,
  /** Never set. */
  FatalError: 3,
  /** There is no space left. */
  ResourceError: 4,
  /** The file could not be opened. */
  OpenError: 5,
  /** Never set. */
  AbortError: 6,
  /** Never set. */
  TimeOutError: 7,
  /** Never set. */
  UnspecifiedError: 8,
  /** The file could not be removed. */
  RemoveError: 9,
  /** The file could not be renamed or linked to. */
  RenameError: 10,
  /** The position is not valid. */
  PositionError: 11,
  /** The size could not be changed. */
  ResizeError: 12,
  /** The permissions or a time could not be changed. */
  PermissionsError: 13,
  /** The file could not be copied. */
  CopyError: 14,
} as const;

/** Qt's permission bits. There is one user, who owns everything, so `Owner` and `User` mean the same. */
export const Permission = {
  /** Mode 400. */
  ReadOwner: 0x4000,
  /** Mode 200. */
  WriteOwner: 0x2000,
  /** Mode 100. */
  ExeOwner: 0x1000,
  /** Mode 400. */
  ReadUser: 0x400,
  /** Mode 200. */
  WriteUser: 0x200,
  /** Mode 100. */
  ExeUser: 0x100,
  /** Mode 040. */
  ReadGroup: 0x40,
  /** Mode 020. */
  WriteGroup: 0x20,
  /** Mode 010. */
  ExeGroup: 0x10,
  /** Mode 004. */
  ReadOther: 0x4,
  /** Mode 002. */
  WriteOther: 0x2,
  /** Mode 001. */
  ExeOther: 0x1,
} as const;

/** Names one of a file's four times. */
export const FileTime = {
  /** Set on creation and by `setFileTime`. Reading does not move it. */
  FileAccessTime: 0,
  /** When the file was created. */
  FileBirthTime: 1,
  /** When its contents, name or permissions last changed. */
  FileMetadataChangeTime: 2,
  /** When its contents last changed. */
  FileModificationTime: 3,
} as const;
