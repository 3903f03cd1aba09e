import { totalLength } from '../../common/bytes.js';
import { absentIn, type Call, type Place, relocated, type View } from '../../engine.js';
import { isUnedited, readApplied } from './applied.js';
import { parseIndex } from './format/parse-index.js';
import { Placer } from './placer.js';
import { nodeAt, type PublishedNode, treeOf } from './release-tree.js';
import { choose } from './selection.js';

/**
 * Points unedited files at new ids for the applied release's pieces, in a transaction. It deletes nothing: a sweep does,
 * and so leaves whatever a copy, an edited file, a version or a reader still has.
 */
export async function evict(view: View, call: Call, paths: readonly string[]): Promise<void> {
  const { editor } = call;
  const { contents, editor: live } = view.backend;
  const chosen = choose(call, paths);
  const folder = call.findFolder();
  const applied = await readApplied(view, call, folder.entry);
  if (!applied) return;
  const release = treeOf(parseIndex(applied.index));
  const placer = new Placer(editor, applied);
  const top = (call.realPathOf(folder) ?? '').replace(/\/$/, '');

  function visit({ dir, name }: Place, path: string, node: PublishedNode | undefined): void {
    const entry = node && editor.get(dir, name);
    if (entry?.type === 'directory' && node?.kind === 'folder') {
      for (const [each, child] of node.children) visit({ dir: entry.id, name: each }, `${path}/${each}`, child);
    }
    if (entry?.type !== 'file' || node?.kind !== 'file') return;
    // The rows of pieces are read past the transaction, so that one which arrives meanwhile is no conflict.
    if (totalLength(absentIn(live, [entry.contents])) === entry.size || contents.isPreloaded(top + path)) return;
    if (isUnedited(live, entry, node, applied?.stamps.get(path)))
      editor.put(dir, name, relocated(entry, placer.place(node)));
  }

  view.perform(call, { run: () => chosen.forEach((found, path) => visit(found, path, nodeAt(release, path))) });
}
