import { dirname } from 'node:path';
import { unzipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { drop } from '../adapters/web/drop.js';
import { eventually } from './app.js';
import { useDemo } from './demo.js';

const { open, openFresh, onDisk } = useDemo();

describe('the editor', () => {
  test('takes the keys typed right after New, File, also for a name with folders in it', async () => {
    const app = await openFresh('typing');
    for (const name of ['a/b/c.ts', 'picture.svg']) {
      await app.press('New');
      await app.press('File');
      await app.page.keyboard.type(`${name}\n`);
      await app.page.keyboard.type('first keys');
      await app.save();
    }
    expect(await app.names()).toEqual(['c.ts', 'picture.svg']);
    expect(await app.stored('/tmp/typing/a/b/c.ts')).toBe('first keys');
    expect(await app.stored('/tmp/typing/a/b/picture.svg')).toBe('first keys');

    await app.press('New');
    await app.press('File');
    for (const [name, problem] of Object.entries({ '../x': '“..”', 'x/': 'end with a slash', 'c.ts/x': 'is a file' })) {
      await app.answer(name);
      await eventually(() => app.text('dialog-error')).toContain(problem);
    }
    await app.answer('c.ts');
    await app.press('Replace');
    await app.page.keyboard.type('anew');
    await app.save();
    expect(await app.stored('/tmp/typing/a/b/c.ts')).toBe('anew');
  });

  test('saves a file in its own encoding, with its mark first and its own line endings', async () => {
    const utf16 = (text: string) => Buffer.from(text, 'utf16le');
    const formats: Record<string, (text: string) => Buffer> = {
      'UTF-8 · LF': (text) => Buffer.from(text),
      'UTF-8 with BOM · CRLF': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`),
      'UTF-16 LE with BOM · CRLF': (text) => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`),
      'UTF-16 BE · LF': (text) => utf16(text).swap16(),
      'Latin-1 · CR': (text) => Buffer.from(text.replaceAll('\n', '\r'), 'latin1'),
    };
    const cases = Object.entries(formats).map(([label, spell], index) => ({ name: `${index}.txt`, label, spell }));
    const app = await openFresh(
      'formats',
      Object.fromEntries(cases.map(({ name, spell }) => [name, spell('café\nend')])),
    );
    for (const { name, label, spell } of cases) {
      await app.open(name);
      await eventually(() => app.text('text-format')).toBe(label);
      expect(await app.editorText()).toBe('café\nend');
      await app.page.locator('.cm-content').press('Control+Home');
      await app.paste('ü\r\nb\nc\r');
      await app.save();
      expect(await app.storedBytes(`/tmp/formats/${name}`)).toEqual(spell('ü\nb\nc\ncafé\nend'));
    }

    await app.type('→');
    await app.keys('Control+s');
    expect(await app.text('lacking-text')).toContain('Latin-1, which has no “→”');
    expect(await app.text('save-state')).toBe('Unsaved');
    await app.press('Save as UTF-8');
    await eventually(() => app.stored('/tmp/formats/4.txt')).toBe('ü\rb\rc\rcafé\rend→');
  });

  test('finds, replaces and indents, and Escape lets Tab leave', async () => {
    const app = await openFresh('keys', { 'a.txt': 'one\ntwo\none' });
    await app.page.locator('#entries').focus();
    await app.keys('ArrowDown', 'Enter');
    await app.page.locator('.cm-content:focus').waitFor();
    await app.keys('Tab', 'Control+a', 'Tab', 'Tab', 'Shift+Tab');
    expect(await app.editorText()).toBe('    one\n  two\n  one');

    await app.keys('Control+Home', 'Control+f');
    await app.page.keyboard.type('onex');
    await app.page.getByRole('status').getByText('No match').waitFor();
    await app.keys('Backspace');
    await eventually(() => app.page.locator('.cm-searchMatch').count()).toBe(2);
    expect(await app.violations()).toEqual([]);
    await app.page.getByRole('textbox', { name: 'Replace' }).pressSequentially('1');
    await app.press('replace all');
    await app.keys('Escape', 'Escape', 'Tab');
    expect(await app.page.locator(':focus').getAttribute('id')).toBe('find');
    expect(await app.editorText()).toBe('    1\n  two\n  1');
  });

  test('has unsaved text asked about before it is left out, and keeps it when its folder goes', async () => {
    const app = await openFresh('unsaved', { 'box/a.txt': '' });
    await app.open('box', 'a.txt');
    await app.type('typed');
    expect((await app.download('Leave it out')).toString()).toBe('');
    expect((await app.download('Save first')).toString()).toBe('typed');

    await app.type(' more');
    await app.press('Save a version');
    await app.asked('Unsaved text in “a.txt”');
    await app.press('Cancel');
    await app.openInTree('unsaved');
    await app.delete('box');
    await app.press('Save a version');
    await app.press('Save first');
    await app.told('“a.txt” could not be saved.');
    await app.press('a.txt');
    await eventually(app.editorText).toBe('typed more');
    await app.press('Save mine');
    await eventually(() => app.stored('/tmp/unsaved/box/a.txt')).toBe('typed more');
  });

  test('opens again what it has saved, or says beforehand that it could not', async () => {
    const app = await openFresh('again', { 'large.txt': `${'x'.repeat(99)}\n`.repeat(20_000), 'small.txt': '' });
    await app.open('large.txt');
    await app.type('the end');
    await app.save();
    await app.page.reload();
    await app.press('Open it anyway');
    await app.type('!');
    await eventually(app.editorText).toContain('the end!');

    await app.open('small.txt');
    await eventually(app.editorText).toBe('');
    await app.type('a\0b');
    await app.keys('Control+s');
    await app.asked('The editor could not open this again');
    await app.press('Cancel');
    expect(await app.text('save-state')).toBe('Unsaved');
  });
});

