import { Editor } from '../tree/editor.js';
import type { Entry } from '../tree/entry.js';
import { type ErrorCode, FsError, restate } from '../../common/fs-error.js';
import { type Follow, type Found, type Location, lookUp, resolve } from '../tree/resolve.js';
import type { Tree } from '../tree/tree.js';

/** One call of the API: the tree and root that it works in, and the words for its errors. */
export class Call {
  constructor(
    readonly tree: Editor,
    readonly root: readonly string[],
    readonly operation: string,
    readonly path: string,
    readonly destination?: string,
  ) {}

  /** The same call, working on other rows. */
  on(rows: Tree): Call {
    return new Call(new Editor(rows), this.root, this.operation, this.path, this.destination);
  }

  error(code: ErrorCode, reason?: string, cause?: unknown): FsError {
    return new FsError(code, this.operation, this.path, { reason, cause, destination: this.destination });
  }

  /** Restates a failure from below in this call's words. */
  explain(cause: unknown): FsError {
    return restate(cause, this.operation, this.path, this.destination);
  }

  /** Where a path leads, whether or not its last name exists. */
  locate(follow: Follow, path = this.path): Location {
    return this.#unwrap(resolve(this.tree, this.root, path, follow));
  }

  find(follow: Follow, path = this.path, root = this.root): Found {
    return this.#unwrap(lookUp(this.tree, root, path, follow));
  }

  /** Demands the owner's permission bits. */
  need(entry: Entry, bits: number): void {
    if ((entry.mode & bits) !== bits) throw this.error('EACCES');
  }

  #unwrap<T extends Location>(result: T | ErrorCode): T {
    if (typeof result !== 'string') return result;
    throw this.error(result, result === 'EINVAL' ? 'a path cannot contain NUL' : undefined);
  }
}
