// What the rows of an annex say about its bytes, which is all that `check` needs to name what damage has hit.
import { labelOf } from '../../core/tree/annexes.js';
import type { Entry } from '../../core/tree/entry.js';
import type { Tree } from '../../core/tree/tree.js';

/** Some of an annex's addresses. */
export interface Stretch {
  readonly address: number;
  readonly length: number;
}

/** A file in an annex. It keeps the bytes from an address on alive. */
export interface Keeper {
  readonly address: number;
  readonly name: string;
  readonly entry: Entry;
}

/** A link in an annex. Its target is numbers, of which the last three are `root` and `end`, and then the label. */
export interface Mark {
  readonly id: string;
  readonly label: string;
  /** The bytes that it cannot do without. */
  readonly root: Stretch;
  /** It has brought the addresses from the previous mark's end up to here, and uses none beyond. */
  readonly end: number;
  /** The numbers before those, which are the owner's own. */
  readonly fields: readonly number[];
}

export const KEEPER_PREFIX = '@';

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

/** The rows of the marks, oldest first. Each is named by a number. */
export function markRowsIn(tree: Pick<Tree, 'each'>, dir: number): [entry: Entry, number: number][] {
  const rows: [Entry, number][] = [];
  tree.each(dir, (entry, name) => entry.type === 'symlink' && rows.push([entry, +name]));
  return rows.sort(([, a], [, b]) => a - b);
}

export function readMark(entry: Entry): Mark {
  const fields = entry.target.slice(0, entry.target.indexOf(' ')).split(',').map(Number);
  const [address = 0, length = 0, end = 0] = fields.splice(-3);
  return { id: entry.id.toString(36), label: labelOf(entry), root: { address, length }, end, fields };
}

export function targetOfMark({ fields, root, end, label }: Omit<Mark, 'id'>): string {
  return `${[...fields, root.address, root.length, end].join()} ${label}`;
}
