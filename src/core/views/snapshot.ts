import type { Call } from './call.js';
import type { Entry } from '../tree/entry.js';
import type { Extent } from '../contents/extents.js';
import { Overlay } from '../tree/overlay.js';
import { namesOf } from '../tree/resolve.js';
import { Draft } from './transaction.js';
import { BACKLINK, backlink, walk } from '../tree/tree.js';
import type { View } from './view.js';

/** Copies a folder's metadata, and the way down to it, into a tree of their own. */
export function takeSnapshot(view: View, call: Call): View {
  const folder = call.find('always');
  if (folder.entry.type !== 'directory') throw call.error('ENOTDIR');
  const root = [...view.root, ...namesOf(folder)];
  const frozen = new Overlay();
  const extents: Extent[] = [];
  const copy = (entry: Entry, dir: number, name: string): void => {
    frozen.put(dir, name, entry);
    if (entry.type === 'directory') frozen.put(entry.id, BACKLINK, backlink({ dir, name }));
    for (const extent of entry.extents) extents.push(extent);
  };
  for (let depth = 0; depth <= root.length; depth++) {
    const { entry, dir, name } = call.find('never', '/', root.slice(0, depth));
    copy(entry, dir, name);
  }
  walk(call.tree, folder.entry.id, copy);
  const snapshot = view.derive({ workspace: new Draft(view.workspace, frozen), root, readOnly: true, quotas: [] });
  snapshot.cleanups.add(view.backend.contents.pin(() => extents));
  return snapshot;
}
