import type { Rope } from '../contents/rope.js';
import type { Attributes, Entry } from '../tree/entry.js';
import type { OpenFile } from '../tree/open-file.js';
import { type Follow, lookUp } from '../tree/resolve.js';
import type { Place } from '../tree/tree.js';
import type { Call } from '../views/call.js';
import type { Staging } from '../workspace.js';
import { copyFile, copyTree } from './copy.js';
import { makeDirectories, makeDirectory, makeLink } from './create.js';
import { openFile, type OpenMode, setAttributes, truncate, writeFile, type WriteMode } from './files.js';
import { editOpenFile, type FileEdit, salvageEdit } from './handles.js';
import { keepLostBytes } from './lost-and-found.js';
import { writeMemo } from './memos.js';
import { remove, removeDirectory, unlink } from './remove.js';
import { rename } from './rename.js';

/**
 * An operation on the paths of a call. It is data, so that it can be written down and run elsewhere.
 * Only `data`, `file` and `staging` are not plain JSON.
 */
export type Command =
  | { readonly kind: 'mkdir'; readonly mode: number; readonly recursive: boolean }
  | { readonly kind: 'symlink'; readonly target: string }
  | { readonly kind: 'rename'; readonly overwrite: boolean }
  | { readonly kind: 'copy'; readonly overwrite: boolean; readonly recursive: boolean }
  | { readonly kind: 'remove'; readonly recursive: boolean; readonly force: boolean }
  | { readonly kind: 'unlink' | 'rmdir' }
  | { readonly kind: 'setAttributes'; readonly attributes: Attributes; readonly follow: Follow }
  | { readonly kind: 'truncate'; readonly size: number }
  | (WriteMode & { readonly kind: 'writeFile'; readonly data: Rope; readonly staging?: Staging })
  | { readonly kind: 'writeMemo'; readonly data: Rope }
  | { readonly kind: 'open'; readonly options: OpenMode; readonly file: OpenFile }
  | (FileEdit & { readonly file: OpenFile });

/** Only `mkdir` has a result: the first folder that a recursive one made. */
export function execute(call: Call, command: Command): string | undefined {
  const { path, destination = '' } = call;
  switch (command.kind) {
    case 'mkdir':
      if (command.recursive) return makeDirectories(call, command.mode);
      makeDirectory(call, command.mode);
      break;
    case 'symlink':
      makeLink(call, command.target);
      break;
    case 'rename':
      rename(call, destination, command.overwrite);
      break;
    case 'copy':
      (command.recursive ? copyTree : copyFile)(call, path, destination, command.overwrite);
      break;
    case 'remove':
      remove(call, command.recursive, command.force);
      break;
    case 'unlink':
      unlink(call);
      break;
    case 'rmdir':
      removeDirectory(call);
      break;
    case 'setAttributes':
      setAttributes(call, command.attributes, command.follow);
      break;
    case 'truncate':
      truncate(call, command.size);
      break;
    case 'writeFile':
      command.staging?.claim(call.editor);
      writeFile(call, command.data, command);
      break;
    case 'writeMemo':
      writeMemo(call, command.data);
      break;
    case 'open': {
      const found = openFile(call, command.options);
      call.editor.files.bind(command.file, found, found.entry);
      break;
    }
    default:
      editOpenFile(call, command.file, command);
  }
  return undefined;
}

/** Whether a command that has failed finds things as it wanted them. */
export function isMoot({ editor, root, path }: Call, { kind }: Command): boolean {
  if (kind === 'remove' || kind === 'unlink' || kind === 'rmdir')
    return lookUp(editor, root, path, 'never') === 'ENOENT';
  const found = kind === 'mkdir' && lookUp(editor, root, path, 'always');
  return typeof found === 'object' && found.entry.type === 'directory';
}

/** Whether a command brings a file or bytes, which must not vanish if it cannot run. */
export function isRescuable({ kind }: Command): boolean {
  return kind === 'writeFile' || kind === 'open' || kind === 'write';
}

/** Keeps what a command brought in `lost+found`. */
export function rescue(call: Call, command: Command, names: readonly string[] | undefined): Place {
  const { editor } = call;
  if (command.kind === 'write') return salvageEdit(call, command.file, command, names);
  if (command.kind === 'open') {
    // Its writes were meant for an empty file, and must not land in one that could not be emptied.
    const place = salvageEdit(call, command.file, undefined, names);
    editor.files.bind(command.file, place, editor.get(place.dir, place.name) as Entry);
    return place;
  }
  if (command.kind !== 'writeFile') throw call.error('EINVAL', 'there is nothing to rescue');
  command.staging?.claim(editor);
  return keepLostBytes(call, call.newId('file'), command.data, names);
}
