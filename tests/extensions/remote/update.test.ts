import type { FileSystem } from 'qvfs';
import { remoteFolder, type UpdateResult } from 'qvfs/remote';
import { versionsOf } from 'qvfs/versions';
import { expect, test } from 'vitest';
import { outcome } from '../../storage/helpers.js';
import { packBytes } from '../../storage/stores.js';
import { OFFLINE, textOf, textsIn, updated } from './host.js';
import type { Files } from './releases.js';

const linesOf = ({ changes, conflicts }: UpdateResult) =>
  [...changes, ...conflicts].map(({ type, path }) => `${type} ${path}`);

const FIRST = { '/d/a': 'a1', '/d/b': 'b1', '/z': 'z1' };
const { '/d/a': _, ...WITHOUT_A } = FIRST;

type Case = [edit: (fs: FileSystem) => unknown, release: Files, result: Files, lines: string[]];

const write = (path: string, text: string) => (fs: FileSystem) => fs.writeFile(path, text);
const remove = (path: string) => (fs: FileSystem) => fs.remove(path, { recursive: true });

const CASES: Record<string, Case> = {
  'only the release changes': [
    () => {},
    { '/d/a': 'a22', '/e/c': 'c2', '/z': 'z1' },
    { '/d/a': 'a22', '/e/c': 'c2', '/z': 'z1' },
    ['changed /d/a', 'removed /d/b', 'created /e', 'created /e/c'],
  ],
  'each changes another file': [
    write('/d/a', 'mine'),
    { ...FIRST, '/z': 'z2' },
    { ...FIRST, '/d/a': 'mine', '/z': 'z2' },
    ['changed /z'],
  ],
  'both edit, to the same size': [
    write('/d/a', 'my'),
    { ...FIRST, '/d/a': 'a2' },
    { ...FIRST, '/d/a': 'my' },
    ['both-edited /d/a'],
  ],
  'both make the same edit': [write('/d/a', 'a2'), { ...FIRST, '/d/a': 'a2' }, { ...FIRST, '/d/a': 'a2' }, []],
  'the user saves a file as it was': [
    write('/d/a', 'a1'),
    { ...FIRST, '/d/a': 'a22' },
    { ...FIRST, '/d/a': 'a22' },
    ['changed /d/a'],
  ],
  'both add a name': [write('/n', 'mine'), { ...FIRST, '/n': 'new' }, { ...FIRST, '/n': 'mine' }, ['both-edited /n']],
  'the user edits what the release removes': [
    write('/d/a', 'mine'),
    WITHOUT_A,
    { ...FIRST, '/d/a': 'mine' },
    ['edited-and-removed /d/a'],
  ],
  'the user removes what the release edits': [
    remove('/d/a'),
    { ...FIRST, '/d/a': 'a2' },
    WITHOUT_A,
    ['edited-and-removed /d/a'],
  ],
  'the user removes what the release only moves': [
    remove('/d'),
    { '/0': 'new', ...FIRST },
    { '/0': 'new', '/z': 'z1' },
    ['created /0'],
  ],
  'the user removes a folder that the release adds to': [
    remove('/d'),
    { ...FIRST, '/d/c': 'c' },
    { '/z': 'z1' },
    ['edited-and-removed /d/c'],
  ],
  'the user adds to a folder that the release removes': [
    write('/d/mine', 'mine'),
    { '/z': 'z1' },
    { '/d/mine': 'mine', '/z': 'z1' },
    ['removed /d/a', 'removed /d/b', 'edited-and-removed /d/mine'],
  ],
  'the release swaps files and folders': [
    () => {},
    { '/d': 'file', '/z/in': 'in' },
    { '/d': 'file', '/z/in': 'in' },
    ['removed /d', 'created /d', 'removed /d/a', 'removed /d/b', 'removed /z', 'created /z', 'created /z/in'],
  ],
  'the release makes a folder of an edited file': [
    write('/z', 'mine'),
    { '/d/a': 'a1', '/d/b': 'b1', '/z/in': 'in' },
    { ...FIRST, '/z': 'mine' },
    ['file-and-folder /z'],
  ],
  'the user puts a link where the release adds a folder': [
    (fs) => fs.symlink('/d', '/n'),
    { ...FIRST, '/n/a': 'new' },
    FIRST,
    ['file-and-folder /n'],
  ],
};

test.each(Object.entries(CASES))('when %s', async (_name, [edit, release, result, lines]) => {
  const { host, fs, assets, newTab } = await updated(FIRST);
  await edit(fs.sandbox('/assets'));
  host.publish(release);
  expect(linesOf(await assets.update())).toEqual(lines);
  expect(linesOf(await assets.update())).toEqual([]);
  expect([await textsIn(await newTab()), await fs.check()]).toEqual([result, []]);
});

test('unchanged contents are not fetched again, over several releases that move and rename them', async () => {
  const [kept, moved] = [textOf('kept', 2500), textOf('moved', 1500)];
  const { host, fs, assets, newTab } = await updated({ '/kept': kept, '/moved': moved });
  await assets.download();
  const { revision, mtimeMs } = fs.stat('/assets/kept');
  for (const name of ['/1', '/22', '/333']) {
    host.publish({ [name]: name, '/kept': kept, [`/moved${name}`]: moved });
    expect((await assets.update()).conflicts).toEqual([]);
    await fs.compact();
  }
  expect(fs.stat('/assets/kept')).toMatchObject({ revision, mtimeMs });
  host.fault = OFFLINE;
  const other = await newTab();
  expect([await other.readText('/assets/kept'), await other.readText('/assets/moved/333')]).toEqual([kept, moved]);
  host.fault = undefined;
  host.publish({ '/kept': 'at last' });
  await assets.update();
  expect(await textsIn(fs)).toEqual({ '/kept': 'at last' });
});

