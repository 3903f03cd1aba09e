import { joinPath } from '../../common/paths.js';
import { FsError } from '../../common/fs-error.js';
import { onlyIf, readOptions, type OptionRules } from '../../common/options.js';
import type { FileSystem } from '../../core/file-system.js';
import { COPY } from '../../core/options.js';
import type { EntryType } from '../../core/types.js';
import { contextOf, fileSystemOf } from '../binding/context.js';
import { childrenOf, nativePath, requireStatus, resourceBytes } from '../paths/lookup.js';
import { isResourcePath, parentOf } from '../paths/paths.js';
import { resolveSearchPath } from '../paths/search-paths.js';

/** Where `copyResource` copies to, and how it treats what is there already. */
export interface CopyResourceOptions {
  /** With `false`, a file that exists gives `EEXIST`, and nothing is copied. Default `true`. */
  overwrite?: boolean;
  /** Leaves whatever exists as it is, and copies the rest. It goes before `overwrite`. */
  skipExisting?: boolean;
  /** A file system, sandbox or transaction to copy into, which resolves `to` itself. Default: that of the Qt classes. */
  fs?: FileSystem;
}

const RULES: OptionRules<CopyResourceOptions> = {
  defaults: { overwrite: true, skipExisting: false, fs: undefined },
  borrowed: {
    ...COPY.borrowed,
    recursive: onlyIf(true, 'it always copies a whole folder'),
    parents: onlyIf(true, 'it always makes the missing folders'),
    fileSystem: (fs: FileSystem) => ({ fs }),
  },
};

/**
 * Copies a resource folder or file, as the default locale sees it, to a path in the file system. All of it is stored
 * as one change, or none. Folders are made or merged, and the copies are writable.
 */
export async function copyResource(
  this: unknown,
  from: string,
  to: string,
  options?: CopyResourceOptions,
): Promise<void> {
  const { overwrite, skipExisting, fs: given } = readOptions({ operation: 'copyResource', path: from }, options, RULES);
  const context = contextOf(this);
  const fs = given ?? fileSystemOf(context);
  const source = resolveSearchPath(context, from);
  if (!isResourcePath(source)) {
    throw new FsError('EINVAL', 'copyResource', from, { reason: "a resource's path starts with ':'" });
  }
  const target = given ? to : nativePath(context, resolveSearchPath(context, to), 'copyResource');
  const top = { source, target, type: requireStatus(context, source).type };
  const copyInto = (fs: FileSystem): void => {
    fs.mkdir(parentOf(target), { recursive: true });
    const steps = [top];
    for (const step of steps) {
      if (skipExisting && isInTheWay(fs, step.target, step.type)) continue;
      if (step.type === 'file')
        fs.writeFileSync(step.target, resourceBytes(context, step.source), { overwrite: !!overwrite });
      else fs.mkdir(step.target, { recursive: true });
      for (const { name, type } of childrenOf(context, step.source)) {
        steps.push({ source: joinPath(step.source, name), target: joinPath(step.target, name), type });
      }
    }
  };
  // A transaction looks again if another tab has made one of the files meanwhile.
  await (skipExisting ? fs.transaction(copyInto) : fs.atomic(() => copyInto(fs)));
}

/** Whether the name is taken, other than by a folder that a folder can merge with. */
function isInTheWay(fs: FileSystem, path: string, type: EntryType): boolean {
  return !!fs.peek(path) && !(type === 'directory' && fs.peek(path, { followLinks: true })?.type === 'directory');
}
