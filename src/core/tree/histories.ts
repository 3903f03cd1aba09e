// How to read the hidden rows of saved versions, for `qvfs/versions`, quotas and `check`. See docs/versions.md.
import type { Entry } from './entry.js';
import { HISTORIES, type Tree } from './tree.js';

/** The versions of one folder that were made through one root. */
export interface HistoryKey {
  /** The real path of the mount's or the sandbox's root. */
  readonly owner: string;
  /** The folder, as the owner spells it. */
  readonly path: string;
}

/** Some of a history's addresses. */
export interface Range {
  readonly address: number;
  readonly length: number;
}

export interface VersionRow {
  /** Its row's name. It is higher than that of every earlier version. */
  readonly number: number;
  readonly id: string;
  readonly label: string;
  readonly time: number;
  readonly files: number;
  readonly bytes: number;
  /** The top page of its manifest. */
  readonly root: Range;
  /** It uses no address from here on. Below, down to the previous version's end, it uses all that are not holes. */
  readonly end: number;
}

/** A hidden file that keeps the bytes from an address on alive. */
export interface Keeper {
  readonly address: number;
  readonly name: string;
  readonly entry: Entry;
}

export const KEEPER_PREFIX = '@';

export function nameOfHistory({ owner, path }: HistoryKey): string {
  return `${owner}\0${path}`;
}

/** Each with the hidden directory that holds its versions and keepers. */
export function historiesIn(tree: Pick<Tree, 'each'>): (HistoryKey & { readonly dir: number })[] {
  const histories: (HistoryKey & { dir: number })[] = [];
  tree.each(HISTORIES, ({ id }, name) => {
    const [owner = '', path = ''] = name.split('\0');
    histories.push({ owner, path, dir: id });
  });
  return histories;
}

/** A version is a link, whose target has five numbers and then the label. */
export function labelOf({ target }: Entry): string {
  return target.slice(target.indexOf(' ') + 1);
}

export function toVersion(entry: Entry, name: string): VersionRow {
  const [files = 0, bytes = 0, address = 0, length = 0, end = 0] = entry.target.split(/[, ]/, 5).map(Number);
  const { id, birthtime: time } = entry;
  const label = labelOf(entry);
  return { number: +name, id: id.toString(36), label, time, files, bytes, root: { address, length }, end };
}

/** Oldest first. */
export function versionsIn(tree: Pick<Tree, 'each'>, dir: number): VersionRow[] {
  const versions: VersionRow[] = [];
  tree.each(dir, (entry, name) => entry.type === 'symlink' && versions.push(toVersion(entry, name)));
  return versions.sort((a, b) => a.number - b.number);
}

export function addressOfKeeper(name: string): number {
  return +name.slice(KEEPER_PREFIX.length);
}

/** In the order of their addresses. */
export function keepersIn(tree: Pick<Tree, 'each'>, dir: number): Keeper[] {
  const keepers: Keeper[] = [];
  tree.each(dir, (entry, name) => {
    if (entry.type === 'file') keepers.push({ address: addressOfKeeper(name), name, entry });
  });
  return keepers.sort((a, b) => a.address - b.address);
}
