import { QFileInfo } from 'qvfs';
import { createObjectUrl } from 'qvfs/web';
import type { TransferOptions } from 'qvfs/zip';
import { folderAsRcc, folderAsZip } from '../../files/archives.js';
import type { Workspace } from '../../workspace.js';
import { byId, create, onPress } from '../common/dom.js';
import { runTask } from '../common/notices.js';

/** No event tells when a download has started. */
const URL_KEPT_MS = 60_000;

function download(href: string, name: string): void {
  create('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), URL_KEPT_MS);
}

/** Downloads a file as it is, and a folder as a zip or a resource bundle. */
export function setUpDownloads({ fs, subject }: Workspace): void {
  function pack(suffix: string, packer: (folder: string, options: TransferOptions) => Promise<Blob>): Promise<void> {
    const folder = subject.get();
    const name = (new QFileInfo(folder).fileName() || 'workspace') + suffix;
    return runTask(`Packing ${name}`, async (options) => {
      download(URL.createObjectURL(await packer(folder, options)), name);
    });
  }

  subject.observe((path) => {
    const menu = new QFileInfo(path).isDir() ? byId('download-menu') : null;
    byId<HTMLButtonElement>('download').popoverTargetElement = menu;
  });
  onPress('download', async () => {
    const info = new QFileInfo(subject.get());
    if (!info.isDir()) download(await createObjectUrl(info.filePath()), info.fileName());
  });
  onPress('download-zip', () => pack('.zip', (folder, options) => folderAsZip(fs, folder, options)));
  onPress('download-rcc', () => pack('.rcc', folderAsRcc));
}
