/** A folder as it was saved. */
export interface Version {
  /** Names it in other calls, in every tab. */
  id: string;
  label: string;
  /** When it was saved, in milliseconds since 1970. */
  time: number;
  /** How many files it has, without folders and links. */
  files: number;
  /** The size of those files. They share their bytes with the live files and with other versions. */
  bytes: number;
}

/** One difference between two states of a folder. */
export interface VersionChange {
  type: 'created' | 'changed' | 'removed';
  /** From the folder, which is `/`. */
  path: string;
}

export interface RestoreOptions {
  /** Restore only these files and folders, spelled as `diff` spells them. One that the version lacks is removed. */
  paths?: readonly string[];
  /** Whether to save the present state first, or the label to save it under. Default `true`. */
  backup?: boolean | string;
}

export interface RestoreResult {
  /** What the restore did to the folder. */
  changes: VersionChange[];
  /** The version that undoes it. Undefined with `backup: false`, or if the folder was not there. */
  backup: Version | undefined;
}

/** A version goes if it is past either limit. */
export interface PruneOptions {
  /** How many of the newest versions may stay. */
  keep?: number;
  /** How old a version may be, in milliseconds. */
  maxAge?: number;
}

export interface VersionsUsage {
  /** The bytes that they hold and no live file does, their lists of files included. */
  used: number;
  /** The bytes that they share with live files, which cost nothing until those change. */
  shared: number;
}
