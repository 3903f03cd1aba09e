import { inPack, type StoredExtent } from '../../core/contents/extent.js';
import { extentsOf } from '../../core/contents/rope.js';
import { BACKLINK, isHidden, pathOf, type Place, ROOT, ROOT_NAME, type Row, TOP, walk } from '../../core/tree/tree.js';
import type { Problem } from '../../core/types.js';
import { countsAsUsed } from '../journal/ledger.js';
import { inLanes } from '../../contents/lanes.js';
import { isAbsent } from '../../contents/pieces.js';
import { readerOf } from '../packs/store-supply.js';
import type { Store } from '../store.js';
import { openImage, type State } from '../table/image.js';
import type { PagedTree } from '../table/paged-tree.js';
import { checkAnnexes, MarkFinder } from './check-annexes.js';

/** Contents that are replaced and compacted again and again while they are checked are then left unjudged. */
const MAX_PASSES = 5;

/** An extent of a row. */
interface Part extends StoredExtent {
  readonly row: Row;
  readonly position: number;
}

/** Reads everything afresh from the store, past every cache, and verifies it. */
export async function checkStore(store: Store): Promise<Problem[]> {
  const state = await store.load(openImage);
  const damage = state.damage.map((message) => ({ path: '', message }));
  return [...damage, ...checkTree(state), ...checkAnnexes(state.tree), ...(await checkContents(store, state.tree))];
}

function problemAt(tree: PagedTree, place: Place, message: string): Problem {
  if (isHidden(place.dir)) return { path: '', message: `in a staged write, ${message}` };
  return { path: pathOf(tree, place) ?? '', message };
}

/** The invariants of the table: see docs/architecture.md. */
export function checkTree({ tree, head }: Pick<State, 'tree' | 'head'>): Problem[] {
  const problems: Problem[] = [];
  const rows = [...tree.scan()].flat();
  const reachable = new Set([TOP, ROOT]);
  const ids = new Set<number>();
  if (!tree.get(TOP, ROOT_NAME)) problems.push({ path: '/', message: 'the root is missing' });
  walk(tree, ROOT, (entry, dir, name) => {
    if (ids.has(entry.id)) problems.push(problemAt(tree, { dir, name }, 'it is in two places'));
    ids.add(entry.id);
    if (entry.type !== 'directory') return;
    reachable.add(entry.id);
    const link = tree.get(entry.id, BACKLINK);
    if (link?.id !== dir || link.target !== name)
      problems.push(problemAt(tree, { dir, name }, 'its link to its parent is wrong'));
  });
  const strays = rows.filter(({ dir }) => !reachable.has(dir) && !isHidden(dir)).length;
  if (strays) problems.push({ path: '', message: `${strays} entries are in no folder` });
  const used = rows.reduce((size, { dir, entry }) => size + (entry && countsAsUsed(dir) ? entry.size : 0), 0);
  if (used !== head.used) problems.push({ path: '', message: `files add up to ${used} bytes, not ${head.used}` });
  return problems;
}

/**
 * Bytes may be removed and compacted while they are being checked. So a failed read counts only if the very same
 * extent is still in the tree afterwards; whatever else is then in its pack is read again.
 */
async function checkContents(store: Store, firstTree: PagedTree): Promise<Problem[]> {
  const keyOf = ({ source, offset, length }: Part): string => `${source} ${offset} ${length}`;
  const problems = new Map<string, Problem>();
  let failed = await findUnreadable(store, partsOf(firstTree));
  for (let pass = 1; failed.length && pass < MAX_PASSES; pass++) {
    const { tree } = await store.load(openImage);
    const packs = new Set(failed.map(({ source }) => source));
    const failedKeys = new Set(failed.map(keyOf));
    const suspects = partsOf(tree).filter(({ source }) => packs.has(source));
    const marks = new MarkFinder(tree);
    for (const { row, position, length } of suspects.filter((part) => failedKeys.has(keyOf(part)))) {
      const inAnnex = marks.problemsWith(row, position, length);
      if (inAnnex) for (const problem of inAnnex) problems.set(problem.message, problem);
      else problems.set(`${row.dir}/${row.name}`, problemAt(tree, row, 'its contents are unreadable'));
    }
    failed = await findUnreadable(
      store,
      suspects.filter((part) => !failedKeys.has(keyOf(part))),
    );
  }
  return [...problems.values()];
}

/** In the order in which they are stored. What has not been fetched is left out. */
function partsOf(tree: PagedTree): Part[] {
  const partsOfRow = (row: Row): Part[] => {
    let end = 0;
    return extentsOf(row.entry?.contents).flatMap((extent) => {
      const stored = inPack(extent);
      end += extent.length;
      return stored && !isAbsent(tree, stored.source) ? [{ ...stored, row, position: end - extent.length }] : [];
    });
  };
  return [...tree.scan()]
    .flat()
    .flatMap(partsOfRow)
    .sort((a, b) => a.source - b.source || a.offset - b.offset);
}

async function findUnreadable(store: Store, parts: readonly Part[]): Promise<Part[]> {
  const reader = readerOf(store);
  const unreadable: Part[] = [];
  await inLanes(parts, async (part) => {
    await Promise.resolve(reader.read(part)).catch(() => unreadable.push(part));
  });
  return unreadable;
}
