import { mkdirSync, mkdtempSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type Browser, launch, serve, type Site, type Tab } from '../../support/browser.js';
import { drop } from './drop.js';
import type * as Page from './import-folder.page.js';

const work = mkdtempSync(join(tmpdir(), 'qvfs-folder-'));
const project = join(work, 'project');
let site: Site;
let browser: Browser;
let tab: Tab<typeof Page>;

beforeAll(async () => {
  for (const folder of ['empty', 'many']) mkdirSync(join(project, folder), { recursive: true });
  // More than a directory reader gives at a time.
  for (let index = 0; index < 130; index++) writeFileSync(join(project, `many/${index}`), 'x');
  writeFileSync(join(project, '.ü b'), 'hello');
  utimesSync(join(project, '.ü b'), 1e9, 1e9);
  writeFileSync(join(work, 'loose.txt'), 'loose');
  site = await serve({ page: new URL('./import-folder.page.ts', import.meta.url) });
  browser = await launch();
  tab = await browser.open<typeof Page>(site);
  await tab.call.start();
});
afterAll(async () => {
  await Promise.all([browser.close(), site.stop()]);
  rmSync(work, { recursive: true });
});

test('a real drop of a folder and a file', async () => {
  await drop(tab.page, [project, join(work, 'loose.txt')]);
  expect(await tab.call.dropResult()).toEqual({ files: 132, folders: 3, links: 0, bytes: 140 });
  expect(await tab.call.readText('/dropped/loose.txt')).toBe('loose');
  expect(await tab.call.stat('/dropped/project/.ü b')).toMatchObject({ size: 5, mtimeMs: 1e12 });
  expect(await tab.call.stat('/dropped/project/empty')).toMatchObject({ type: 'directory' });
  await expect(tab.call.lateResult()).rejects.toThrow(/drop event was over/);
});

test('a DataTransfer that a script made', async () => {
  await tab.call.fromScript();
  expect(await tab.call.readText('/pasted/note.txt')).toBe('pasted');
});

test('a directory handle', async () => {
  expect(await tab.call.fromHandle()).toEqual(Array(2).fill({ files: 1, folders: 2, links: 0, bytes: 7 }));
  for (const path of ['/handle/picked/a', '/root/picked/a']) expect(await tab.call.readText(path)).toBe('handled');
});

test('a picked folder, and nothing of it once one of its files is gone from the disk', async () => {
  await tab.page.setInputFiles('input', project);
  expect(await tab.call.fromInput('/picked')).toMatchObject({ files: 131, folders: 2 });
  expect(await tab.call.readText('/picked/project/.ü b')).toBe('hello');

  rmSync(join(project, 'many/77'));
  await expect(tab.call.fromInput('/again')).rejects.toThrow(/EIO: could not read 'project\/many\/77'/);
  expect(await tab.call.stat('/again')).toBeUndefined();
});
