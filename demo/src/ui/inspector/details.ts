import { QFile, QFileInfo, QResource } from 'qvfs';
import { isResource } from '../../files/paths.js';
import { observeAll } from '../../value.js';
import { formatCount, formatDate } from '../../words.js';
import type { Workspace } from '../../workspace.js';
import { create } from '../common/dom.js';
import { addSection } from './sections.js';

/** Answers by the name of the method that gives them. Empty ones are not shown. */
type Facts = Record<string, string>;

const COMPRESSIONS = ['none', 'zlib', 'zstd'];
const PERMISSIONS = (['Owner', 'Group', 'Other'] as const).flatMap((who) => [
  QFile[`Read${who}`],
  QFile[`Write${who}`],
  QFile[`Exe${who}`],
]);

function fileFacts(info: QFileInfo): Facts {
  return {
    absoluteFilePath: info.absoluteFilePath(),
    symLinkTarget: info.symLinkTarget(),
    size: info.isFile() ? formatCount(info.size(), 'byte') : '',
    permissions: PERMISSIONS.map((flag, index) => (info.permission(flag) ? 'rwx'[index % 3] : '-')).join(''),
    lastModified: formatDate(info.lastModified()),
  };
}

function resourceFacts(resource: QResource): Facts {
  return {
    compressionAlgorithm: COMPRESSIONS[resource.compressionAlgorithm()] ?? '',
    size: formatCount(resource.size(), 'byte'),
    uncompressedSize: formatCount(resource.uncompressedSize(), 'byte'),
    locale: resource.locale(),
  };
}

function table(className: string, facts: Facts): HTMLElement {
  const known = Object.entries(facts).filter(([, answer]) => answer);
  const rows = known.flatMap(([method, answer]) => [create('dt', {}, `${method}()`), create('dd', {}, answer)]);
  return create('div', {}, create('h3', {}, className), create('dl', {}, ...rows));
}

/** What `QFileInfo` and `QResource` say about it. */
export function setUpDetails({ subject, revision }: Workspace): void {
  const facts = create('div', { id: 'facts' });
  addSection('Details', facts).open = false;
  observeAll([subject, revision], () => {
    const path = subject.get();
    const info = new QFileInfo(path);
    facts.replaceChildren(table('QFileInfo', fileFacts(info)));
    if (isResource(path) && info.isFile()) facts.append(table('QResource', resourceFacts(new QResource(path))));
  });
}
