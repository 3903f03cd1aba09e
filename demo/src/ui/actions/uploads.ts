import { importFolder } from 'qvfs/web';
import { addArchive, isArchive } from '../../files/archives.js';
import { childOf, isFolder, writableFolder } from '../../files/paths.js';
import { carryOut, stepsInto } from '../../files/transfer.js';
import { formatPaths } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { create, onPress } from '../common/dom.js';
import { notify, runTask } from '../common/notices.js';
import { pathAt } from '../common/row-list.js';
import { settleClashes } from './clashes.js';
import { highlightDropTarget } from './dragging.js';

type Source = DataTransfer | FileList;

/** The archives at the top of a source, and the names of all else there. A folder is no archive, whatever its name. */
function sortOut(source: Source): { archives: File[]; names: Set<string> } {
  const entries = 'items' in source ? [...source.items].map((item) => item.webkitGetAsEntry()) : [];
  const folders = new Set(entries.map((entry) => entry?.isDirectory && entry.name));
  const archives: File[] = [];
  const names = new Set<string>();
  for (const file of 'files' in source ? source.files : source) {
    const path = file.webkitRelativePath || file.name;
    if (isArchive(path) && !folders.has(path)) archives.push(file);
    else names.add(path.split('/', 1).join());
  }
  return { archives, names };
}

/** Takes in what is dropped on the page or picked from the disk. */
export function setUpUploads(workspace: Workspace): void {
  const { fs } = workspace;

  /** Imports the entries of those names. Gives their new paths, or undefined if it failed or was canceled. */
  function importInto(folder: string, source: Source, names: Set<string>): Promise<string[] | undefined> {
    return runTask('Adding files', async (options) => {
      const filter = (path: string): boolean => names.has(path.split('/', 1).join());
      await importFolder(fs, source, folder, { ...options, filter, overwrite: false });
      return [...names].map((name) => childOf(folder, name));
    });
  }

  /** A drop cannot wait for an answer, so its files wait in a folder of their own. */
  async function importByAsking(folder: string, source: Source, names: Set<string>): Promise<string[] | undefined> {
    const waiting = `/tmp/incoming-${Date.now()}`;
    const arrived = await importInto(waiting, source, names);
    if (!arrived) return undefined;
    try {
      const steps = await settleClashes(fs, stepsInto(folder, arrived, 'move'));
      if (steps) await carryOut(fs, steps, 'move');
      return steps?.map(({ to }) => to);
    } finally {
      await fs.atomic(() => fs.remove(waiting, { recursive: true, force: true }));
    }
  }

  function announce(text: string, paths: string[]): void {
    workspace.arrivals.set(paths);
    notify(text);
  }

  async function add(source: Source, folder: string): Promise<void> {
    const { archives, names } = sortOut(source);
    if (names.size) {
      const isAnyTaken = [...names].some((name) => fs.tryLstat(childOf(folder, name)));
      // This comes before any await, because a DataTransfer is emptied when its event is over.
      const added = await (isAnyTaken ? importByAsking : importInto)(folder, source, names);
      if (added) announce(`Added ${formatPaths(added)} to ${folder}.`, added);
    } else if (!archives.length) {
      notify('That holds no files, so nothing was added.', 'warning');
    }
    for (const file of archives) {
      await runTask(`Adding ${file.name}`, async (options) => {
        const onWarning = (message: string): void => notify(message, 'warning');
        const path = await addArchive(fs, file, folder, { ...options, onWarning });
        announce(`Added ${file.name} as ${path}.`, [path]);
      });
    }
  }

  function pick(webkitdirectory: boolean): void {
    const input = create('input', { type: 'file', multiple: true, webkitdirectory });
    input.onchange = () => input.files && add(input.files, writableFolder(workspace.folder.get()));
    input.click();
  }

  /** Captures, so that the editor does not paste a dropped file as well. */
  function onFileDrag(type: 'dragenter' | 'dragover' | 'dragleave' | 'drop'): void {
    const listener = (event: DragEvent): void => {
      const isOver = type === 'dragenter' || type === 'dragover';
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      event.stopPropagation();
      const row = pathAt(event);
      const folder = writableFolder(row && isFolder(row) ? row : workspace.folder.get());
      document.body.classList.toggle('dragging', isOver);
      document.body.dataset.dropFolder = folder;
      highlightDropTarget(isOver && folder === row ? event.target : undefined);
      if (type === 'drop') void add(event.dataTransfer, folder);
    };
    addEventListener(type, listener, { capture: true });
  }

  onPress('add-files', () => pick(false));
  onPress('add-folder', () => pick(true));
  for (const type of ['dragenter', 'dragover', 'dragleave', 'drop'] as const) onFileDrag(type);
}
