import type { FileSystem } from '../../core/file-system.js';
import { FsError } from '../../common/fs-error.js';
import { firstMounted } from '../../core/mounted.js';
import type { ResourceTree } from '../../resources/resource-tree.js';

/** What Qt keeps per process. The classes imported from `qvfs` share one, and each `bindQt` makes another. */
export interface QtContext {
  /** Absent in the shared context, which follows the first file system mounted. */
  readonly fileSystem?: FileSystem;
  /** The places behind each `prefix:`. */
  readonly searchPaths: Map<string, string[]>;
  /** Where `QResource` looks for relative names, most recently added first. */
  readonly resourceSearchPaths: string[];
  /** The bound form of each class, made on demand. */
  readonly classes: Map<QtClass, QtClass>;
  /** The id lets the current directory follow its folder through a rename. It is dropped once the folder is gone. */
  current?: { fs: FileSystem; path: string; id: number | undefined };
  /** Absent until `QLocale.setDefault` is called. */
  locale?: string;
  /** Absent until a bundle is registered, so that apps without resources carry none of their code. */
  resources?: ResourceTree;
  /** What `QCoreApplication` and `QStandardPaths` have been told. */
  applicationName?: string;
  organizationName?: string;
  organizationDomain?: string;
  usesTestLocations?: boolean;
  /** What `QSettings` has been told. The folders are by format and scope. */
  settingsFormat?: number;
  settingsFolders?: Map<string, string>;
  /** Why the latest call that can fail did, if it did. */
  lastError?: FsError;
}

/** Any of the Qt classes. */
export type QtClass = abstract new (...args: never) => object;

const CONTEXT = /* @__PURE__ */ Symbol();

let shared: QtContext | undefined;

export function createContext(fileSystem?: FileSystem): QtContext {
  return { fileSystem, searchPaths: new Map(), resourceSearchPaths: [], classes: new Map() };
}

/** The context of a class: pass `new.target` in a constructor and `this` in a static method. */
export function contextOf(owner: unknown): QtContext {
  return (owner as { [CONTEXT]?: QtContext } | undefined)?.[CONTEXT] ?? (shared ??= createContext());
}

/** The form of a class that works in `context`. It shares the prototype, so `instanceof` holds both ways. */
export function classIn<T extends QtClass>(context: QtContext, base: T): T {
  if (context === shared) return base;
  let bound = context.classes.get(base);
  if (!bound) {
    const construct = function (...args: unknown[]): unknown {
      return Reflect.construct(base, args, new.target);
    };
    Object.assign(construct, { prototype: base.prototype as object, [CONTEXT]: context });
    context.classes.set(base, (bound = Object.setPrototypeOf(construct, base) as T));
  }
  return bound as T;
}

export function tryFileSystem(context: QtContext): FileSystem | undefined {
  return context.fileSystem ?? firstMounted();
}

/** Throws when nothing is mounted: that is a mistake in the program, which a plain `false` would hide. */
export function fileSystemOf(context: QtContext): FileSystem {
  const fs = tryFileSystem(context);
  if (!fs) throw new FsError('ENODEV', 'access', '', { reason: 'no file system is open: await mount() first' });
  return fs;
}
