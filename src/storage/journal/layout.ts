import type { Editor } from '../../core/tree/editor.js';
import { type Entry, newEntry } from '../../core/tree/entry.js';
import { keepLost } from '../../core/operations/lost-and-found.js';
import { attach } from '../../core/operations/names.js';
import type { Found } from '../../core/tree/resolve.js';
import { findByNames } from '../../core/tree/root.js';
import { BACKLINK, isHidden, ROOT, ROOT_NAME, TOP, walk } from '../../core/tree/tree.js';
import type { PagedTree } from '../table/paged-tree.js';

const newFolder = (editor: Editor, id: number): Entry => newEntry('directory', id, 0o755, editor.now);

/** Makes the folders of a new file system, unless another tab has. */
export function createLayout(editor: Editor): void {
  if (editor.get(TOP, ROOT_NAME)) return;
  const folder = (dir: number, name: string, id = editor.newId(name)): number => {
    attach(editor, { dir, name }, newFolder(editor, id));
    return id;
  };
  folder(TOP, ROOT_NAME, ROOT);
  folder(folder(ROOT, 'home'), 'user');
  folder(ROOT, 'tmp');
}

/** Makes a damaged tree whole enough to read: folders that have lost their place go to `/lost+found`. */
export function adoptStrays(editor: Editor, rows: PagedTree): void {
  if (!editor.get(TOP, ROOT_NAME)) editor.put(TOP, ROOT_NAME, newFolder(editor, ROOT));
  const reached = new Set([TOP, ROOT]);
  const reach = (top: number): void =>
    walk(editor, top, (entry, dir, name) => {
      if (entry.type !== 'directory') return;
      // With a log record gone, a folder can show both where it was and where it went.
      if (reached.has(entry.id)) editor.put(dir, name, undefined);
      else attach(editor, { dir, name }, entry);
      reached.add(entry.id);
    });
  reach(ROOT);
  const all = [...rows.scan()].flat();
  const named = new Set(all.flatMap(({ name, entry }) => (entry && name !== BACKLINK ? [entry.id] : [])));
  const holders = [...new Set(all.map(({ dir }) => dir))];
  // Folders that no other names come first, so that their subfolders stay inside them.
  for (const dir of [...holders.filter((id) => !named.has(id)), ...holders]) {
    if (reached.has(dir) || isHidden(dir)) continue;
    reached.add(dir);
    keepLost(
      editor,
      findByNames(editor, []) as Found,
      [editor.get(dir, BACKLINK)?.target ?? String(dir)],
      newFolder(editor, dir),
    );
    reach(dir);
  }
}
