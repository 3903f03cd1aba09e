import { remoteFolder, type RemoteStatus } from 'qvfs/remote';
import { isWithin } from '../../files/paths.js';
import { observeAll } from '../../value.js';
import { formatNames, formatPaths, formatSize } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { create } from '../common/dom.js';
import { notify, runTask } from '../common/notices.js';
import { addSection } from '../inspector/sections.js';
import type { Listing } from '../listing/listing.js';

const FOLDER = '/qvfs-source';
/** vite.config.ts publishes it. */
const INDEX_URL = 'source/index.json';

function labelOf({ here, total }: RemoteStatus): string {
  if (here === total) return 'here';
  return here ? 'partly here' : 'not here';
}

/** Follows a published folder, shows what of it is on this device, and fetches or frees the chosen entries. */
export function setUpRemotePane(workspace: Workspace, listing: Listing): void {
  const { fs, subject, selection, revision, drafts } = workspace;
  const remote = remoteFolder(fs, FOLDER, new URL(INDEX_URL, document.baseURI).href);
  const inner = (path: string): string => path.slice(FOLDER.length) || '/';
  /** Undefined for what lies outside, or has just gone. */
  const statusOf = async (paths: readonly string[]): Promise<RemoteStatus | undefined> =>
    paths.every((path) => isWithin(path, FOLDER)) ? remote.status(paths.map(inner)).catch(() => undefined) : undefined;

  const state = create('p', { role: 'status' });
  const keep = create('button', { onclick: download }, 'Keep offline');
  const free = create('button', { onclick: evict }, 'Free up');
  const section = addSection('Remote', create('div', { id: 'remote', className: 'origin' }, state, keep, free));
  section.open = true;
  let updateFailure = '';
  let latestRender = 0;

  async function update(): Promise<void> {
    try {
      const edited = (await remote.update()).conflicts.map(({ path }) => path);
      if (edited.length) notify(`The server has changed ${formatNames(edited)} too. Your changes stay.`, 'warning');
    } catch (error) {
      updateFailure = ' The folder could not be updated, so it may be out of date.';
      console.warn(error);
    }
    await render();
  }

  async function download(): Promise<void> {
    const paths = workspace.targets;
    await runTask(`Fetching ${formatPaths(paths)}`, ({ signal, onProgress }) =>
      remote.download(paths.map(inner), { signal, onProgress: (progress) => onProgress?.({ ...progress, path: '' }) }),
    );
    await render();
  }

  async function evict(): Promise<void> {
    const paths = workspace.targets;
    await remote.evict(paths.map(inner));
    if ((await statusOf(paths))?.here) notify('What you have edited or added stays, since only this device has it.');
    await render();
  }

  async function render(): Promise<void> {
    const thisRender = ++latestRender;
    const paths = workspace.targets;
    const status = await statusOf(paths);
    if (thisRender !== latestRender) return;
    section.hidden = !status;
    if (!status) return;
    const [here, total] = [formatSize(status.here), formatSize(status.total)];
    const text = `${formatPaths(paths)}: ${here} of ${total} is on this device.${updateFailure}`;
    if (text === state.textContent) return;
    state.textContent = text;
    listing.redraw();
    keep.disabled = status.here === status.total;
    free.disabled = !status.here;
  }

  listing.annotate(async (path) => {
    const status = await statusOf([path]);
    return status && labelOf(status);
  });
  // Fetching changes no file, so no watcher hears of it. Opening a file fetches it, and sets the drafts.
  observeAll([subject, selection, revision, drafts], () => void render());
  void update();
}
