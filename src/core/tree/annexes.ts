// An annex is a hidden directory that belongs to a root, and counts against its quotas: the bytes of its files, and each
// of its links as one entry, with its label. `qvfs/versions` keeps a folder's history in one.
import type { Entry } from './entry.js';
import { ANNEXES, type Tree } from './tree.js';

export interface AnnexKey {
  /** The real path of the mount's or the sandbox's root. */
  readonly owner: string;
  /** What it is about, as the owner spells it. */
  readonly path: string;
}

export interface Annex extends AnnexKey {
  readonly dir: number;
}

/** The name of its row in `ANNEXES`. That row's id is its directory. */
export function nameOfAnnex({ owner, path }: AnnexKey): string {
  return `${owner}\0${path}`;
}

export function keyOfAnnex(name: string): AnnexKey {
  const [owner = '', path = ''] = name.split('\0');
  return { owner, path };
}

export function annexesIn(tree: Pick<Tree, 'each'>): Annex[] {
  const annexes: Annex[] = [];
  tree.each(ANNEXES, ({ id }, name) => annexes.push({ ...keyOfAnnex(name), dir: id }));
  return annexes;
}

/** What follows the first space in the target of an annex's link. */
export function labelOf({ target }: Entry): string {
  return target.slice(target.indexOf(' ') + 1);
}
