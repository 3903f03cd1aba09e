import { FsError, restate } from '../../common/fs-error.js';
import { currentPath } from '../paths/current-directory.js';
import { statusOf } from '../paths/lookup.js';
import { cleanPath, isAbsolutePath, parentOf } from '../paths/paths.js';
import { tryFileSystem, type QtContext } from './context.js';

/**
 * Runs a throwing action for a call that answers with a boolean, and leaves the outcome in `context.lastError`.
 * `paths` are those that the call was given.
 */
export function attempt(context: QtContext, action: () => unknown, ...paths: string[]): boolean {
  try {
    action();
    context.lastError = undefined;
    return true;
  } catch (error) {
    context.lastError = asFailure(context, error, paths);
    return false;
  }
}

/** As `attempt`, for code that does not know which call it serves: its failure is put in that call's words. */
export function attemptAs(context: QtContext, operation: string, path: string, action: () => void): boolean {
  return attempt(context, () => {
    try {
      action();
    } catch (error) {
      throw restate(error, operation, path);
    }
  });
}

/**
 * Throws again what `false` must not hide: a bug, or that nothing is mounted. If something is missing and any of
 * `paths` is relative, the failure says where that was looked for.
 */
export function asFailure(context: QtContext, error: unknown, paths: readonly string[] = []): FsError {
  const fs = tryFileSystem(context);
  if (!(error instanceof FsError) || (error.code === 'ENODEV' && !fs)) throw error;
  const relativePaths = paths.filter((path) => path && !isAbsolutePath(path));
  if (error.code !== 'ENOENT' || !relativePaths.length || !fs || fs.closed) return error;

  const start = currentPath(context) || 'a folder that is gone';
  let reason = `${error.reason}; Qt's relative paths start at QDir.currentPath() (${start}), and fs's at /`;
  // A path, or the folder for a new file, may be missing only because it was written for `fs`.
  const meantForFs = relativePaths
    .flatMap((path) => [path, parentOf(path)])
    .find((path) => fs.exists(path) && !statusOf(context, path));
  if (meantForFs) reason += `, where '${cleanPath(`/${meantForFs}`)}' exists`;
  return new FsError(error.code, error.operation, error.path, { reason, destination: error.destination });
}
