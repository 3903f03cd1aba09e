import { type ErrorCode, FsError, restate } from '../../common/fs-error.js';
import { Editor } from '../tree/editor.js';
import type { Entry } from '../tree/entry.js';
import { type Follow, type Found, joinNames, type Location, lookUp, namesOf, resolve } from '../tree/resolve.js';
import type { Root } from '../tree/root.js';
import { pathOf, type Place, type Tree } from '../tree/tree.js';
import type { EntryType } from '../types.js';

/** One call of the API: the tree and root that it works in, and the words for its errors. */
export class Call {
  constructor(
    readonly editor: Editor,
    readonly root: Root,
    readonly operation: string,
    readonly path: string,
    readonly destination?: string,
  ) {}

  /** The same call, working on other rows. */
  on(rows: Tree): Call {
    return new Call(new Editor(rows), this.root, this.operation, this.path, this.destination);
  }

  error(code: ErrorCode, reason?: string, cause?: unknown): FsError {
    if (code === 'ENOENT') reason ??= whyNotFound(this.path);
    return new FsError(code, this.operation, this.path, { reason, cause, destination: this.destination });
  }

  /** Restates a failure from below in this call's words. */
  explain(cause: unknown): FsError {
    return restate(cause, this.operation, this.path, this.destination);
  }

  /** Where a path leads, whether or not its last name exists. */
  locate(follow: Follow, path = this.path): Location {
    return this.#unwrap(resolve(this.editor, this.root, path, follow));
  }

  find(follow: Follow, path = this.path): Found {
    return this.#unwrap(lookUp(this.editor, this.root, path, follow));
  }

  /** The folder at this call's path. */
  findFolder(): Found {
    const found = this.find('always');
    if (found.entry.type !== 'directory') throw this.error('ENOTDIR');
    return found;
  }

  /** The path of a row from this call's root, or undefined if it lies outside. */
  pathOf(place: Place): string | undefined {
    const top = this.root.find(this.editor);
    return top && pathOf(this.editor, place, top.entry.id);
  }

  /** The path of a row inside this call's root, from the mount's root. */
  realPathOf(place: Place): string | undefined {
    const path = this.pathOf(place);
    return path && this.root.depth ? joinNames(this.root.names) + path : path;
  }

  /** The names that lead to a location from the mount's root. */
  realNamesOf(location: Location): string[] {
    return [...this.root.names, ...namesOf(location)];
  }

  /** The id for an entry that it makes at `path`, which is its own path or destination, or lies above or below that. */
  newId(type: EntryType, path = this.path): number {
    const own = this.destination ?? this.path;
    return this.editor.newId(type.charAt(0) + (path.length < own.length ? path.length : path.slice(own.length)));
  }

  /** Demands the owner's permission bits. */
  need(entry: Entry, bits: number): void {
    if ((entry.mode & bits) !== bits && !this.root.ignoresModes) throw this.error('EACCES');
  }

  #unwrap<T extends Location>(result: T | ErrorCode): T {
    if (typeof result !== 'string') return result;
    throw this.error(result, result === 'EINVAL' ? 'a path cannot contain NUL' : undefined);
  }
}

/** The two kinds of path that mean something else to the Qt classes. */
function whyNotFound(path: string): string | undefined {
  if (/^(qrc)?:/.test(path))
    return 'no such file or directory; a resource is read with QFile or QResource, not with fs';
  if (!path || path.startsWith('/')) return undefined;
  return "no such file or directory; fs starts a relative path at '/', not at QDir.currentPath()";
}
