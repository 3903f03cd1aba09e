import { checkMode, checkSize } from '../arguments.js';
import { lengthOf, overwriteRope, resizeRope, type Rope } from '../contents/rope.js';
import {
  type Attributes,
  type Entry,
  newEntry,
  newFile,
  READ,
  UMASK,
  withAttributes,
  withContents,
  withModeSetAt,
  WRITE,
} from '../tree/entry.js';
import { exists, type Follow, type Found, type Location } from '../tree/resolve.js';
import type { Call } from '../views/call.js';
import { makeParents } from './create.js';
import { create } from './names.js';

/** The flags of POSIX `open`. Wills and the port carry them under these names. */
export interface OpenMode {
  readonly read?: boolean;
  readonly write?: boolean;
  readonly append?: boolean;
  readonly create?: boolean;
  readonly exclusive?: boolean;
  readonly truncate?: boolean;
  readonly mode?: number;
}

export interface WriteMode extends Pick<OpenMode, 'append' | 'exclusive' | 'mode'> {
  /** Make the missing folders above the file. */
  readonly parents?: boolean;
}

/** POSIX `open`: finds or makes a file, and checks the rights asked for. */
export function openFile(call: Call, options: OpenMode, path = call.path): Found {
  const id = options.create ? call.newId('file', path) : 0;
  const location = locateFile(call, options, id, path);
  if (!exists(location)) {
    const entry = newEntry('file', id, modeOfNewFile(call, options), call.editor.now);
    return { ...location, entry: create(call, location, entry) };
  }
  return options.truncate ? { ...location, entry: setContents(call, location, undefined) } : location;
}

export function writeFile(call: Call, data: Rope, options: WriteMode): void {
  const { editor } = call;
  // Writers that give their ids no names list the file's first.
  const id = call.newId('file');
  if (options.parents) makeParents(call);
  const file = locateFile(call, { write: true, create: true, exclusive: options.exclusive }, id, call.path);
  if (!exists(file)) create(call, file, newFile(id, modeOfNewFile(call, options), editor.now, data));
  else if (!options.append) setContents(call, file, data);
  else if (data) {
    checkSize(call, file.entry.size + lengthOf(data));
    setContents(call, file, overwriteRope(file.entry.contents, file.entry.size, data));
  }
}

export function truncate(call: Call, size: number): void {
  const file = openFile(call, { write: true });
  setContents(call, file, resizeRope(file.entry.contents, size));
}

export function setAttributes(call: Call, attributes: Attributes, follow: Follow, path = call.path): void {
  const { dir, name, entry } = call.find(follow, path);
  const changed = withAttributes(entry, attributes, call.editor.now);
  call.editor.put(dir, name, attributes.mode === undefined ? changed : withModeSetAt(changed, call.root.depth));
}

/** Where a file is, or may be made under the id `newId`. */
function locateFile(call: Call, options: OpenMode, newId: number, path: string): Location {
  const exclusive = options.create && options.exclusive;
  const location = options.create
    ? call.locate(exclusive ? 'never' : 'without-slash', path)
    : call.find('always', path);
  if (options.create && location.ending === '/') throw call.error('EISDIR');
  if (!exists(location)) return location;
  if (exclusive) throw call.error('EEXIST');
  const writes = options.write || options.truncate;
  const isFolder = location.entry.type === 'directory';
  if (isFolder && (writes || options.create)) throw call.error('EISDIR');
  call.need(location.entry, (options.read ? READ : 0) | (writes ? WRITE : 0));
  if (isFolder) throw call.error('EISDIR');
  // If an earlier run made the file and another tab's now stands there, handles move over to that one.
  call.editor.files.follow(newId, location, location.entry);
  return location;
}

function modeOfNewFile(call: Call, { mode }: OpenMode): number {
  return checkMode(call, mode ?? 0o666) & ~UMASK;
}

function setContents({ editor }: Call, file: Found, contents: Rope): Entry {
  const entry = withContents(file.entry, contents, editor);
  editor.put(file.dir, file.name, entry);
  return entry;
}
