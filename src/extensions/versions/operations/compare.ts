import {
  BACKLINK,
  compareRopes,
  type Contents,
  type Entry,
  type Extent,
  inLanes,
  isLockFile,
  type Place,
  sameRope,
  sliceExtent,
  takeSnapshot,
  type Tree,
} from '../../../engine.js';
import type { Exclusion, IsExcluded } from '../exclusion.js';
import type { Job } from '../job.js';
import { inSlices, type Work } from '../slices.js';
import { isOnTheWay, type Selection } from './selection.js';

/** Files that differ mostly do so early, so the first read is small. */
const FIRST_READ = 16 << 10;
const MAX_READ = 1 << 20;

/** A state of the folder. */
export interface Side extends Pick<Tree, 'get' | 'each'> {
  readonly top: Entry | undefined;
  /** What it was saved without. */
  readonly exclusion: Exclusion;
}

/** For each folder that both states have, the names at or below which they may differ. */
type Suspects = ReadonlyMap<number, ReadonlySet<string>>;

/** What a comparison looks at. */
export interface Scope {
  readonly isExcluded: IsExcluded;
  readonly selection?: Selection;
  readonly suspects?: Suspects;
}

/** What two states have at one path, unless it is left out. */
export interface Pair {
  readonly parent: Pair | undefined;
  readonly name: string;
  readonly path: string;
  readonly from: Entry | undefined;
  readonly to: Entry | undefined;
  readonly selection: Selection;
}

/** Remembers which files have turned out to hold the same bytes in different places. */
export class EqualContents {
  readonly #known = new Set<string>();

  /** False if only reading could tell. */
  has(a: Entry, b: Entry): boolean {
    if (a.size !== b.size) return false;
    return (
      (a.id === b.id && a.revision === b.revision) || sameRope(a.contents, b.contents) || this.#known.has(keyOf(a, b))
    );
  }

  /** Reads where it must, and returns the pairs that do differ. */
  async sift(contents: Contents, pairs: readonly Pair[]): Promise<Pair[]> {
    const inDoubt = pairs.flatMap(({ from, to }) =>
      from?.type === 'file' && to?.type === 'file' && from.size === to.size && !this.has(from, to)
        ? [{ from, to, length: Math.min(from.size, MAX_READ) }]
        : [],
    );
    await inLanes(inDoubt, async ({ from, to }) => {
      if (await haveSameBytes(contents, from, to)) this.#known.add(keyOf(from, to));
    });
    return pairs.filter((pair) => mayDiffer(pair, this));
  }
}

/** The pairs that do differ. */
export async function findDifferences(
  job: Job,
  from: Side,
  to: Side,
  scope: Scope,
  equal = new EqualContents(),
): Promise<Pair[]> {
  return equal.sift(job.backend.contents, await inSlices(findPairs(from, to, equal, scope)));
}

export function sideOf(tree: Tree, top: Entry | undefined): Side {
  return { top, exclusion: '', get: (dir, name) => tree.get(dir, name), each: (dir, visit) => tree.each(dir, visit) };
}

/** The folder as it is now, until the job's attempt ends. */
export function freezeFolder(job: Job): Side {
  const top = job.tryFindFolder()?.entry;
  if (!top) return sideOf(job.call.editor, undefined);
  const snapshot = takeSnapshot(job.view, job.call, true);
  job.whenAttemptEnds(() => snapshot.close());
  return sideOf(snapshot.workspace.editor, top);
}

export function entryAt(side: Side, names: readonly string[]): Entry | undefined {
  let entry = side.top;
  for (const name of names) entry = entry?.type === 'directory' ? side.get(entry.id, name) : undefined;
  return entry;
}

/** For two states that differ in these rows at most. `tree` is either of them. */
export function suspectsOf(tree: Pick<Tree, 'get'>, rows: readonly Place[]): Suspects {
  const suspects = new Map<number, Set<string>>();
  for (let { dir, name } of rows) {
    while (!suspects.get(dir)?.add(name)) {
      suspects.set(dir, new Set([name]));
      const link = tree.get(dir, BACKLINK);
      if (link) [dir, name] = [link.id, link.target];
    }
  }
  return suspects;
}

