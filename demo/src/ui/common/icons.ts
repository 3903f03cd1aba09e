import { QDir, QDirIterator, QFileInfo } from 'qvfs';
import { createObjectUrl, mimeType } from 'qvfs/web';
import { create } from './dom.js';

/** Makes each file below `:/icons` available as `data-icon="name"`. */
export async function loadIcons(): Promise<void> {
  const sheet = new CSSStyleSheet();
  for (const path of new QDirIterator(':/icons', QDir.Files, QDirIterator.Subdirectories)) {
    sheet.insertRule(`[data-icon='${new QFileInfo(path).baseName()}'] { --icon: url(${await createObjectUrl(path)}) }`);
  }
  document.adoptedStyleSheets.push(sheet);
}

export function icon(name: string): HTMLElement {
  const element = create('span', { className: 'icon' });
  element.dataset.icon = name;
  return element;
}

export function isImage(path: string): boolean {
  return mimeType(path).startsWith('image/');
}

export function iconFor(info: QFileInfo): HTMLElement {
  if (info.isSymLink()) return icon('link');
  if (info.isDir()) return icon('folder');
  if (isImage(info.filePath())) return icon('image');
  if (/^(zip|rcc)$/i.test(info.suffix())) return icon('bundle');
  return icon(/^(html?|css|json|[cm]?[jt]sx?)$/i.test(info.suffix()) ? 'code' : 'file');
}
