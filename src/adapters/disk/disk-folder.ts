import { excludesOf } from '../../common/folders/exclude.js';
import { type FileSystem, FsError } from '../../index.js';
import { Agreement } from './agreement.js';
import { dropHandle } from './pass/guards.js';
import type { Pair, PassOptions } from './pass/job.js';
import { checkedOptions, FOLDER, SYNC, WATCH } from './options.js';
import { EVERYTHING, runPass } from './pass/pass.js';
import type { DirectoryHandle, DiskFolder, DiskFolderOptions, SyncResult } from './types.js';
import { Watch } from './watch.js';

/** Takes the place of Web Locks where there are none, as in Node: the last in line for each lock. */
const lines = /* @__PURE__ */ new Map<string, Promise<unknown>>();

/**
 * Pairs the stored folder at `path` with a folder on disk. Nothing happens before `sync` or `watch`.
 * What the two last agreed on is stored with the file system, so make the same call again after a reload.
 */
export function diskFolder(
  fs: FileSystem,
  path: string,
  handle: DirectoryHandle,
  options?: DiskFolderOptions,
): DiskFolder {
  const root = cleanPath(path);
  if ((handle as DirectoryHandle | undefined)?.kind !== 'directory') {
    throw new FsError('EINVAL', 'diskFolder', path, {
      reason: 'the third argument must be a FileSystemDirectoryHandle',
    });
  }
  const { exclude, direction = 'both' } = checkedOptions('diskFolder', path, options, FOLDER);
  const pair: Pair = { fs, root, handle, excludes: excludesOf({ operation: 'diskFolder', path }, exclude) };
  const pass = (paths: readonly string[], own: Partial<PassOptions>): Promise<SyncResult> =>
    withLock(pair, own.signal, () => runPass(pair, paths, { ...own, direction: own.direction ?? direction }));

  return {
    sync: async (options) => pass(EVERYTHING, checkedOptions('sync', path, options, SYNC)),
    watch: (options) => new Watch(pair, pass, checkedOptions('watch', path, options, WATCH)),
    forget: () =>
      withLock(pair, undefined, async () => {
        const known = await Agreement.load(fs, root, pair.agreement).catch(() => undefined);
        await Agreement.erase(fs, root);
        if (known?.pairing) await dropHandle(known.pairing.storedId);
      }),
  };
}

/** By its spelling alone, as the folder may be missing. */
function cleanPath(path: string): string {
  if (typeof path !== 'string' || !path || path.includes('\0')) {
    throw new FsError('EINVAL', 'diskFolder', '', {
      reason: 'a path must be a string that is not empty and has no NUL',
    });
  }
  const step = (names: string[], name: string): string[] => (name === '..' ? names.slice(0, -1) : [...names, name]);
  const names = path.split('/').filter((name) => name && name !== '.');
  return `/${names.reduce(step, []).join('/')}`;
}

async function withLock<T>({ fs, root }: Pair, signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
  const name = `qvfs-disk:${JSON.stringify([fs.name, root])}`;
  const locks = (globalThis as { navigator?: Partial<Navigator> }).navigator?.locks;
  if (!locks) {
    const turn = (lines.get(name) ?? Promise.resolve()).then(work, work);
    lines.set(name, turn);
    return turn;
  }
  let hasBegun = false;
  try {
    return await locks.request(name, { signal }, () => ((hasBegun = true), work()));
  } catch (cause) {
    if (hasBegun) throw cause;
    const reason = signal?.aborted
      ? undefined
      : 'the browser refuses the lock that keeps two tabs from syncing at once';
    throw new FsError(signal?.aborted ? 'ECANCELED' : 'ENOTSUP', 'sync', root, { reason, cause });
  }
}
