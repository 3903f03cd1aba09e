import type { EntryType } from '../../index.js';

export interface VersionsOptions {
  /** What to leave out, as lines of a `.gitignore` in the folder. It is never saved, compared or restored. */
  exclude?: string | readonly string[];
}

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

/** A version that changed a path. */
export interface VersionOfPath extends Version {
  /** What became of the path. A folder has `changed` if anything in it has. */
  change: 'created' | 'changed' | 'removed';
}

export interface SaveOptions {
  /** If `diff` finds nothing since the latest version, save nothing and give that one. */
  ifChanged?: boolean;
}

/** One difference between two states of a folder. */
export interface VersionChange {
  type: 'created' | 'changed' | 'removed';
  /** From the folder, which is `/`. */
  path: string;
  /** What was created, changed or removed. */
  entryType: EntryType;
}

export interface RestoreOptions {
  /** Restore only these files and folders, spelled as `diff` spells them. One that the version lacks is removed. */
  paths?: readonly string[];
  /** With `false`, a folder in `paths` stands for itself alone, and is removed only once it is empty. Default `true`. */
  recursive?: boolean;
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
  /** Versions that stay and do not count towards `keep`: their ids, or a function that picks them. */
  spare?: readonly string[] | ((version: Version) => boolean);
}

export interface VersionsUsage {
  /** The bytes that they hold and no live file does, their lists of files included. */
  used: number;
  /** The bytes that they share with live files, which cost nothing until those change. */
  shared: number;
}
