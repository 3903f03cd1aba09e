import { importFolder } from 'qvfs/web';
import { addArchive, isArchive } from '../../files/archives.js';
import { writableFolder } from '../../files/paths.js';
import { formatCount } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { create, onPress } from '../common/dom.js';
import { notify, runTask } from '../common/notices.js';

/** Takes in what is dropped on the page or picked from the disk. */
export function setUpUploads(workspace: Workspace): void {
  const { fs } = workspace;

  async function add(source: DataTransfer | FileList): Promise<void> {
    const folder = writableFolder(workspace.folder.get());
    const files = [...('files' in source ? source.files : source)];
    const archives = files.filter((file) => isArchive(file.webkitRelativePath || file.name));

    // This comes before any await, because a DataTransfer is emptied when its event is over.
    if (archives.length < files.length) {
      await runTask('Adding files', async (options) => {
        const filter = (path: string): boolean => !isArchive(path);
        const added = await importFolder(fs, source, folder, { ...options, filter, overwrite: false });
        notify(`Added ${formatCount(added.files, 'file')} to ${folder}.`);
      });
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
