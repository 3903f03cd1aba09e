import { tryFileSystem, type QtContext } from '../binding/context.js';
import { OpenModeFlag } from './file-flags.js';
import { statusOf } from '../paths/lookup.js';
import { openContents } from './open-contents.js';
import { isResourcePath } from '../paths/paths.js';
import { resolveSearchPath } from '../paths/search-paths.js';

/** The contents of the file or resource that QFile would open; undefined if there is none or nothing is mounted. */
export function readNamedFile(context: QtContext, name: string): Promise<Uint8Array> | undefined {
  if (!isResourcePath(name) && !tryFileSystem(context)) return undefined;
  const path = resolveSearchPath(context, name);
  return statusOf(context, path)?.type === 'file' ? readWhole(context, path) : undefined;
}

async function readWhole(context: QtContext, path: string): Promise<Uint8Array> {
  const contents = openContents(context, path, OpenModeFlag.ReadOnly);
  try {
    return await contents.read(0, Infinity);
  } finally {
    contents.close?.();
  }
}
