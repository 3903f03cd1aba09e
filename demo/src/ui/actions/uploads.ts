import { importFolder } from 'qvfs/web';
import { addArchive, isArchive } from '../../files/archives.js';
import { childOf, writableFolder } from '../../files/paths.js';
import { carryOut, stepsInto } from '../../files/transfer.js';
import { formatCount, formatPaths } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { create, onPress } from '../common/dom.js';
import { notify, runTask } from '../common/notices.js';
import { settleClashes } from './clashes.js';

/** Takes in what is dropped on the page or picked from the disk. */
export function setUpUploads(workspace: Workspace): void {
  const { fs } = workspace;

  /** Imports all but the archives. Gives the number of files, or undefined if it failed or was canceled. */
  function importInto(folder: string, source: DataTransfer | FileList): Promise<number | undefined> {
    return runTask('Adding files', async (options) => {
      const filter = (path: string): boolean => !isArchive(path);
      const { files } = await importFolder(fs, source, folder, { ...options, filter, overwrite: false });
      return files;
    });
  }

  /** A drop cannot wait for an answer, so its files wait in a folder of their own. */
  async function addByAsking(source: DataTransfer | FileList, folder: string): Promise<void> {
    const waiting = `/tmp/incoming-${Date.now()}`;
    if ((await importInto(waiting, source)) === undefined) return;
    try {
      const arrived = fs.list(waiting).map(({ name }) => childOf(waiting, name));
      const steps = await settleClashes(fs, stepsInto(folder, arrived, 'move'));
      if (!steps) return;
      await carryOut(fs, steps, 'move');
      notify(`Added ${formatPaths(steps.map(({ to }) => to))} to ${folder}.`);
    } finally {
      await fs.atomic(() => fs.remove(waiting, { recursive: true, force: true }));
    }
  }

  async function add(source: DataTransfer | FileList): Promise<void> {
    const folder = writableFolder(workspace.folder.get());
    const files = [...('files' in source ? source.files : source)];
    const archives = files.filter((file) => isArchive(file.webkitRelativePath || file.name));
    const names = files.map((file) => (file.webkitRelativePath || file.name).split('/', 1).join());

    // This comes before any await, because a DataTransfer is emptied when its event is over.
    if (names.some((name) => !isArchive(name) && fs.tryLstat(childOf(folder, name)))) {
      await addByAsking(source, folder);
    } else if (archives.length < files.length) {
      const count = await importInto(folder, source);
      if (count !== undefined) notify(`Added ${formatCount(count, 'file')} to ${folder}.`);
    }
    for (const file of archives) {
      await runTask(`Adding ${file.name}`, async (options) => {
        const onWarning = (message: string): void => notify(message, 'warning');
        notify(`Added ${file.name} as ${await addArchive(fs, file, folder, { ...options, onWarning })}.`);
      });
    }
  }

  function pick(webkitdirectory: boolean): void {
    const input = create('input', { type: 'file', multiple: true, webkitdirectory });
    input.onchange = () => input.files && add(input.files);
    input.click();
  }

  /** Captures, so that the editor does not paste a dropped file as well. */
  function onFileDrag(type: 'dragover' | 'dragleave' | 'drop'): void {
    const listener = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      event.stopPropagation();
      document.body.classList.toggle('dragging', type === 'dragover');
      if (type === 'drop') void add(event.dataTransfer);
    };
    addEventListener(type, listener, { capture: true });
  }

  onPress('add-files', () => pick(false));
  onPress('add-folder', () => pick(true));
  for (const type of ['dragover', 'dragleave', 'drop'] as const) onFileDrag(type);
}
