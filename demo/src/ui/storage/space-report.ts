import type { FileSystem } from 'qvfs';
import { type Space, spaceOf } from 'qvfs/space';
import { formatSize } from '../../words.js';
import { choose } from '../common/dialog.js';
import { create } from '../common/dom.js';

/** The report's own `howToFree` names calls. These say where to press. */
const PARTS: Record<keyof Space['parts'], [name: string, hint: string]> = {
  files: ['Files', 'Delete some, and the versions that hold them.'],
  versions: ['Versions', 'Remove them under History.'],
  remote: ['Remote files that are here', 'Press Free up in their folder.'],
  bundles: ['Cached bundles', 'They let resources load offline.'],
  unfinished: ['Unfinished writes', 'They end by themselves.'],
  dead: ['Left by removed files', 'Press Compact.'],
  other: ['Other', 'The app itself, all names, and a reserve.'],
};

/** Shows what takes the space of this site, and how to get each part back. */
export async function showSpaceReport(fs: FileSystem): Promise<void> {
  const { total, parts } = await spaceOf(fs);
  const rows = Object.entries(PARTS).map(([part, [name, hint]]) =>
    create(
      'tr',
      {},
      create('th', { scope: 'row' }, name, create('small', {}, hint)),
      create('td', {}, formatSize(parts[part as keyof typeof parts].bytes)),
    ),
  );
  const choices = parts.dead.bytes ? [{ label: 'Compact', answer: true }] : [];
  const table = create('table', { id: 'space' }, ...rows);
  if (!(await choose('Storage', `This site takes ${formatSize(total)}.`, choices, table))) return;
  await fs.compact();
  return showSpaceReport(fs);
}
