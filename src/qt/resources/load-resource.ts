import { FsError, restate } from '../../common/fs-error.js';
import { checkTimeout } from '../../common/timeout.js';
import { refuse } from '../../rcc/read/limits.js';
import { fetchBundle, openBundle, throwIfCanceled, type LoadResourceOptions } from '../../resources/fetch-bundle.js';
import { cleanMapRoot, ResourceTree } from '../../resources/resource-tree.js';
import { contextOf, tryFileSystem, type QtContext } from '../binding/context.js';
import { openBackend } from '../file/backend.js';
import { OpenModeFlag } from '../file/file-flags.js';
import { statusOf } from '../paths/lookup.js';
import { isResourcePath } from '../paths/paths.js';
import { resolveSearchPath } from '../paths/search-paths.js';
import { LOAD, readRccOptions } from './options.js';

export function resourcesOf(context: QtContext): ResourceTree {
  return (context.resources ??= new ResourceTree(context.resourceSearchPaths));
}

/**
 * Registers a bundle below `:/`, or below `mapRoot` there, and rejects with an `FsError` that says why if it cannot.
 * A string that names an existing file is read; any other string, or a URL, is fetched.
 */
export async function loadResource(
  this: unknown,
  source: string | URL,
  mapRoot = '',
  options?: LoadResourceOptions,
): Promise<void> {
  const own = readRccOptions('loadResource', options, LOAD);
  const context = contextOf(this);
  const resources = resourcesOf(context);
  const turn = resources.takeTurn();
  const name = String(source);
  const { signal } = own;
  try {
    const isName = typeof source === 'string';
    if (!isName && !(source instanceof URL)) {
      refuse('give a file name or a URL; bytes go to QResource.registerResourceData', 'EINVAL');
    }
    checkTimeout('loadResource', own.stallTimeout);
    const root = cleanMapRoot(mapRoot);
    const file = isName && readNamedFile(context, name);
    if (!file && (!name || isResourcePath(name))) throw new FsError('ENOENT', 'open');
    const [bundle, total] = await (file ? openBundle(await file, own) : fetchBundle(name, own));
    own.onProgress?.({ loaded: total, total });
    throwIfCanceled(own);
    resources.add(bundle, name, root, turn);
  } catch (error) {
    if (signal?.aborted) throw new FsError('ECANCELED', 'loadResource', name, { cause: signal.reason });
    throw restate(error, 'loadResource', name.slice(0, 500));
  }
}

/** The contents of the file or resource that QFile would open; undefined if there is none or nothing is mounted. */
function readNamedFile(context: QtContext, name: string): Promise<Uint8Array> | undefined {
  if (!isResourcePath(name) && !tryFileSystem(context)) return undefined;
  const path = resolveSearchPath(context, name);
  return statusOf(context, path)?.type === 'file' ? readWhole(context, path) : undefined;
}

async function readWhole(context: QtContext, path: string): Promise<Uint8Array> {
  const backend = openBackend(context, path, OpenModeFlag.ReadOnly);
  try {
    return await backend.read(0, Infinity);
  } finally {
    backend.close?.();
  }
}
