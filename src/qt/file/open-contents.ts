import { FsError } from '../../common/fs-error.js';
import { ResourceContents, type Contents } from './contents.js';
import { fileSystemOf, type QtContext } from '../binding/context.js';
import { OpenModeFlag } from './file-flags.js';
import { nativePath, requireStatus, resourceReader } from '../paths/lookup.js';
import { isResourcePath } from '../paths/paths.js';

/** Opens a file or a resource as `OpenModeFlag`s say. `createMode` is for a file that this creates. */
export function openContents(context: QtContext, path: string, mode: number, createMode?: number): Contents {
  const has = (flags: number): boolean => !!(mode & flags);
  if (has(OpenModeFlag.NewOnly) && has(OpenModeFlag.ExistingOnly)) {
    throw new FsError('EINVAL', 'open', path, { reason: 'NewOnly and ExistingOnly exclude each other' });
  }
  const read = has(OpenModeFlag.ReadOnly);
  const write = has(OpenModeFlag.WriteOnly);
  const append = has(OpenModeFlag.Append);
  const exclusive = has(OpenModeFlag.NewOnly);
  const truncate = has(OpenModeFlag.Truncate) || !(read || append || exclusive);
  if (isResourcePath(path) && !write) {
    return new ResourceContents(path, requireStatus(context, path, 'file'), resourceReader(context, path));
  }
  const target = nativePath(context, path, 'open');
  const create = write && !has(OpenModeFlag.ExistingOnly);
  return fileSystemOf(context).open(target, { read, write, append, create, exclusive, truncate, mode: createMode });
}