/** The paths at which two states may differ, parents first. It reads no contents, and enters nothing that is left out. */
export function* findPairs(from: Side, to: Side, equal: EqualContents, scope: Scope): Work<Pair[]> {
  const { isExcluded, selection, suspects } = scope;
  const unlessLeftOut = (path: string, entry: Entry | undefined): Entry | undefined =>
    entry && !isLockFile(entry) && !isExcluded(path, entry) ? entry : undefined;
  const top: Pair = { parent: undefined, name: '', path: '', from: from.top, to: to.top, selection };
  const pairs = mayDiffer(top, equal) ? [top] : [];
  const folders = [top];
  for (const parent of folders) {
    const names = namesToCompare(parent, suspects);
    const before = childrenOf(from, parent.from, names);
    const after = childrenOf(to, parent.to, names);
    const visit = (name: string): undefined => {
      const [was, is] = [before.get(name), after.get(name)];
      // An earlier file of a lock's name may be an earlier lock, without the mark.
      if (was?.type === is?.type && (isLockFile(was) || isLockFile(is))) return;
      const path = `${parent.path}/${name}`;
      const pair = {
        parent,
        name,
        path,
        from: unlessLeftOut(path, was),
        to: unlessLeftOut(path, is),
        selection: parent.selection?.below.get(name),
      };
      if (mayDiffer(pair, equal)) pairs.push(pair);
      if (pair.from?.type === 'directory' || pair.to?.type === 'directory') folders.push(pair);
    };
    for (const name of before.keys()) yield visit(name);
    for (const name of after.keys()) if (!before.has(name)) yield visit(name);
  }
  return pairs;
}

/** Undefined for all. */
function namesToCompare({ from, to, selection }: Pair, suspects: Suspects | undefined): string[] | undefined {
  if (selection) return [...selection.below.keys()];
  return suspects && from && from.id === to?.id ? [...(suspects.get(from.id) ?? [])] : undefined;
}

/** Times do not count: a restore advances them. */
function mayDiffer(pair: Pair, equal: EqualContents): boolean {
  const { from, to } = pair;
  if (isOnTheWay(pair)) return to?.type === 'directory' && from?.type !== 'directory';
  if (!from || !to) return from !== to;
  return from.type !== to.type || from.mode !== to.mode || from.target !== to.target || !equal.has(from, to);
}

function childrenOf(side: Side, folder: Entry | undefined, names?: readonly string[]): Map<string, Entry | undefined> {
  const children = new Map<string, Entry | undefined>();
  if (folder?.type !== 'directory') return children;
  if (names) for (const name of names) children.set(name, side.get(folder.id, name));
  else side.each(folder.id, (entry, name) => children.set(name, entry));
  return children;
}

function keyOf(a: Entry, b: Entry): string {
  return `${a.id} ${a.revision} ${b.id} ${b.revision}`;
}

/** Reads only the parts that lie in different places, and stops at the first difference. */
async function haveSameBytes(contents: Contents, a: Entry, b: Entry): Promise<boolean> {
  const parts: [Extent, Extent][] = [];
  compareRopes(a.contents, b.contents, (_position, was, now) => parts.push([was as Extent, now as Extent]));
  let size = FIRST_READ;
  for (const part of parts) {
    for (let start = 0; start < part[0].length; start += size, size = Math.min(2 * size, MAX_READ)) {
      const read = (extent: Extent): Promise<Uint8Array> =>
        contents.read(sliceExtent(extent, start, Math.min(start + size, extent.length)));
      const [first, second] = await Promise.all([read(part[0]), read(part[1])]);
      for (let index = 0; index < first.length; index++) if (first[index] !== second[index]) return false;
    }
  }
  return true;
}
