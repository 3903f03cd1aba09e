import { checkMode } from '../arguments.js';
import type { Call } from '../views/call.js';
import {
  type Attributes,
  type Entry,
  newEntry,
  READ,
  UMASK,
  withAttributes,
  withContents,
  WRITE,
} from '../tree/entry.js';
import { type Extent, NO_EXTENTS, overwriteExtents, resizeExtents } from '../contents/extents.js';
import { exists, type Follow, type Found } from '../tree/resolve.js';
import type { OpenOptions, WriteOptions } from '../types.js';
import { create } from './names.js';

/** POSIX `open`: finds or makes a file, and checks the rights asked for. */
export function openFile(call: Call, options: OpenOptions, path = call.path): Found {
  const { tree } = call;
  const id = options.create ? tree.newId() : 0;
  const exclusive = options.create && options.exclusive;
  const location = options.create
    ? call.locate(exclusive ? 'never' : 'without-slash', path)
    : call.find('always', path);
  if (options.create && location.ending === '/') throw call.error('EISDIR');
  if (!exists(location)) {
    const mode = checkMode(call, options.mode ?? 0o666) & ~UMASK;
    return { ...location, entry: create(call, location, newEntry('file', id, mode, tree.now)) };
  }
  if (exclusive) throw call.error('EEXIST');
  const writes = options.write || options.truncate;
  const isFolder = location.entry.type === 'directory';
  if (isFolder && (writes || options.create)) throw call.error('EISDIR');
  call.need(location.entry, (options.read ? READ : 0) | (writes ? WRITE : 0));
  if (isFolder) throw call.error('EISDIR');
  // If an earlier run made the file and another tab's now stands there, handles move over to that one.
  tree.files.follow(id, location, location.entry);
  return options.truncate ? { ...location, entry: setContents(call, location, NO_EXTENTS) } : location;
}

function setContents({ tree }: Call, file: Found, extents: readonly Extent[]): Entry {
  const entry = withContents(file.entry, extents, tree.now);
  tree.put(file.dir, file.name, entry);
  return entry;
}

export function writeFile(call: Call, extents: readonly Extent[], { append, exclusive, mode }: WriteOptions): void {
  const file = openFile(call, { write: true, create: true, exclusive, mode });
  if (!append) setContents(call, file, extents);
  else if (extents.length) setContents(call, file, overwriteExtents(file.entry.extents, file.entry.size, extents));
}

export function truncate(call: Call, size: number): void {
  const file = openFile(call, { write: true });
  setContents(call, file, resizeExtents(file.entry.extents, size));
}

export function setAttributes(call: Call, attributes: Attributes, follow: Follow, path = call.path): void {
  const { dir, name, entry } = call.find(follow, path);
  call.tree.put(dir, name, withAttributes(entry, attributes, call.tree.now));
}
