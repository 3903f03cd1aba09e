import type { Rope } from '../contents/rope.js';
import { longerThan, MAX_NAME_BYTES, MAX_PATH_BYTES } from '../limits.js';
import type { Editor } from '../tree/editor.js';
import { type Entry, newEntry, withContents } from '../tree/entry.js';
import { uniqueId } from '../tree/ids.js';
import type { Found } from '../tree/resolve.js';
import type { Place } from '../tree/tree.js';
import type { Call } from '../views/call.js';
import { attach, touch } from './names.js';

const FOLDER = 'lost+found';
/** Short enough in any script to stay a legal name with a number in front. */
const KEPT_NAME_LENGTH = 80;

/** Files an entry below the `lost+found` of a root, whatever the permissions. A name that is taken gets a number. */
export function keepLost(editor: Editor, root: Found, names: readonly string[], entry: Entry): Place {
  let parent: Place = root;
  let dir = root.entry.id;
  const add = (place: Place, added: Entry): Entry => {
    attach(editor, place, added);
    touch(editor, parent);
    return added;
  };
  for (const name of [FOLDER, ...names.slice(0, -1)]) {
    const place = freePlace(editor, dir, name, ({ type }) => type === 'directory');
    const folder = editor.get(dir, place.name) ?? add(place, newEntry('directory', uniqueId(), 0o755, editor.now));
    [parent, dir] = [place, folder.id];
  }
  const place = freePlace(editor, dir, names.at(-1) ?? 'file', () => false);
  add(place, entry);
  return place;
}

/**
 * Keeps the bytes of a call that have no place left, inside the call's own root, by default under their last name.
 * Handles on the file `id` follow.
 */
export function keepLostBytes(
  call: Call,
  id: number,
  contents: Rope,
  names: readonly string[] = namesIn(call.path).slice(-1),
): Place {
  const { editor } = call;
  const entry = withContents(newEntry('file', id, 0o644, editor.now), contents, editor);
  return keepLost(editor, call.find('never', '/'), names, entry);
}

/** The names of a path, which may lead nowhere any more. Only the last, if `lost+found` would make it too long. */
export function namesIn(path: string): string[] {
  const names: string[] = [];
  for (const name of path.split('/')) {
    if (name === '..') names.pop();
    else if (name && name !== '.') names.push(name);
  }
  return longerThan(path, MAX_PATH_BYTES - MAX_NAME_BYTES) ? names.slice(-1) : names;
}

function freePlace(editor: Editor, dir: number, wanted: string, usable: (entry: Entry) => boolean): Place {
  for (let count = 1; ; count++) {
    const name = count > 1 ? `${count}-${wanted.slice(-KEPT_NAME_LENGTH)}` : wanted;
    const entry = editor.get(dir, name);
    if (!entry || usable(entry)) return { dir, name };
  }
}
