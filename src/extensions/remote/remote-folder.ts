import { FsError } from '../../common/fs-error.js';
import { readOptions } from '../../common/options.js';
import { type Call, downloadsOf, type FileSystem, type View, viewOf } from '../../engine.js';
import { download } from './download.js';
import { evict } from './evict.js';
import { DOWNLOAD, locate, NO_OPTIONS, pathsOf, settingsOf, UPDATE } from './options.js';
import { select } from './selection.js';
import type { RemoteFolder, RemoteFolderOptions } from './types.js';
import { Update } from './update/update.js';

/**
 * Ties the folder at `path` to one that `qvfs publish` has written, by the URL of its index. It fetches and changes
 * nothing until `update` is called.
 */
export function remoteFolder(
  fs: FileSystem,
  path: string,
  index: string | URL,
  options?: RemoteFolderOptions,
): RemoteFolder {
  const view = viewOf(fs, 'remoteFolder');
  const creation = view.call('remoteFolder', path);
  const { backend } = view;
  const downloads = downloadsOf(backend);
  if (!downloads) throw creation.error('ENOTSUP', 'a guest can read a remote folder, but only its host can set one up');
  if (!view.isLive) throw creation.error('EINVAL', 'it takes a mount or a sandbox, not a snapshot or a transaction');
  const source = { ...locate(creation, index), settings: settingsOf(creation, options) };
  // One that was given nothing must not take away the headers of another for the same site.
  if (options) downloads.configure(source.site, source.settings);

  /** Puts failures from below in the words of the call. */
  async function perform<T>(operation: string, work: (call: Call) => Promise<T>): Promise<T> {
    const call = view.call(operation, path);
    if (operation !== 'status') view.checkWritable(call);
    try {
      return await work(call);
    } catch (error) {
      throw error instanceof FsError && error.operation !== operation ? call.explain(error) : error;
    }
  }

  async function refreshed(operation: string): Promise<Call> {
    await backend.refresh();
    return view.call(operation, path);
  }

  function inTransaction<T>({ operation }: Call, body: (view: View, call: Call) => Promise<T>): Promise<T> {
    return fs.transaction((tx) => {
      const inner = viewOf(tx, operation);
      return body(inner, inner.call(operation, path));
    });
  }

  return {
    update: (given) =>
      perform('update', async (call) => {
        const update = new Update(source, readOptions(call, given, UPDATE));
        const result = await inTransaction(call, (...within) => update.run(...within));
        await downloads.whenPreloaded();
        return result;
      }),
    download: (paths, given) =>
      perform('download', (call) =>
        download(downloads, () => refreshed('download'), pathsOf(call, paths), readOptions(call, given, DOWNLOAD)),
      ),
    evict: (paths, given?: unknown) =>
      perform('evict', async (call) => {
        const chosen = pathsOf(call, paths);
        readOptions(call, given, NO_OPTIONS);
        // What other tabs have fetched is no conflict to the transaction, so it would not find out by itself.
        await backend.refresh();
        await inTransaction(call, (...within) => evict(...within, chosen));
        await backend.compact();
      }),
    status: (paths) =>
      perform('status', async (call) => {
        const chosen = pathsOf(call, paths);
        await backend.refresh();
        const { here, total } = select(call, chosen);
        return { here, total };
      }),
  };
}
