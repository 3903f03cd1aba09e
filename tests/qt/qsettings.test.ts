import { bindQt, type FileSystem, FsError, QSettings as AnySettings } from 'qvfs';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { flat, zlibFile } from '../resources/craft.js';
import { gated, open, twoTabs } from '../storage/stores.js';
import { world } from './world.js';

const { IniFormat, NoError, AccessError, FormatError } = AnySettings;
const FOLDER = '/home/user/.config/Org';
const FILE = `${FOLDER}/App.conf`;

afterEach(() => void vi.restoreAllMocks());

const load = (fs: FileSystem) => bindQt(fs).QSettings.load('Org', 'App');
const names = (fs: FileSystem) => fs.list(FOLDER).map(({ name }) => name);
const all = (settings: AnySettings) => Object.fromEntries(settings.allKeys().map((key) => [key, settings.value(key)]));

async function withFile(contents: string | Uint8Array) {
  const qt = await world({ '.config/Org/App.conf': contents });
  return { ...qt, settings: await qt.QSettings.load('Org', 'App') };
}

describe('storing', () => {
  test('happens by itself, and leaves only the file', async () => {
    const { fs, settings } = await withFile('');
    settings.setValue('window/width', 800);
    await expect.poll(() => fs.readText(FILE)).toBe('[window]\nwidth=800\n');
    expect(names(fs)).toEqual(['App.conf']);
  });

  test('rewrites the file only now and then during a burst of changes, each of which is safe at once', async () => {
    const { fs, settings } = await withFile('');
    vi.useFakeTimers({ toFake: ['setTimeout', 'performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const settle = async () => {
      for (let turn = 0; turn < 10; turn++) await fs.flush();
    };
    for (const value of [1, 2, 3]) {
      settings.setValue('a', value);
      await settle();
    }
    const other = new (bindQt(fs.snapshot()).QSettings)('Org', 'App');
    expect([await fs.readText(FILE), other.value('a')]).toEqual(['[General]\na=1\n', '3']);
    await vi.advanceTimersByTimeAsync(200);
    await settle();
    expect([await fs.readText(FILE), names(fs)]).toEqual(['[General]\na=3\n', ['App.conf']]);
  });

  test('is done at the end of an `await using` block', async () => {
    const { fs, QSettings } = await world();
    {
      await using settings = new QSettings('Org', 'App');
      settings.setValue('a', true);
    }
    expect(await fs.readText(FILE)).toBe('[General]\na=true\n');
  });

  test('keeps a change that comes just before the file system closes, and the next tab moves it in', async () => {
    const { a, b } = await twoTabs();
    (await load(a)).setValue('a', 1);
    await a.close();
    expect(all(await load(b))).toEqual({ a: '1' });
    expect([names(b), await b.readText(FILE)]).toEqual([['App.conf'], '[General]\na=1\n']);
  });

  test('keeps the changes of two tabs to different keys, removals too', async () => {
    const { a, b } = await twoTabs();
    await a.writeFile(FILE, 'old=1\nkept=1\n', { recursive: true });
    const tabs = await Promise.all([load(a), load(b)]);
    tabs[0].setValue('a', 'x');
    tabs[0].remove('old');
    tabs[1].setValue('b', 'y');
    expect(await Promise.all(tabs.map((settings) => settings.sync()))).toEqual([true, true]);
    await Promise.all(tabs.map((settings) => settings.sync()));
    expect(tabs.map(all)).toEqual(Array(2).fill({ a: 'x', b: 'y', kept: '1' }));
  });

  test('does not bring back a value that another tab has replaced since', async () => {
    const { a, b } = await twoTabs();
    const [first, second] = await Promise.all([load(a), load(b)]);
    for (const [settings, value] of [
      [first, 'older'],
      [second, 'newer'],
    ] as const) {
      settings.setValue('key', value);
      await settings.sync();
    }
    first.setValue('other', 1);
    await first.sync();
    expect(first.value('key')).toBe('newer');
  });

  test('tells of a commit that fails, and tries again', async () => {
    let isFull = false;
    const fs = await open(
      gated(new MemoryStore(), (method, perform) =>
        isFull && method.startsWith('append') ? Promise.reject(new FsError('EIO', 'commit')) : perform(),
      ),
    );
    const settings = await load(fs);
    isFull = true;
    settings.setValue('a', 1);
    expect([await settings.sync(), settings.status(), settings.value('a')]).toEqual([false, AccessError, 1]);
    isFull = false;
    expect([await settings.sync(), await fs.readText(FILE)]).toEqual([true, '[General]\na=1\n']);
  });

  test('leaves a read-only file alone, and keeps the change in memory', async () => {
    const { fs, settings } = await withFile('a=1');
    fs.chmod(FILE, 0o444);
    settings.setValue('a', 2);
    expect([settings.isWritable(), await settings.sync(), settings.status()]).toEqual([false, false, AccessError]);
    expect([settings.lastError()?.code, settings.value('a'), names(fs)]).toEqual(['EACCES', 2, ['App.conf']]);
  });

  test('works in a read-only folder, through a link, and in a transaction', async () => {
    const { fs, QSettings } = await world({ 'locked/real.ini': 'a=1' });
    fs.symlink('real.ini', '/home/user/locked/link.ini');
    fs.chmod('/home/user/locked', 0o555);
    const settings = new QSettings('locked/link.ini', IniFormat);
    settings.setValue('b', 2);
    expect([await settings.sync(), await fs.readText('/home/user/locked/real.ini')]).toEqual([
      true,
      '[General]\na=1\nb=2\n',
    ]);
    await fs.transaction(async (tx) => {
      await using inner = await load(tx);
      inner.setValue('c', 3);
    });
    expect(await fs.readText(FILE)).toBe('[General]\nc=3\n');
  });
});

describe('reading', () => {
  test('needs load where files cannot be read synchronously, but only once', async () => {
    const store = new MemoryStore();
    await (await open(store)).writeFile(FILE, 'a=1', { recursive: true });
    const fs = await open(
      gated(store, (_, perform) => perform()),
      { cacheBytes: 0 },
    );
    const { QSettings } = bindQt(fs);
    expect(() => new QSettings('Org', 'App')).toThrow(/EAGAIN.*await QSettings.load/);
    (await QSettings.load('Org', 'App')).setValue('b', 2);
    expect(all(new QSettings('Org', 'App'))).toEqual({ a: '1', b: 2 });
  });

  test('sees a file that was changed, in a new object or after sync', async () => {
    const { fs, QSettings, settings } = await withFile('a=1');
    settings.setValue('b', 1);
    fs.writeFileSync(FILE, 'a=2');
    expect([settings.value('a'), new QSettings('Org', 'App').value('a')]).toEqual(['1', '2']);
    fs.remove(FILE);
    await settings.sync();
    expect(settings.allKeys()).toEqual(['b']);
  });

  test('works on a resource, which cannot be written', async () => {
    const { QResource, QSettings } = await world();
    QResource.registerResourceData(flat([zlibFile('defaults.ini', '[a]\nb=c')]));
    const settings = new QSettings(':/defaults.ini', IniFormat);
    expect([all(settings), settings.isWritable(), await settings.sync()]).toEqual([{ 'a/b': 'c' }, false, true]);
    settings.setValue('a/b', 'd');
    expect([await settings.sync(), settings.lastError()?.code]).toEqual([false, 'EROFS']);
  });

  test('gives copies, and a list for one item or none', async () => {
    const { settings } = await withFile('one=a\nnone=@Invalid()\ntwo=a, b');
    const bytes = Buffer.from('abc');
    settings.setValue('bytes', bytes);
    bytes.fill(0);
    (settings.value('two') as string[]).pop();
    expect(['one', 'none', 'two', 'gone'].map((key) => settings.value(key, 'default', Array))).toEqual([
      ['a'],
      [],
      ['a', 'b'],
      'default',
    ]);
    expect(settings.value('bytes', '', String)).toBe('abc');
  });

  test('load makes an object of a subclass', async () => {
    const { fs } = await world();
    class AppSettings extends AnySettings {}
    expect(await bindQt(fs, { AppSettings }).AppSettings.load('Org')).toBeInstanceOf(AppSettings);
  });
});

describe('nothing in a file is lost to a rewrite:', () => {
  test('values of other types, which can also be copied', async () => {
    const color = '@Variant(\\0\\0\\0\\x43\\x1\\xff\\xff\\xff\\xff\\0\\0\\0\\0\\0\\0)';
    const { fs, settings } = await withFile(`color=${color}\nsize=@Size(8 6)\n`);
    expect(settings.value('size')).toEqual({ encoded: '@Size(8 6)' });
    settings.setValue('copy', settings.value('color'));
    await settings.sync();
    expect(await fs.readText(FILE)).toBe(`[General]\ncolor=${color}\ncopy=${color}\nsize=@Size(8 6)\n`);
  });

  test('values that are not UTF-8', async () => {
    const { fs, settings } = await withFile(Buffer.from('name=caf\xe9\n', 'latin1'));
    settings.setValue('z', 1);
    await settings.sync();
    expect(Buffer.from(await fs.readFile(FILE)).toString('latin1')).toBe('[General]\nname=caf\xe9\nz=1\n');
  });

  test.each([
    ['a line that is no setting', Buffer.from('a=1\r\nstray words\r\n'), 2],
    ['UTF-16', Buffer.from('\ufeff[General]\r\na=1\r\n', 'utf16le'), 1],
    ['zeros', Buffer.alloc(50), 1],
  ])('%s: changes wait beside the file until it is mended', async (_, damaged, line) => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    const { fs, settings } = await withFile(damaged);
    expect([settings.status(), settings.lastError()?.message]).toEqual([
      FormatError,
      expect.stringContaining(`line ${line} `),
    ]);
    for (const value of [1, 2, 3]) {
      settings.setValue('b', value);
      expect(await settings.sync()).toBe(false);
    }
    expect([Buffer.from(await fs.readFile(FILE)), names(fs).length]).toEqual([damaged, 2]);
    expect(warn.mock.calls).toEqual([['%s', expect.stringContaining(FILE)]]);

    await fs.writeFile(FILE, 'a=1');
    const later = await load(fs.sandbox('/'));
    expect([later.status(), names(fs), await fs.readText(FILE)]).toEqual([
      NoError,
      ['App.conf'],
      '[General]\na=1\nb=3\n',
    ]);
  });

  test('except to clear', async () => {
    const { fs, settings } = await withFile('a=1\nstray words');
    settings.clear();
    settings.setValue('b', 2);
    expect([await settings.sync(), await fs.readText(FILE)]).toEqual([true, '[General]\nb=2\n']);
  });

  test('a file past the limit, which is not read', async () => {
    const { fs } = await world({ '.config/Org/App.conf': 'a=1' });
    fs.truncate(FILE, 1e11);
    const settings = await load(fs);
    settings.setValue('b', 2);
    expect([await settings.sync(), settings.lastError()?.code, fs.stat(FILE).size]).toEqual([false, 'EFBIG', 1e11]);
  });
});

test('a small file whose keys come to more than the limit is refused', async () => {
  const { settings } = await withFile(`[${'s'.repeat(200_000)}]\n${'k=1\n'.repeat(2000)}`);
  expect([settings.status(), settings.lastError()?.code]).toEqual([AccessError, 'EFBIG']);
});

test('bad input is named, and changes nothing', async () => {
  const { fs, QSettings, settings } = await withFile('a=1');
  const loop: unknown[] = [];
  loop.push(loop);
  for (const value of [undefined, { x: 1 }, new Map(), () => 1, [undefined, 1], loop]) {
    expect(() => settings.setValue('a', value as never)).toThrow(/^EINVAL/);
  }
  expect(() => settings.setValue('a', 'x'.repeat(17 << 20))).toThrow(/^EFBIG/);
  expect(() => settings.setValue('', 1)).toThrow(/the key is empty/);
  expect(() => settings.value(1 as never)).toThrow(/a key is a string/);
  expect(() => settings.value('a', 0, 'int' as never)).toThrow(/the type is String, Number/);
  expect(() => settings.setArrayIndex(0)).toThrow(/after beginReadArray/);
  expect(() => new QSettings({ organization: 'Org' } as never)).toThrow(/it takes \(organization, application\)/);
  expect(() => new QSettings('', IniFormat)).toThrow(/the file has no name/);
  await expect(QSettings.load('a.ini', 16)).rejects.toMatchObject({ code: 'EINVAL' });
  expect([await settings.sync(), await fs.readText(FILE)]).toEqual([true, 'a=1']);
});
