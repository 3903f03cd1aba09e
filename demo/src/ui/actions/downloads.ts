import { QFileInfo } from 'qvfs';
import { createObjectUrl } from 'qvfs/web';
import { folderAsRcc, folderAsZip } from '../../files/archives.js';
import { isFolder, nameOf, parentOf } from '../../files/paths.js';
import { formatPaths } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { choose } from '../common/dialog.js';
import { create } from '../common/dom.js';
import { runTask } from '../common/notices.js';
import { type Action, isAny } from './action.js';
import { settleUnsaved } from './unsaved.js';

/** No event tells when a download has started. */
const URL_KEPT_MS = 60_000;

function download(href: string, name: string): void {
  create('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), URL_KEPT_MS);
}

/** Downloads a file as it is, and a folder or several entries as a zip or a resource bundle. */
export function downloadAction(workspace: Workspace): Action {
  const { fs } = workspace;

  async function run(paths: readonly string[]): Promise<void> {
    if (!(await settleUnsaved(workspace.unsavedWithin(paths)))) return;
    const [first = ''] = paths;
    const isOne = paths.length === 1;
    if (isOne && !isFolder(first)) return download(await createObjectUrl(first), nameOf(first));

    const choices = ['.rcc', '.zip'].map((suffix) => ({ label: `As ${suffix}`, answer: suffix }));
    const text = 'A .zip opens anywhere. An .rcc is a resource bundle for Qt or qvfs.';
    const suffix = await choose(`Download ${formatPaths(paths)}`, text, choices);
    if (!suffix) return;

    const folder = isOne ? first : parentOf(first);
    const names = new Set(paths.map(nameOf));
    const filter = (path: string): boolean => isOne || names.has(path.split('/', 1).join());
    const name = (new QFileInfo(folder).fileName() || 'workspace') + suffix;
    await runTask(`Packing ${name}`, async (task) => {
      const options = { ...task, filter };
      const packed = await (suffix === '.zip' ? folderAsZip(fs, folder, options) : folderAsRcc(folder, options));
      download(URL.createObjectURL(packed), name);
    });
  }
  return { label: 'Download', icon: 'download', isInToolbar: true, appliesTo: isAny, run };
}
