import { DISPOSE } from '../../common/dispose.js';
import { attempt } from '../binding/attempt.js';
import { removeFile } from '../paths/changes.js';
import { classIn, contextOf } from '../binding/context.js';
import { STATE } from '../device/device-state.js';
import { FileError, OpenModeFlag } from './file-flags.js';
import { nativePath, requireStatus, resourceBytes } from '../paths/lookup.js';
import { openBackend } from './backend.js';
import { isResourcePath, TEMP_PATH } from '../paths/paths.js';
import { QFile } from './qfile.js';
import { createUnique } from '../paths/unique-name.js';

/** A new file with a unique name. JavaScript has no destructor: declare it with `using`, or call `remove`. */
export class QTemporaryFile extends QFile {
  #template: string;
  #autoRemove = true;
  /** Fixed when the name is, so that a change of the current directory cannot turn disposal on another file. */
  #absolutePath = '';

  /** The file is made by `open`, in `/tmp` by default. Random letters replace the template's `XXXXXX`, or are added. */
  constructor(templateName = '') {
    super();
    this.#template = templateName || `${TEMP_PATH}/qt_temp.XXXXXX`;
  }

  /** An open temporary copy of a resource; null for a file that is in the file system already, or on failure. */
  static createNativeFile(file: string | QFile): QTemporaryFile | null {
    const context = typeof file === 'string' ? contextOf(this) : file.context;
    const path = (typeof file === 'string' ? new (classIn(context, QFile))(file) : file).fileName();
    if (!isResourcePath(path)) return null;
    const copy = new (classIn(context, QTemporaryFile))();
    let bytes: Uint8Array = new Uint8Array();
    const isRead = attempt(context, () => {
      requireStatus(context, path, 'file');
      bytes = resourceBytes(context, path);
    });
    if (isRead && copy.open() && copy.write(bytes) >= 0 && copy.reset()) return copy;
    copy[DISPOSE]();
    return null;
  }

  /** The template for the name. */
  fileTemplate(): string {
    return this.#template;
  }

  /** Sets the template for a file that has not been made yet. */
  setFileTemplate(templateName: string): void {
    this.#template = templateName;
  }

  /** Whether disposing removes the file, even after `rename`. It does by default. */
  autoRemove(): boolean {
    return this.#autoRemove;
  }

  /** Chooses whether disposing removes the file. */
  setAutoRemove(enabled: boolean): void {
    this.#autoRemove = enabled;
  }

  /** Makes the file, for its owner only, and opens it for reading and writing. After `close`, opens the same one. */
  override open(mode: number = OpenModeFlag.ReadWrite): boolean {
    mode |= OpenModeFlag.ReadWrite;
    if (this.fileName()) return super.open(mode);
    return this[STATE].attempt(
      FileError.OpenError,
      () =>
        createUnique(this.#template, (path) => {
          const backend = openBackend(this.context, path, mode | OpenModeFlag.NewOnly, 0o600);
          this.setFileName(path);
          this.attach(backend, mode);
        }),
      this.#template,
    );
  }

  /** Closes the file and names another, which disposing then removes instead. */
  override setFileName(name: string): void {
    super.setFileName(name);
    this.#absolutePath = isResourcePath(name) ? '' : nativePath(this.context, name, 'open');
  }

  /** Closes the file and removes it. The next `open` makes a new one. */
  override remove(): boolean {
    const removed = super.remove();
    if (removed) this.setFileName('');
    return removed;
  }

  /** Closes the file at the end of a `using` block, and removes it if `autoRemove` is on. */
  override [DISPOSE](): void {
    this.close();
    const path = this.#absolutePath;
    if (path && this.#autoRemove && attempt(this.context, () => removeFile(this.context, path))) this.setFileName('');
  }
}
