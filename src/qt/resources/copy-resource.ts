import { joinPath } from '../../common/paths.js';
import { FsError } from '../../common/fs-error.js';
import { onlyIf, readOptions, type OptionRules } from '../../common/options.js';
import type { FileSystem } from '../../core/file-system.js';
import { COPY } from '../../core/options.js';
import { contextOf, fileSystemOf } from '../binding/context.js';
import { childrenOf, nativePath, requireStatus, resourceBytes } from '../paths/lookup.js';
import { isResourcePath, parentOf } from '../paths/paths.js';
import { resolveSearchPath } from '../paths/search-paths.js';

/** Where `copyResource` copies to, and how it treats what is there already. */
export interface CopyResourceOptions {
  /** With `false`, a file that exists gives `EEXIST`, and nothing is copied. Default `true`. */
  overwrite?: boolean;
  /** A file system, sandbox or transaction to copy into, which resolves `to` itself. Default: that of the Qt classes. */
  fs?: FileSystem;
}

const RULES: OptionRules<CopyResourceOptions> = {
  defaults: { overwrite: true, fs: undefined },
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
  const { overwrite, fs: given } = readOptions({ operation: 'copyResource', path: from }, options, RULES);
  const context = contextOf(this);
  const fs = given ?? fileSystemOf(context);
  const source = resolveSearchPath(context, from);
  if (!isResourcePath(source)) {
    throw new FsError('EINVAL', 'copyResource', from, { reason: "a resource's path starts with ':'" });
  }
  const target = given ? to : nativePath(context, resolveSearchPath(context, to), 'copyResource');
  const steps = [{ source, target, type: requireStatus(context, source).type }];
  await fs.atomic(() => {
    fs.mkdir(parentOf(target), { recursive: true });
    for (const step of steps) {
      if (step.type === 'file')
        fs.writeFileSync(step.target, resourceBytes(context, step.source), { overwrite: !!overwrite });
      else fs.mkdir(step.target, { recursive: true });
      for (const { name, type } of childrenOf(context, step.source)) {
        steps.push({ source: joinPath(step.source, name), target: joinPath(step.target, name), type });
      }
    }
  });
}
