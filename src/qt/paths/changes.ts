// The changes that QDir and QFile make, with Qt's rules on top of the file system's. All throw on failure.

import { FsError } from '../../common/fs-error.js';
import { attempt } from '../binding/attempt.js';
import { fileSystemOf, type QtContext } from '../binding/context.js';
import { readEntries } from '../dir/listing.js';
import { absolutePathOf, nativePath, statusOf } from './lookup.js';
import { cleanPath, isDotName, isResourcePath } from './paths.js';
import { WRITE } from './status.js';

export function makeDirectory(context: QtContext, path: string, options: { mode?: number; recursive?: boolean }): void {
  const target = nativePath(context, path, 'mkdir');
  fileSystemOf(context).mkdir(target, options);
}

export function removeDirectory(context: QtContext, path: string): void {
  const target = nativePath(context, path, 'rmdir');
  fileSystemOf(context).rmdir(target);
}

export function removeFile(context: QtContext, path: string): void {
  const target = nativePath(context, path, 'remove');
  fileSystemOf(context).unlink(target);
}

export function changeMode(context: QtContext, path: string, mode: number): void {
  const target = nativePath(context, path, 'chmod');
  fileSystemOf(context).chmod(target, mode);
}

/** Removes a folder, then each parent that the path names, until one will not go. */
export function removeWithParents(context: QtContext, path: string): void {
  let rest = isResourcePath(path) ? path : cleanPath(path);
  removeDirectory(context, rest);
  do rest = rest.slice(0, Math.max(rest.lastIndexOf('/'), 0));
  while (rest && attempt(context, () => removeDirectory(context, rest)));
}

/** Removes all that it can, and then throws the first failure. Links inside are not followed. */
export function removeTree(context: QtContext, path: string): void {
  let failure: FsError | undefined;
  // Newest first, as tmpfs lists them. The order shows only if `path` runs through a link that lies in the folder.
  for (const entry of readEntries(context, path).reverse()) {
    if (isDotName(entry.name)) continue;
    const isFolder = !entry.isSymLink() && entry.isDir();
    const remove = (): void => {
      const target = nativePath(context, entry.path, 'remove');
      fileSystemOf(context).remove(target, { recursive: true });
    };
    if (attempt(context, remove) || (isFolder && attempt(context, () => removeTree(context, entry.path)))) continue;
    failure ??= context.lastError;
    // Qt tries again with write permission, which cannot help on Linux but stays on the file.
    if (!isFolder && !(entry.mode() & WRITE))
      attempt(context, () => changeMode(context, entry.path, entry.mode() | WRITE));
  }
  if (failure) throw failure;
  removeDirectory(context, isResourcePath(path) ? path : cleanPath(absolutePathOf(context, path)));
}

/** Never replaces a file. `beforeMove` runs once it is known that the source exists and the name is free. */
export function renameEntry(context: QtContext, from: string, to: string, beforeMove?: () => void): void {
  const source = nativePath(context, from, 'rename');
  const target = nativePath(context, to, 'rename');
  const fs = fileSystemOf(context);
  fs.lstat(source);
  if (fs.exists(target)) throw new FsError('EEXIST', 'rename', from, { destination: to });
  beforeMove?.();
  if (!statusOf(context, to, false)) return fs.rename(source, target, { overwrite: false });

  // The name is a link that leads nowhere. Qt falls back to copying, and so writes a new file through the link.
  fs.copy(source, target);
  fs.chmod(target, 0o644);
  try {
    fs.unlink(source);
  } catch (error) {
    attempt(context, () => fs.unlink(target));
    throw error;
  }
}
