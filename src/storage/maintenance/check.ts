import { HOLE } from '../../core/contents/extents.js';
import { BACKLINK, pathOf, ROOT, ROOT_NAME, STAGING, TOP, type Row, type Tree, walk } from '../../core/tree/tree.js';
import type { Problem } from '../../core/types.js';
import { openImage } from '../table/image.js';
import { PackReader } from '../packs/pack-reader.js';
import type { Store } from '../store.js';

/** Reads everything afresh from the store, past every cache, and verifies it. */
export async function checkStore(store: Store): Promise<Problem[]> {
  const { tree, head, damage } = await store.load(openImage);
  const problems: Problem[] = [];
  const note = (message: string, path = ''): void => void problems.push({ path, message });
  for (const message of damage) note(message);
  const rows = [...tree.scan()].flat();
  const reachable = new Set([TOP, STAGING, ROOT]);
  const ids = new Set<number>();
  const report = (row: Row, message: string): void => note(message, pathOf(tree, row.dir, row.name));

  if (!tree.get(TOP, ROOT_NAME)) note('the root is missing', '/');
  walk(tree, ROOT, (entry, dir, name) => {
    if (ids.has(entry.id)) report({ dir, name, entry }, 'it is in two places');
    ids.add(entry.id);
    if (entry.type !== 'directory') return;
    reachable.add(entry.id);
    const link = tree.get(entry.id, BACKLINK);
    if (link?.id !== dir || link.target !== name) report({ dir, name, entry }, 'its link to its parent is wrong');
  });
  const strays = rows.filter(({ dir }) => !reachable.has(dir)).length;
  if (strays) note(`${strays} entries are in no folder`);
  const used = rows.reduce((size, { entry }) => size + (entry?.size ?? 0), 0);
  if (used !== head.used) note(`files add up to ${used} bytes, not ${head.used}`);

  const unreadable = await findUnreadable(store, rows);
  // Another tab may have replaced and compacted a file while it was being read.
  const now: Tree = unreadable.size ? (await store.load(openImage)).tree : tree;
  for (const [row, pack] of unreadable) {
    if (now.get(row.dir, row.name)?.extents.some((extent) => extent.pack === pack))
      report(row, 'its contents are unreadable');
  }
  return problems;
}

/** The rows whose contents cannot be read, each with a pack at fault. */
async function findUnreadable(store: Store, rows: readonly Row[]): Promise<Map<Row, number>> {
  const reader = new PackReader(store);
  const parts = rows.flatMap((row) => row.entry?.extents.map((extent) => ({ row, extent })) ?? []);
  const unreadable = new Map<Row, number>();
  for (const { row, extent } of parts.sort((a, b) => a.extent.pack - b.extent.pack)) {
    if (extent.pack !== HOLE) await reader.read([extent]).catch(() => unreadable.set(row, extent.pack));
  }
  return unreadable;
}
