// The questions that the Qt classes put to a path. Each goes to the resource tree if the path starts with `:`,
// and otherwise to the file system, from the current directory.

import { joinPath } from '../../common/paths.js';
import { FsError } from '../../common/fs-error.js';
import type { DirectoryEntry, EntryType } from '../../core/types.js';
import type { ResourceFile } from '../../resources/resource-tree.js';
import { fileSystemOf, type QtContext } from '../binding/context.js';
import { currentPath } from './current-directory.js';
import { cleanPath, isDotName, isResourcePath, parentOf } from './paths.js';
import { READ, type Status } from './status.js';

/** The path to give the file system. It is empty, and so not found, if the current directory is gone. */
export function nativePath(context: QtContext, path: string, operation = 'stat'): string {
  if (isResourcePath(path)) throw new FsError('EROFS', operation, path, { reason: 'resources are read-only' });
  if (!path || path[0] === '/') return path;
  const current = currentPath(context);
  return current && joinPath(current, path);
}

/** It leaves the next write to the clock. Call `showTimes` too before a user sees the times. */
export function statusOf(context: QtContext, path: string, followLinks = true): Status | undefined {
  if (isResourcePath(path)) return context.resources?.stat(path, context.locale);
  if (!path) return undefined;
  return fileSystemOf(context).peek(nativePath(context, path), { followLinks });
}

/** Makes the file's next change move its times on, so that whoever has seen them can tell. */
export function showTimes(context: QtContext, path: string): void {
  if (path && !isResourcePath(path)) fileSystemOf(context).tryStat(nativePath(context, path));
}

/** As `statusOf`, but throws the reason if there is nothing, or nothing of that type. */
export function requireStatus(context: QtContext, path: string, type?: EntryType): Status {
  let status = statusOf(context, path);
  if (!isResourcePath(path)) status ??= fileSystemOf(context).stat(nativePath(context, path));
  if (status && (!type || status.type === type)) return status;
  throw new FsError(status ? (type === 'file' ? 'EISDIR' : 'ENOTDIR') : 'ENOENT', 'stat', path);
}

/** None if the folder cannot be read. Only the file system has `.` and `..`. */
export function childrenOf(context: QtContext, path: string): DirectoryEntry[] {
  const status = statusOf(context, path);
  if (status?.type !== 'directory' || !(status.mode & READ)) return [];
  if (isResourcePath(path)) return context.resources?.list(path, context.locale) ?? [];
  const dots = ['.', '..'].map((name): DirectoryEntry => ({ name, type: 'directory' }));
  return dots.concat(fileSystemOf(context).list(nativePath(context, path)));
}

/** Throws the reason if there is no file at the path. */
export function openResource(context: QtContext, path: string): ResourceFile {
  const file = context.resources?.open(path, context.locale);
  if (!file) throw new FsError('ENOENT', 'open', path);
  return file;
}

/** A resource's uncompressed bytes, which may be a view of its bundle. Throws if they are damaged. */
export function resourceBytes(context: QtContext, path: string): Uint8Array {
  return openResource(context, path).read();
}

/** Cleans a path but keeps its trailing slash. Qt leaves a resource's path as it is spelled. */
export function absolutePathOf(context: QtContext, path: string): string {
  if (path === ':') return ':/';
  if (!path || path === '/' || isResourcePath(path)) return path;
  const absolute = path[0] === '/' ? path : joinPath(currentPath(context), path);
  return cleanPath(absolute) + (path.endsWith('/') ? '/' : '');
}

/** Empty if the file is missing. As in Qt, any other failure, such as a loop, gives the path back. */
export function canonicalPathOf(context: QtContext, path: string): string {
  if (isResourcePath(path)) {
    return path[1] !== '/' && (path === ':' || statusOf(context, path)) ? `:/${path.slice(1)}` : path;
  }
  const absolute = nativePath(context, path);
  if (!absolute) return '';
  const fs = fileSystemOf(context);
  try {
    // Step by step, because the C library, unlike the kernel, lets `.` and `..` follow a folder that may not be entered.
    let real = '/';
    for (const name of absolute.split('/')) {
      real = fs.realpath(`${real}/${isDotName(name) ? '' : name}`);
      if (name === '..') real = parentOf(real);
    }
    return real;
  } catch (error) {
    const { code } = error as FsError;
    return code === 'ENOENT' || code === 'ENOTDIR' ? '' : path;
  }
}

export function isRootPath(context: QtContext, path: string): boolean {
  return path === '/' || (/^:\/?$/.test(path) && !!statusOf(context, path));
}

/** A link's target as it is stored; empty for anything else. */
export function readLink(context: QtContext, path: string): string {
  const isLink = statusOf(context, path, false)?.type === 'symlink';
  return isLink ? fileSystemOf(context).readlink(nativePath(context, path)) : '';
}

/** Joined as text, so it can name another file than the link leads to. */
export function linkTargetOf(context: QtContext, path: string): string {
  let target = readLink(context, path);
  if (!target) return '';
  // Qt puts a link to a folder behind its own parent first, and so names that parent twice if `path` is relative.
  if (target[0] !== '/' && statusOf(context, path)?.type === 'directory')
    target = `${climb(context, `${path}/..`)}/${target}`;
  return cleanPath(target[0] === '/' ? target : `${parentOf(absolutePathOf(context, path))}/${target}`);
}

/** Cleans a path, and makes it absolute if it leaves the current directory. */
export function climb(context: QtContext, path: string): string {
  const clean = cleanPath(path);
  return clean.startsWith('..') ? absolutePathOf(context, clean) : clean;
}
