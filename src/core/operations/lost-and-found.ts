import type { Editor } from '../tree/editor.js';
import { type Entry, newEntry, withContents } from '../tree/entry.js';
import type { Extent } from '../contents/extents.js';
import { uniqueId } from '../tree/ids.js';
import { attach, touch } from './names.js';
import { type Place, ROOT, ROOT_NAME, TOP } from '../tree/tree.js';

const FOLDER = 'lost+found';
/** Short enough in any script to stay a legal name with a number in front. */
const KEPT_NAME_LENGTH = 80;

/** Files an entry under `/lost+found`, whatever the permissions, and returns its path. */
export function keepLost(tree: Editor, name: string, entry: Entry): string {
  const folder = freePlace(tree, ROOT, FOLDER, (found) => found.type === 'directory');
  let directory = tree.get(ROOT, folder.name);
  if (!directory) {
    attach(tree, folder, (directory = newEntry('directory', uniqueId(), 0o755, tree.now)));
    touch(tree, { dir: TOP, name: ROOT_NAME });
  }
  const place = freePlace(tree, directory.id, name.slice(-KEPT_NAME_LENGTH), () => false);
  attach(tree, place, entry);
  touch(tree, folder);
  return `/${folder.name}/${place.name}`;
}

/** Keeps bytes that have no place left. Handles on the file `id` follow them there. */
export function keepLostBytes(tree: Editor, path: string, id: number, extents: readonly Extent[]): string {
  const name = path.split('/').findLast((part) => /[^.]/.test(part)) ?? 'file';
  return keepLost(tree, name, withContents(newEntry('file', id, 0o644, tree.now), extents, tree.now));
}

function freePlace(tree: Editor, dir: number, wanted: string, usable: (entry: Entry) => boolean): Place {
  for (let count = 1; ; count++) {
    const name = count > 1 ? `${count}-${wanted}` : wanted;
    const entry = tree.get(dir, name);
    if (!entry || usable(entry)) return { dir, name };
  }
}
