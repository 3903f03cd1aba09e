import { FsError, QDir } from 'qvfs';
import type { SyncConflict } from 'qvfs/disk';
import { type DiskLink, DiskLinks, EXCLUDED } from '../../disk/disk-links.js';
import { freePath, isWithin, nameOf, writableFolder } from '../../files/paths.js';
import { observeAll } from '../../value.js';
import { explain, formatNames } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { ask } from '../common/dialog.js';
import { create, onPress } from '../common/dom.js';
import { notify } from '../common/notices.js';
import { addSection } from '../inspector/sections.js';

const STOPS: Partial<Record<FsError['code'], string>> = {
  EACCES: 'The browser no longer allows access.',
  ENOENT: 'The folder is gone from one side. Put it back, or disconnect.',
  ESTALE: 'One side has lost its files. Put them back, or disconnect.',
};

function conflictText({ type, path, savedAs }: SyncConflict): string {
  const name = `“${nameOf(path)}”`;
  if (savedAs) return `${name} changed here and on disk. The text from here is now “${nameOf(savedAs)}”.`;
  if (type === 'file-and-folder') return `${name} is a file on one side and a folder on the other. Rename one.`;
  return `${name} stays, since one side changed it while the other removed it.`;
}

/** Why the two sides are not in step, if they are not. */
function troubleOf({ watcher, outcome }: DiskLink): string | undefined {
  if (!watcher) return 'The browser needs your permission again.';
  if (outcome instanceof FsError) return STOPS[outcome.code] ?? explain(outcome);
  const clashes = outcome?.conflicts.filter(({ type }) => type === 'file-and-folder') ?? [];
  const stuck = [...(outcome?.problems ?? []), ...clashes].map(({ path }) => path);
  return stuck.length ? `${formatNames(stuck)} could not be carried across.` : undefined;
}

function stateOf(link: DiskLink): string {
  const [disk, trouble] = [`“${link.handle.name}” on disk`, troubleOf(link)];
  if (trouble) return `Not in step with ${disk}. ${trouble}`;
  if (!link.outcome) return `Reading ${disk}…`;
  return `In step with ${disk}, but for ${formatNames(EXCLUDED)}. What you save or delete here changes there too.`;
}

/** "Open a folder from disk", and a section for each such folder that tells whether it is in step. */
export function setUpDiskPane(workspace: Workspace): void {
  const { fs, folder, subject } = workspace;
  const disk = new DiskLinks(fs, onChange);
  const state = create('p', { role: 'status' });
  const allow = create('button', { className: 'primary' }, 'Allow');
  const disconnect = create('button', {}, 'Disconnect');
  const section = addSection('On disk', create('div', { id: 'disk', className: 'origin' }, state, allow, disconnect));
  section.open = true;

  function linkAt(path: string): DiskLink | undefined {
    return [...disk.links.values()].find((link) => isWithin(path, link.path));
  }

  function onChange(link: DiskLink): void {
    render();
    if (!disk.links.has(link.path)) return;
    const { outcome } = link;
    // The folder may be out of sight.
    if (troubleOf(link)) notify(`${link.path}: ${stateOf(link)}`, 'warning');
    if (outcome && 'conflicts' in outcome) for (const each of outcome.conflicts) notify(conflictText(each), 'warning');
  }

  function askToDisconnect(link: DiskLink): void {
    const text = 'The files stay here and on disk, but changes are no longer carried across.';
    ask({
      title: `Disconnect “${link.handle.name}”?`,
      text,
      confirm: 'Disconnect',
      action: () => disk.disconnect(link),
    });
  }

  function render(): void {
    // A stored folder that is gone cannot be opened, so its section shows everywhere else.
    const link = linkAt(subject.get()) ?? [...disk.links.values()].find(({ path }) => !fs.exists(path));
    section.hidden = !link;
    if (!link) return;
    state.textContent = stateOf(link);
    allow.hidden = !!link.watcher && !(link.outcome instanceof FsError && link.outcome.code === 'EACCES');
    allow.onclick = () => disk.allow(link);
    disconnect.onclick = () => askToDisconnect(link);
  }

  onPress('open-disk', async () => {
    if (!DiskLinks.isSupported) throw new Error('This browser cannot open a folder on disk. Add a copy of it instead.');
    // Inside another such folder, the new one would be written to that one's disk.
    const parent = linkAt(folder.get()) ? QDir.homePath() : writableFolder(folder.get());
    const path = await disk.pick((name) => freePath(parent, name, '', new Set(disk.links.keys())));
    if (path) workspace.openFolder(path);
  });
  observeAll([subject], render);
  if (DiskLinks.isSupported) void disk.load();
}
