import { FrozenTree } from '../tree/frozen-tree.js';
import { namesOf } from '../tree/resolve.js';
import { Root } from '../tree/root.js';
import type { Call } from './call.js';
import { Draft } from './draft.js';
import type { View } from './view.js';

/** Freezes the folder of a call. It copies nothing: it costs what changes in the folder while it is open. */
export function takeSnapshot(view: View, call: Call, ignoresModes: boolean): View {
  const folder = call.findFolder();
  const frozen = new FrozenTree(call.editor, folder.entry.id);
  const root = new Root(namesOf(folder), view.root, folder, ignoresModes || view.root.ignoresModes);
  const snapshot = view.derive({ workspace: new Draft(view.workspace, frozen), root, readOnly: true, quotas: [] });
  snapshot.onClose(view.backend.contents.retain(() => frozen.savedContents()));
  snapshot.onClose(() => frozen.release());
  return snapshot;
}
