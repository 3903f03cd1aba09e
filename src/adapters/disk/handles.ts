// What the browser's handles do, in our words.
import { type ErrorCode, FsError } from '../../index.js';

export type Handle = FileSystemFileHandle | FileSystemDirectoryHandle;

type Meaning = readonly [ErrorCode, string];

const NOT_ALLOWED: Meaning = ['EACCES', 'the browser does not allow this on disk'];
const IN_USE: Meaning = ['EBUSY', 'it keeps changing on disk, or the disk refuses it'];

/** By the name of the exception. */
const MEANINGS: Record<string, Meaning> = {
  AbortError: ['EPERM', 'the browser has blocked this file from the disk'],
  InvalidModificationError: ['ENOTEMPTY', 'on disk it still holds something, such as a link that the browser hides'],
  InvalidStateError: IN_USE,
  NoModificationAllowedError: ['EACCES', 'on disk it is read-only, or locked by another program'],
  NotAllowedError: NOT_ALLOWED,
  NotFoundError: ['ENOENT', 'it is gone from the disk, or is a link there, which the browser hides'],
  NotReadableError: IN_USE,
  QuotaExceededError: ['ENOSPC', 'the disk is full'],
  SecurityError: NOT_ALLOWED,
  TypeError: ['EINVAL', 'the browser or the disk refuses this name'],
  TypeMismatchError: ['EEXIST', 'the disk has a file where a folder is wanted, or the reverse'],
};

/** A failure at one path, which the pass reports as a problem. */
export function failure(code: ErrorCode, reason: string, cause?: unknown): FsError {
  return new FsError(code, 'sync', '', { reason, cause });
}

export function changedMeanwhile(): FsError {
  return failure('EAGAIN', 'it changed during the pass');
}

/** Waits for a call to a handle. Every such call goes through here, so that it fails with an `FsError`. */
export async function onDisk<T>(call: Promise<T>): Promise<T> {
  try {
    return await call;
  } catch (error) {
    const [code, reason] = MEANINGS[(error as Error).name] ?? ['EIO', `the disk gave ${String(error)}`];
    throw failure(code, reason, error);
  }
}

/** Only a listing gives names as the disk spells them. Asking for a name may also find one in another case. */
export function listFolder(folder: FileSystemDirectoryHandle): Promise<Map<string, Handle>> {
  const list = async (): Promise<Map<string, Handle>> => {
    const handles = new Map<string, Handle>();
    for await (const handle of folder.values()) handles.set(handle.name, handle as Handle);
    return handles;
  };
  return onDisk(list());
}

/** Only Chromium has permissions for handles. */
export async function isPermitted(folder: FileSystemDirectoryHandle, mode: 'read' | 'readwrite'): Promise<boolean> {
  const asked = folder as { queryPermission?(wanted: { mode: string }): Promise<PermissionState> };
  return !asked.queryPermission || (await onDisk(asked.queryPermission({ mode }))) === 'granted';
}

/** A path's folder and its last name. The top folder is the empty path. */
export function splitPath(path: string): [folder: string, name: string] {
  const slash = path.lastIndexOf('/');
  return [path.slice(0, slash), path.slice(slash + 1)];
}