test('of a large file, only the changed pieces are fetched', async () => {
  const text = textOf('large', 10_000);
  const { host, assets, newTab } = await updated({ '/large': text });
  await assets.download();
  const changed = `${text.slice(0, 4500)}!${text.slice(4501)}`;
  host.publish({ '/large': changed });
  await assets.update();
  host.takeCount();
  expect([await (await newTab()).readText('/assets/large'), host.takeCount()]).toEqual([changed, 1]);
});

test('a file that is here in part keeps that part when it moves to other pieces', async () => {
  const text = textOf('large', 5000);
  const { host, fs, assets } = await updated({ '/large': text });
  await new Response(fs.createReadStream('/assets/large', { end: 3000 })).text();
  host.publish({ '/a': textOf('a', 500), '/large': text });
  await assets.update();
  expect([await assets.status('/large'), await fs.readText('/assets/large')]).toEqual([
    { here: 2500, total: 5000 },
    text,
  ]);
});

test('what is not here follows a folder that is published somewhere else', async () => {
  const { host, fs } = await updated(FIRST);
  host.publish({});
  host.publish(FIRST, 1000, '/moved/');
  expect(linesOf(await remoteFolder(fs, '/assets', `${host.site.url}/moved/index.json`).update())).toEqual([]);
  expect(await textsIn(fs)).toEqual(FIRST);
});

test('a first update takes over files that are there, and replaces none', async () => {
  const { host, fs } = await updated(FIRST);
  await Promise.all(
    Object.entries({ '/d/a': 'a1', '/z': 'my' }).map(([path, text]) =>
      fs.writeFile(`/old${path}`, text, { recursive: true }),
    ),
  );
  const old = remoteFolder(fs, '/old', host.index);
  expect(linesOf(await old.update())).toEqual(['created /d/b', 'both-edited /z']);
  host.publish({ ...FIRST, '/d/a': 'a22' });
  expect(linesOf(await old.update())).toEqual(['changed /d/a']);
});

test('restore brings back what was removed, and leaves edits', async () => {
  const { fs, assets } = await updated(FIRST);
  fs.remove('/assets/d', { recursive: true });
  await fs.writeFile('/assets/z', 'mine');
  expect(linesOf(await assets.update({ restore: true }))).toEqual(['created /d', 'created /d/a', 'created /d/b']);
  expect(await textsIn(fs)).toEqual({ ...FIRST, '/z': 'mine' });
});

test('a removed folder leaves nothing behind, and starts anew', async () => {
  const { store, fs, assets } = await updated(FIRST);
  await assets.download();
  fs.remove('/assets', { recursive: true });
  for (let pass = 0; pass < 2; pass++) await fs.compact();
  expect(packBytes(store)).toBe(0);
  await assets.update();
  expect(await textsIn(fs)).toEqual(FIRST);
});

test('an edit that another tab makes during an update stays', async () => {
  const { host, assets, newTab } = await updated(FIRST);
  const other = await newTab();
  host.publish({ ...FIRST, '/d/a': 'a2', '/z': 'z2' });
  host.fault = (response, bytes) => other.writeFile('/assets/z', 'mine').then(() => response.end(bytes));
  expect(linesOf(await assets.update())).toEqual(['changed /d/a', 'both-edited /z']);
  host.fault = undefined;
  expect(await textsIn(await newTab())).toEqual({ ...FIRST, '/d/a': 'a2', '/z': 'mine' });
});

test('a slow answer does not undo the newer release that another tab has applied', async () => {
  const { host, fs, assets, newTab } = await updated(FIRST);
  host.publish({ '/z': 'z2' });
  host.fault = async (response, bytes) => {
    host.fault = undefined;
    host.publish({ '/z': 'z3' });
    await host.folderIn(await newTab()).update();
    response.end(bytes);
  };
  expect([linesOf(await assets.update()), await textsIn(fs)]).toEqual([[], { '/z': 'z3' }]);
});

test('an update is one commit, and one that breaks a quota changes nothing', async () => {
  const { host, store, fs, assets } = await updated(FIRST);
  const commits = store.log.size;
  host.publish({ '/d/a': textOf('a', 2000), '/n': 'new' });
  await assets.update();
  expect(store.log.size).toBe(commits + 1);
  const small = fs.sandbox('/tmp', { maxBytes: 1000 });
  expect([await outcome(host.folderIn(small).update()), small.list('/')]).toEqual(['ENOSPC', []]);
});

test('a version has what was here when it was saved, though an earlier one had the file before it was fetched', async () => {
  const { host, fs, assets, newTab } = await updated(FIRST);
  const versions = versionsOf(fs, '/assets');
  await versions.save();
  const second = { '/0': 'moves the rest', ...FIRST };
  host.publish(second);
  await assets.update();
  await assets.download();
  const { id } = await versions.save();
  host.publish({});
  await assets.update();
  await fs.compact();
  expect(await textsIn(await versionsOf(await newTab(), '/assets').open(id), '/')).toEqual(second);
});
