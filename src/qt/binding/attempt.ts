import { FsError } from '../../common/fs-error.js';
import { tryFileSystem, type QtContext } from './context.js';

/** Runs a throwing action for a call that answers with a boolean, and leaves the outcome in `context.lastError`. */
export function attempt(context: QtContext, action: () => unknown): boolean {
  try {
    action();
    context.lastError = undefined;
    return true;
  } catch (error) {
    context.lastError = asFailure(context, error);
    return false;
  }
}

/** Throws again what `false` must not hide: a bug, or that nothing is mounted. */
export function asFailure(context: QtContext, error: unknown): FsError {
  if (error instanceof FsError && (error.code !== 'ENODEV' || tryFileSystem(context))) return error;
  throw error;
}