describe('the file manager', () => {
  test('acts on what is ticked, which the open file and the folder in the tree are not', async () => {
    const app = await openFresh('ticked', { 'a.txt': '', 'b.txt': '', 'c.txt': '' });
    await app.open('a.txt');
    await app.tick('b.txt', 'c.txt');
    expect(await app.selected()).toEqual(['b.txt', 'c.txt']);
    await app.openInTree('ticked');
    await app.keys('Control+a', 'Delete');
    await app.asked('Delete 3 items?');
  });

  test('adds files to the folder that they are dropped on, and a folder named like an archive as a folder', async () => {
    const app = await openFresh('aimed', { 'box/keep.txt': '' });
    const { x, y } = (await app.row('box').boundingBox())!;
    await drop(app.page, [dirname(onDisk('dropped.zip/a.txt', 'a'))], { x: x + 100, y: y + 10 });
    await app.told('Added “dropped.zip” to /tmp/aimed/box.');
    expect(await app.stored('/tmp/aimed/box/dropped.zip/a.txt')).toBe('a');

    await app.press('Add');
    const [chooser] = await Promise.all([app.page.waitForEvent('filechooser'), app.press('Copy of a folder')]);
    await chooser.setFiles(dirname(onDisk('picked.zip/b.txt', 'b')));
    await eventually(() => app.stored('/tmp/aimed/picked.zip/b.txt')).toBe('b');
  });

  test('lifts a filter that would hide what was just made, named or added', async () => {
    const app = await openFresh('filtered', { 'a.txt': '' });
    const steps = {
      'b.md': () => app.create('File', 'b.md'),
      dropped: () => drop(app.page, [onDisk('dropped', '')]),
      '.folder': () => app.create('Folder', '.folder'),
      renamed: () => app.rename('a.txt', 'renamed'),
    };
    for (const [name, step] of Object.entries(steps)) {
      await app.page.getByLabel('Name filters').fill('*.txt');
      await step();
      await eventually(app.names).toContain(name);
    }
  });

  test('a reload stays where it was, and Back and Forward retrace the steps', async () => {
    const app = await open('/home/user');
    await app.row('site').dblclick();
    expect(await app.selected()).toEqual([]);
    await app.page.reload();
    await eventually(app.names).toContain('trail.html');
    await app.open('style.css');
    await app.keys('ArrowDown');
    await app.openInTree('notes');
    await app.page.goBack();
    await eventually(app.selected).toEqual(['trail.html']);
    await app.page.goBack();
    await eventually(() => app.text('title')).toBe('site');
    await app.page.goBack();
    await eventually(app.names).toContain('README.md');
    await app.page.goForward();
    await eventually(app.address).toBe('/home/user/site');
  });

  test('several entries are selected, filtered by a word, downloaded and deleted', async () => {
    const app = await openFresh('several', {
      'a.txt': '',
      'b [1].txt': '',
      'c.md': '',
      'd/e.txt': '',
      'My Note.md': '',
    });
    await app.open('a.txt');
    await app.row('c.md').click({ modifiers: ['Shift'] });
    await app.row('b [1].txt').click({ modifiers: ['Control'] });
    await app.tick('d');
    expect(await app.selected()).toEqual(['d', 'a.txt', 'c.md']);
    expect(Object.keys(unzipSync(await app.download('As .zip'))).sort()).toEqual(['a.txt', 'c.md', 'd/', 'd/e.txt']);

    const filter = app.page.getByLabel('Name filters');
    await filter.fill('d');
    expect(await app.selected()).toEqual(['d', 'c.md']);
    await app.choose('c.md', 'Delete');
    await app.press('Delete');
    await app.told('Deleted 2 items.');
    await eventually(app.names).toEqual(['My Note.md']);
    for (const [word, name] of Object.entries({ 'y note': 'My Note.md', '[1]': 'b [1].txt', 'a.*': 'a.txt' })) {
      await filter.fill(word);
      expect(await app.names()).toEqual([name]);
    }

    await filter.clear();
    await app.page.locator('#entries').focus();
    await app.keys('Home', 'Shift+ArrowDown', 'Control+ArrowDown', 'Space');
    expect(await app.selected()).toEqual(['a.txt', 'b [1].txt', 'My Note.md']);
  });

  test('dragging moves to a folder of the listing, the tree or the path, and copies with Ctrl', async () => {
    const app = await openFresh('dragged', { 'a.txt': 'a', 'b.txt': 'b', 'c.txt': 'c', 'box/keep.txt': '' });
    await app.tick('a.txt', 'b.txt');
    await app.row('a.txt').dragTo(app.row('box'));
    await eventually(app.names).toEqual(['box', 'c.txt']);

    await app.open('box');
    await app.row('a.txt').dragTo(app.page.locator('#breadcrumbs').getByText('dragged'));
    await eventually(app.names).toEqual(['b.txt', 'keep.txt']);
    await app.row('b.txt').hover();
    await app.page.mouse.down();
    await app.row('dragged', 'tree').hover();
    await app.page.keyboard.down('Control');
    await app.row('dragged', 'tree').hover();
    await app.page.mouse.up();
    await app.page.keyboard.up('Control');
    await eventually(() => app.text('notices')).toContain('Copied “b.txt” to /tmp/dragged.');
    expect([await app.stored('/tmp/dragged/b.txt'), await app.stored('/tmp/dragged/box/b.txt')]).toEqual(['b', 'b']);
  });

  test('copy, cut and paste work by keys and by the context menu, also from resources', async () => {
    const app = await openFresh('pasted', { 'a.tar.gz': 'a', 'box/b.txt': 'b' });
    await app.page.locator('#entries').focus();
    await app.keys('Control+a', 'Control+c', 'Control+v');
    await eventually(app.selected).toEqual(['box 2', 'a 2.tar.gz']);
    expect(await app.stored('/tmp/pasted/box 2/b.txt')).toBe('b');

    await app.keys('End', 'Shift+F10');
    expect(await app.violations()).toEqual([]);
    await app.keys('ArrowDown', 'Enter');
    expect(await app.text('notices')).toContain('Paste to move “a.tar.gz”.');
    await app.choose('box', 'Paste into folder');
    await eventually(app.names).toEqual(['box', 'box 2', 'a 2.tar.gz']);
    expect(await app.stored('/tmp/pasted/box/a.tar.gz')).toBe('a');

    await app.choose('box', 'Move to');
    await app.answer('box');
    await eventually(() => app.text('dialog-error')).toBe('A folder cannot go into itself.');
    await app.press('Cancel');

    await app.openInTree(':/');
    await app.row('data').click({ button: 'right' });
    expect(await app.menuItem('Cut').count()).toBe(0);
    await app.menuItem('Copy').click();
    await app.openInTree('pasted');
    await app.choose('box 2', 'Open');
    await app.keys('Control+v');
    await eventually(app.names).toEqual(['data', 'b.txt']);
    await app.open('data');
    expect(await app.names()).toEqual(['characters.csv']);
  });

  test('a name that is taken is replaced, merged, kept or skipped, as the user says', async () => {
    const app = await openFresh('taken', { 'a.txt': 'old', 'b.txt': 'b', 'box/old.txt': '', 'box/both.txt': 'old' });
    const stored = (path: string) => app.stored(`/tmp/taken/${path}`);
    const a = onDisk('incoming/a.txt', 'new');
    await drop(app.page, [a]);
    await app.press('Cancel');
    await drop(app.page, [a, onDisk('incoming/c.txt', 'c')]);
    await app.press('Skip');
    await eventually(app.names).toEqual(['box', 'a.txt', 'b.txt', 'c.txt']);
    await drop(app.page, [a]);
    await app.press('Keep both');
    await eventually(() => stored('a 2.txt')).toBe('new');
    expect(await stored('a.txt')).toBe('old');
    await drop(app.page, [a]);
    await app.press('Replace');
    await eventually(() => stored('a.txt')).toBe('new');

    await drop(app.page, [dirname(onDisk('incoming/box/both.txt', 'new'))]);
    await app.press('Merge');
    await eventually(() => stored('box/both.txt')).toBe('new');

    await app.open('c.txt');
    await app.choose('b.txt', 'Rename');
    await app.answer('c.txt');
    await app.press('Replace');
    await eventually(app.names).toEqual(['box', 'a 2.txt', 'a.txt', 'c.txt']);
    await eventually(app.editorText).toBe('b');
    await app.open('box');
    expect(await app.names()).toEqual(['both.txt', 'old.txt']);
    await app.openInTree('tmp');
    expect(await app.names()).not.toContainEqual(expect.stringContaining('incoming'));
  });

  test('a phone selects by check boxes, acts by the Actions button, and goes Back through its panes', async () => {
    const app = await openFresh('phone', { 'a.txt': 'a', 'b.txt': 'b', 'box/c.txt': '' });
    await app.page.setViewportSize({ width: 320, height: 568 });
    await app.press('Flags');
    expect((await app.page.locator('#entries').boundingBox())?.height).toBeGreaterThan(96);
    await app.open('a.txt');
    expect(await app.pane()).toBe('inspector');
    await app.page.goBack();
    await eventually(app.pane).toBe('listing');
    await app.tick('a.txt', 'b.txt');
    await app.press('Actions');
    await app.menuItem('Move to').click();
    await app.answer('box');
    await eventually(app.names).toEqual(['box']);

    await app.press('New');
    await app.press('File');
    await app.answer('new.txt');
    await app.page.keyboard.type('typed');
    await app.press('Save');
    await eventually(() => app.stored('/tmp/phone/new.txt')).toBe('typed');
  });
});
