import { restate } from '../../common/fs-error.js';
import { attempt } from './attempt.js';
import type { QtContext } from './context.js';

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
