import { dirname } from 'node:path';
import { unzipSync } from 'fflate';
import { readRcc, writeRcc } from 'qvfs/rcc';
import { expect, test } from 'vitest';
import { drop } from '../adapters/web/drop.js';
import { makeZip } from '../adapters/zip/archives.js';
import { eventually } from './app.js';
import { useDemo } from './demo.js';

const demo = useDemo();
const { open, openFresh, onDisk } = demo;

test('the controls drive the listing, and the code beside it says how', async () => {
  const app = await open();
  expect(await app.names()).toEqual(['notes', 'scripts', 'site', 'src', 'README.md']);
  await app.open('notes');
  await app.press('Flags');
  await app.page.getByLabel('Hidden').check();
  await app.page.getByLabel('Reversed').check();
  expect(await app.names()).toEqual(['packing.md', '.hidden.txt']);
  await app.page.getByLabel('Name filters').fill('*.txt *.csv');
  await app.page.getByLabel('Sort by').selectOption('Size');
  expect(await app.names()).toEqual(['.hidden.txt']);
  expect((await app.text('query-code')).replace(/\s+/g, ' ')).toBe(
    'new QDir("/home/user/notes").entryList(["*.txt","*.csv"], ' +
      'QDir.Dirs | QDir.Files | QDir.Hidden | QDir.NoDotAndDotDot, ' +
      'QDir.Size | QDir.DirsFirst | QDir.Reversed | QDir.IgnoreCase)',
  );
});

test('resources show their compression, follow the locale, are read-only and can be zipped', async () => {
  const app = await open(':/data/characters.csv');
  await eventually(() => app.text('save-state')).toBe('Read-only');
  await app.page.getByText('Details').click();
  expect(await app.text('facts')).toMatch(/compressionAlgorithm\(\)\s+zlib/);
  expect(await app.page.getByRole('button', { name: 'Delete' }).isDisabled()).toBe(true);
  await app.openInTree(':/');
  expect(Object.keys(unzipSync(await app.download('As .zip')))).toContain('sample/site/index.html');
  await app.open('greeting.txt');
  await eventually(app.editorText).toContain('Hello');
  await app.page.getByLabel('Resource locale').selectOption('de_DE');
  await eventually(app.editorText).toContain('Guten Tag');
  expect(await app.text('facts')).toMatch(/locale\(\)\s+de_DE/);

  await eventually(() => app.stored('/home/user/.config/qvfs/workspace.conf')).toBe('[resources]\nlocale=de_DE\n');
  const later = await open(':/greeting.txt');
  await eventually(later.editorText).toContain('Guten Tag');
  await later.page.getByLabel('Resource locale').selectOption('fr_FR');
  await eventually(app.editorText).toContain('Bonjour');
});

test('create, edit, rename, move and delete, with names that look like markup or resources', async () => {
  const name = ':<img src=x onerror=alert(1)> 100%#.html';
  const app = await openFresh('edits');
  await app.create('Folder', 'inner');
  await app.create('File', 'a.txt');
  await app.type('<h1>text</h1><script>parent.document.title = "taken"</script>');
  expect(await app.text('save-state')).toBe('Unsaved');
  await app.press('Rename');
  await app.answer('inner');
  await eventually(() => app.text('dialog-error')).toBe('Something named “inner” is already there.');
  await app.answer(name);
  await eventually(app.names).toEqual(['inner', name]);
  await app.save();

  await app.page.reload();
  await eventually(app.editorText).toContain('<h1>text</h1>');
  expect(await app.page.frameLocator('iframe').locator('h1').innerText()).toBe('text');
  expect([await app.page.title(), await app.page.locator('img[src=x]').count()]).toEqual(['qvfs workspace', 0]);

  await app.press('Move to');
  await app.answer('inner');
  await eventually(app.names).toEqual(['inner']);
  expect(await app.text('notices')).toContain(name);
  await app.openInTree('inner');
  await app.choose(name, 'Copy to');
  await app.answer('..');
  await app.page.getByRole('dialog').waitFor({ state: 'hidden' });
  await app.choose(name, 'Move to');
  await app.answer('..');
  await app.page.getByRole('heading', { name: `“${name}” is already in “edits”` }).waitFor();
  expect(await app.page.locator('img[src=x]').count()).toBe(0);
  await app.press('Replace');
  await eventually(app.names).toEqual([]);
  await app.press('Delete');
  await app.press('Delete');
  await eventually(() => app.text('title')).toBe('edits');
  expect(await app.names()).toEqual([name]);
});

test('a second tab follows, and unsaved text outlives its changes', async () => {
  const first = await openFresh('tabs');
  await first.create('File', 'a.txt');
  const second = await open('/tmp/tabs/a.txt');
  await first.type('one');
  await first.save();
  await eventually(second.editorText).toBe('one');

  await second.type(' mine');
  await first.type(' theirs');
  await first.save();
  await eventually(() => second.page.locator('#conflict').isVisible()).toBe(true);
  await second.page.keyboard.press('Control+s');
  expect([await first.editorText(), await second.editorText()]).toEqual(['one theirs', 'one mine']);
  expect(await second.violations()).toEqual([]);
  await second.press('Discard mine');
  await eventually(second.editorText).toBe('one theirs');

  await second.type(' again');
  await second.openInTree('home');
  await first.press('Delete');
  await first.press('Delete');
  await eventually(first.names).toEqual([]);
  await second.press('a.txt');
  await eventually(() => second.text('conflict-text')).toContain('deleted');
  await second.press('Save mine');
  await first.open('a.txt');
  await eventually(first.editorText).toBe('one theirs again');
});

