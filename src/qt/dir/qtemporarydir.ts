import { DISPOSE } from '../../common/dispose.js';
import type { FsError } from '../../common/fs-error.js';
import { joinPath } from '../../common/paths.js';
import { attempt } from '../binding/attempt.js';
import { makeDirectory, removeTree } from '../paths/changes.js';
import { contextOf, type QtContext } from '../binding/context.js';
import { nativePath, statusOf } from '../paths/lookup.js';
import { isAbsolutePath, TEMP_PATH } from '../paths/paths.js';
import { createUnique } from '../paths/unique-name.js';

/** A new folder with a unique name. JavaScript has no destructor: declare it with `using`, or call `remove`. */
export class QTemporaryDir implements Disposable {
  readonly #context: QtContext;
  #path = '';
  /** Fixed at creation, so that a change of the current directory cannot turn `remove` on another folder. */
  #absolutePath = '';
  #autoRemove = true;
  #lastError: FsError | undefined;

  /** Makes the folder, in `/tmp` by default. Random letters replace the template's `XXXXXX`, or are added to it. */
  constructor(templatePath = '') {
    const context = (this.#context = contextOf(new.target));
    this.#attempt(() => {
      const create = (path: string): void => makeDirectory(context, path, { mode: 0o700 });
      this.#path = createUnique(templatePath || `${TEMP_PATH}/qt_temp-XXXXXX`, create);
      this.#absolutePath = nativePath(context, this.#path, 'mkdir');
    }, templatePath);
  }

  /** Whether the folder could be made. */
  isValid(): boolean {
    return !!this.#path;
  }

  /** The folder's path, relative if the template was; empty if it could not be made. */
  path(): string {
    return this.#path;
  }

  /** The path of a name in the folder; empty for an absolute name. */
  filePath(fileName: string): string {
    return this.#path && !isAbsolutePath(fileName) ? joinPath(this.#path, fileName) : '';
  }

  /** Whether disposing removes the folder. It does by default. */
  autoRemove(): boolean {
    return this.#autoRemove;
  }

  /** Chooses whether disposing removes the folder. */
  setAutoRemove(enabled: boolean): void {
    this.#autoRemove = enabled;
  }

  /** Removes the folder and all in it. */
  remove(): boolean {
    const context = this.#context;
    const path = this.#absolutePath;
    if (!path) return false;
    return this.#attempt(() => {
      if (statusOf(context, path, false)?.type === 'directory') removeTree(context, path);
    });
  }

  /** Why the folder could not be made or removed, in words; empty if nothing failed. */
  errorString(): string {
    return this.#lastError?.message ?? '';
  }

  /** Why the folder could not be made or removed; null if nothing failed. */
  lastError(): FsError | null {
    return this.#lastError ?? null;
  }

  /** Removes the folder at the end of a `using` block, if `autoRemove` is on. */
  [DISPOSE](): void {
    if (this.#autoRemove) this.remove();
  }

  #attempt(action: () => unknown, ...paths: string[]): boolean {
    const done = attempt(this.#context, action, ...paths);
    this.#lastError = this.#context.lastError;
    return done;
  }
}
