import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { bindQt, mount } from '../../src/index.js';
import { sharedDir } from '../support/shared.js';

/** Bundles built by real rcc, with real Qt's answers: all of them if the shared folder is there, else our selection. */
export const corpus = sharedDir ? `${sharedDir}/rcc` : fileURLToPath(new URL('../fixtures/rcc', import.meta.url));

export const readBytes = (path: string) => new Uint8Array(readFileSync(path));
export const readJson = (path: string) => JSON.parse(readFileSync(path, 'utf8'));
export const text = (bytes: Uint8Array) => new TextDecoder().decode(bytes);

/** A bundle from the selection, such as `v3-zlib.qt6` or `edited/magic`. */
export function bundle(name: string) {
  const path = name.includes('/') ? name : `bundles/${name}`;
  return readBytes(fileURLToPath(new URL(`../fixtures/rcc/made/${path}.rcc`, import.meta.url)));
}

export const filesIn = (folder: string, ending: string) => readdirSync(folder).filter((name) => name.endsWith(ending));

/** Qt classes with nothing registered, in the C locale, on an empty file system. */
export async function freshQt() {
  const fs = await mount('resources', { storage: 'memory' });
  const qt = bindQt(fs);
  qt.QLocale.setDefault('C');
  return { ...qt, fs };
}
