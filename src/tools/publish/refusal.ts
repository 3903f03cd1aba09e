import { FsError, type ErrorCode } from '../../common/fs-error.js';

/** The command and the plugin show only the reason, so that names the path too. */
export function refusal(code: ErrorCode, path: string, why: string): FsError {
  return new FsError(code, 'publish', path, { reason: `${path}: ${why}` });
}
