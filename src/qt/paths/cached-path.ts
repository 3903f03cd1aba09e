import type { EntryType } from '../../core/types.js';
import type { QtContext } from '../binding/context.js';
import { statusOf } from './lookup.js';
import { isResourcePath, nameOf } from './paths.js';
import type { Status } from './status.js';

/** What has been looked up so far. As in Qt, a file that was missing is looked for again. */
interface Facts {
  status?: Status;
  /** Of the entry itself, not of what a link leads to. A listing supplies it for free. */
  ownType?: EntryType;
  /** Kept apart from `status`, so that asking for them leaves a later size or time fresh, as in Qt. */
  exists?: true;
  mode?: number;
  absolutePath?: string;
  canonicalPath?: string;
  linkTarget?: string;
}

/** A path and the cached facts about it: a row of a listing, and the state of a QFileInfo. */
export class CachedPath {
  caching = true;

  constructor(
    readonly context: QtContext,
    readonly path: string,
    public facts: Facts = {},
    readonly name = nameOf(path),
  ) {}

  copy(): CachedPath {
    const copy = new CachedPath(this.context, this.path, { ...this.facts }, this.name);
    copy.caching = this.caching;
    return copy;
  }

  /** The facts that may be reused: none while caching is off. */
  known(): Facts {
    return this.caching ? this.facts : (this.facts = {});
  }

  status(): Status | undefined {
    return (this.known().status ??= statusOf(this.context, this.path));
  }

  /** Of what a link leads to. */
  type(): EntryType | undefined {
    const { ownType } = this.known();
    return ownType && ownType !== 'symlink' ? ownType : this.status()?.type;
  }

  exists(): boolean {
    const facts = this.known();
    if (facts.status || (facts.ownType && facts.ownType !== 'symlink')) return true;
    return !!(facts.exists ??= statusOf(this.context, this.path) && true);
  }

  isDir(): boolean {
    return this.type() === 'directory';
  }

  isSymLink(): boolean {
    return (this.known().ownType ??= statusOf(this.context, this.path, false)?.type) === 'symlink';
  }

  isHidden(): boolean {
    return this.name[0] === '.' && !isResourcePath(this.path);
  }

  mode(): number {
    return (this.known().mode ??= statusOf(this.context, this.path)?.mode) ?? 0;
  }
}