test('the mark does not say Saved while storage has not taken the text', async () => {
  const app = await openFresh('held');
  await app.create('File', 'a.txt');
  await app.type('text');
  // A transaction that never runs out of requests holds up every other.
  await app.page
    .evaluate(`new Promise((resolve) => indexedDB.open('workspace').onsuccess = ({ target: { result } }) => {
    const names = [...result.objectStoreNames];
    const store = result.transaction(names, 'readwrite').objectStore(names[0]);
    const spin = () => (resolve(), window.release ? result.close() : (store.count().onsuccess = spin));
    spin();
  })`);
  await app.page.keyboard.press('Control+s');
  await app.page.waitForTimeout(300);
  expect(await app.text('save-state')).toBe('Saving…');
  await app.page.evaluate('window.release = true');
  await eventually(() => app.text('save-state')).toBe('Saved');
});

test('files, a folder, a zip and a bundle go in by one drop, and come out again', async () => {
  const app = await openFresh('drops');
  await drop(app.page, [
    onDisk('windows.txt', '\ufeffa\r\n'),
    dirname(onDisk('folder/inner.zip', Uint8Array.of(0, 255))),
    onDisk('packed.zip', makeZip([{ name: 'dir\\z.txt', data: 'zipped' }])),
    onDisk('theme.rcc', writeRcc([{ path: 'r.txt', data: 'bundled' }])),
    onDisk('wrong.zip', '<!doctype html>'),
  ]);
  await eventually(() => app.text('notices')).toContain('wrong.zip failed. This is an HTML or XML page, not a zip');
  expect(await app.names()).toEqual(['folder', 'packed', 'windows.txt']);

  const files = ['folder/inner.zip', 'packed/dir/z.txt', 'windows.txt'];
  expect(Object.keys(unzipSync(await app.download('As .zip'))).filter((name) => !name.endsWith('/'))).toEqual(files);
  const bundled = readRcc(await app.download('As .rcc')).entries.filter(({ type }) => type === 'file');
  expect(bundled.map(({ path }) => path.replace(/^:?\//, '')).sort()).toEqual(files);

  await app.open('windows.txt');
  await eventually(() => app.text('save-state')).toBe('Saved');
  await app.type('b');
  await app.save();
  expect((await app.download()).toString()).toBe('\ufeffa\r\nb');
  await eventually((await open(':/bundles/theme/r.txt')).editorText).toBe('bundled');
});

test('a folder from disk stays in step, also after a reload, until any tab disconnects it', async () => {
  const app = await openFresh('linked');
  // No driver can press the browser's own picker, so a folder of the origin's private file system stands in.
  const folder = "navigator.storage.getDirectory().then((top) => top.getDirectoryHandle('project', { create: true }))";
  const file = `${folder}.then((folder) => folder.getFileHandle('a.txt', { create: true }))`;
  const onItsDisk = () =>
    app.page.evaluate(`${file}.then(async (file) => (await file.getFile()).text()).catch(String)`);
  const write = (text: string) =>
    app.page.evaluate(
      `${file}.then(async (file) => new Blob(['${text}']).stream().pipeTo(await file.createWritable()))`,
    );
  await write('one');
  await app.page.evaluate(`void (window.showDirectoryPicker = () => ${folder})`);
  await app.press('Add');
  await app.press('Open a folder from disk');
  await eventually(() => app.text('disk')).toContain('In step with “project” on disk');
  expect(await app.violations()).toEqual([]);
  await app.append('a.txt', ' two');
  await eventually(onItsDisk).toBe('one two');

  await app.page.reload();
  await write('three');
  await eventually(app.editorText).toBe('three');

  const other = await open('/tmp/linked/project');
  await other.press('Disconnect');
  await other.press('Disconnect');
  await app.page.locator('#disk').waitFor({ state: 'hidden' });
  expect([await app.names(), await onItsDisk()]).toEqual([['a.txt'], 'three']);
});

test('a remote folder tells what is here, fetches what is read or kept, and frees all but an edit', async () => {
  const app = await open();
  const note = (name: string) => app.row(name).locator('.note').innerText();
  await app.openInTree('qvfs-source');
  await eventually(() => note('index.ts')).toBe('not here');
  expect(demo.site.requests.filter((path) => path.startsWith('/source/') && !path.endsWith('.json'))).toEqual([]);
  await app.open('index.ts');
  await eventually(() => note('index.ts')).toBe('here');
  await app.type('// mine');
  await app.save();
  await app.openInTree('qvfs-source');
  await app.press('Keep offline');
  await eventually(() => note('core')).toBe('here');
  expect(await app.violations()).toEqual([]);
  await app.press('Free up');
  await eventually(() => Promise.all([note('core'), note('index.ts')])).toEqual(['not here', 'here']);
  expect(await app.stored('/qvfs-source/index.ts')).toContain('// mine');
});

test('long work can be canceled, and a folder of 20,000 files has only a screenful of rows', async () => {
  const app = await openFresh('large');
  await app.page.evaluate(
    `document.querySelector('#new-many').click(); document.querySelector('.task button').click()`,
  );
  await eventually(() => app.text('notices')).toBe('Canceled.');
  expect(await app.names()).toEqual([]);

  await app.press('New');
  await app.press('Folder of 20,000 files');
  await eventually(() => app.text('count')).toContain('20,000 items');
  await app.page.locator('#entries').press('End');
  await eventually(app.editorText).toContain('Note 20000');
  await eventually(app.names).toContain('note-19999.md');
  expect((await app.names()).length).toBeLessThan(50);
  await app.page.getByLabel('Name filters').fill('*777?.md');
  expect(await app.text('count')).toContain('20 items');

  await app.page.getByLabel('Name filters').fill('note-0');
  await app.page.locator('#entries').press('Control+a');
  expect(await app.text('selected-count')).toBe('9,999 selected');
  await app.keys('Delete', 'Tab', 'Enter');
  await app.told('Deleted 9,999 items.');
  await eventually(app.names).toEqual([]);
  await app.page.getByLabel('Name filters').clear();
  expect(await app.text('count')).toContain('10,001 items');
});

test('the keyboard alone finds, edits, renames and deletes a file', async () => {
  const app = await open();
  const keys = app.keys.bind(app);
  async function tabTo(selector: string, key = 'Tab') {
    for (let presses = 0; !(await app.page.locator(`${selector}:focus`).count()); presses++) {
      expect(presses).toBeLessThan(30);
      await keys(key);
    }
  }
  await tabTo('#tree');
  await keys('ArrowLeft', 'ArrowLeft');
  expect(await app.text('title')).toBe('home');
  await tabTo('#entries');
  await keys('ArrowDown', 'Enter', 'End', 'ArrowUp', 'Enter', 'ArrowDown');
  await eventually(app.editorText).toContain('entryInfoList');
  await tabTo('.cm-content');
  await app.page.keyboard.type('// ');
  await app.save();
  await keys('Escape');
  await tabTo('#entries', 'Shift+Tab');
  await keys('F2', 'x', 'Enter');
  await eventually(app.names).toEqual(['x.ts']);
  await app.page.getByRole('dialog').waitFor({ state: 'hidden' });
  await keys('Delete', 'Tab', 'Enter');
  await eventually(app.names).toEqual([]);
  await app.page.getByRole('dialog').waitFor({ state: 'hidden' });
  await keys('Backspace');
  expect(await app.names()).toContain('README.md');
});

test.each(['light', 'dark'] as const)('axe finds nothing in the %s theme', async (colorScheme) => {
  const app = await open('/home/user/site/index.html');
  await app.page.emulateMedia({ colorScheme });
  await app.page.locator('iframe').waitFor();
  await app.type('unsaved');
  await app.press('Flags');
  await app.press('New');
  expect(await app.violations()).toEqual([]);
  await app.press('File');
  await app.answer('a//b');
  expect(await app.violations()).toEqual([]);
});

test('a phone shows one pane at a time, and none overflows', async () => {
  const app = await open();
  await app.page.setViewportSize({ width: 320, height: 640 });
  const steps = {
    sidebar: () => app.press('Folders'),
    listing: () => app.openInTree('site'),
    inspector: () => app.open('hills.svg'),
  };
  for (const [pane, step] of Object.entries(steps)) {
    await step();
    expect(await app.pane()).toBe(pane);
    expect(await app.page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
    expect(await app.violations()).toEqual([]);
  }
  await eventually(() =>
    app.page.locator('#preview img').evaluate((image: HTMLImageElement) => image.naturalWidth),
  ).toBe(800);
});

test('it can be installed, and starts with no server, previews included', async () => {
  const { page } = await open();
  await page.evaluate(() => navigator.serviceWorker.ready.then(() => {}));
  const session = await demo.browser.context.newCDPSession(page);
  expect(await session.send('Page.getInstallabilityErrors')).toEqual({ installabilityErrors: [] });
  await demo.site.stop();
  await demo.browser.restart();

  const app = await open('/home/user/site/style.css');
  await eventually(app.editorText).toContain('Georgia');
  await app.type('h1 { color: rgb(1, 2, 3) }');
  await app.save();
  const heading = app.page.frameLocator('iframe').locator('h1');
  await eventually(() => heading.evaluate((element) => getComputedStyle(element).color)).toBe('rgb(1, 2, 3)');
  await app.openInTree('site');
  expect(readRcc(await app.download('As .rcc')).entries.length).toBeGreaterThanOrEqual(4);

  await app.openInTree('qvfs-source');
  await app.open('engine.ts');
  await eventually(() => app.text('no-view')).toBe('That is not on this device, and the server cannot be reached.');
});
