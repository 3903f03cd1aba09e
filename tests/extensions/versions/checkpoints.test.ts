import { describe, expect, test } from 'vitest';
import { allVersionsOf, moveVersions, versionsOf } from '../../../src/extensions/versions/index.js';
import type { FileSystem } from '../../../src/index.js';
import { outcome } from '../../storage/helpers.js';
import { open } from '../../storage/stores.js';
import { dumpFolder, dumpVersion, pathsIn, projectWith, writeAll } from './helpers.js';

describe('undoing one turn', () => {
  async function undoAfter(later: (fs: FileSystem) => unknown) {
    const { fs, versions } = await projectWith({ '/p/a': 'before', '/p/lib/old': '', '/p/tool': '' });
    fs.mkdir('/p/empty');
    const before = await versions.save();
    fs.remove('/p/tool');
    fs.rmdir('/p/empty');
    await writeAll(fs, { '/p/a': 'after', '/p/tests/deep/agent': '', '/p/lib/new': '', '/p/tool/main': '' });
    const after = await versions.save();
    await later(fs);
    const paths = (await versions.diff(before.id, after.id)).map(({ path }) => path);
    const code = await outcome(versions.restore(before.id, { paths, recursive: false }));
    return [code, await fs.readText('/p/a'), (await pathsIn(fs, '/p')).join(' ')];
  }

  test.each<[string, (fs: FileSystem) => unknown, string]>([
    ['nothing', () => {}, '/a /empty /lib /lib/old /tool'],
    [
      'a file in its folder',
      (fs) => fs.writeFile('/p/tests/mine', ''),
      '/a /empty /lib /lib/old /tests /tests/mine /tool',
    ],
    ['the removal of its file', (fs) => fs.remove('/p/tests', { recursive: true }), '/a /empty /lib /lib/old /tool'],
    ['the removal of an older folder', (fs) => fs.remove('/p/lib', { recursive: true }), '/a /empty /tool'],
    [
      'a file in the place of that',
      (fs) => (fs.remove('/p/lib', { recursive: true }), fs.writeFile('/p/lib', '')),
      '/a /empty /lib /tool',
    ],
  ])('keeps later work: %s', async (_, later, paths) => {
    expect(await undoAfter(later)).toEqual(['ok', 'before', paths]);
  });

  test('changes nothing if later work is in the way', async () => {
    const result = await undoAfter((fs) => fs.writeFile('/p/tool/mine', ''));
    expect(result).toEqual(['ENOTEMPTY', 'after', expect.stringContaining('/tool/main /tool/mine')]);
  });
});

describe('save with ifChanged', () => {
  const ifChanged = { ifChanged: true };

  test('gives the latest version until diff finds something, in any tab', async () => {
    const { store, fs, versions } = await projectWith({ '/p/src/a': 'one' }, { exclude: '*.log' });
    const first = await versions.save('first', ifChanged);
    fs.remove('/p/src', { recursive: true });
    await writeAll(fs, { '/p/src/a': 'one', '/p/x.log': '', '/outside': '' });
    expect(await versions.save('second', ifChanged)).toEqual(first);
    expect(await versionsOf(await open(store), '/p', { exclude: '# logs\n*.log' }).save('', ifChanged)).toEqual(first);
    await fs.writeFile('/p/src/a', 'One');
    const second = await versions.save('second', ifChanged);
    expect(await dumpVersion(versions, second.id)).toMatchObject({ '/src/a': 'file 644 One' });
    expect(await versions.list()).toEqual([first, second]);
  });

  test('saves when the exclusion is another', async () => {
    const { fs, versions } = await projectWith({ '/p/a': '' });
    await versions.save();
    await versionsOf(fs, '/p', { exclude: '.git' }).save('', ifChanged);
    expect(await versions.list()).toHaveLength(2);
  });

  test('leaves nothing behind of a folder that it has looked at', async () => {
    const { fs, versions } = await projectWith({ '/p/src/deep/a': 'one' });
    await versions.save();
    fs.remove('/p/src', { recursive: true });
    await writeAll(fs, { '/p/src/deep/a': 'one' });
    await versions.save('', ifChanged);
    fs.rename('/p/src', '/outside');
    expect(await versions.save('', ifChanged)).toMatchObject({ files: 0, bytes: 0 });
  });
});

test('list with a path gives the versions that changed it, and how', async () => {
  const { fs, versions } = await projectWith({ '/p/other': '' });
  const steps: Record<string, () => unknown> = {
    without: () => {},
    born: () => writeAll(fs, { '/p/src/a': 'one' }),
    rewritten: () => writeAll(fs, { '/p/src/a': 'one', '/p/other': 'edited' }),
    edited: () => writeAll(fs, { '/p/src/a': 'One' }),
    neighbour: () => writeAll(fs, { '/p/src/deep/b': '' }),
    moved: () => fs.rename('/p/src', '/p/lib'),
    back: () => fs.rename('/p/lib', '/p/src'),
  };
  for (const [label, step] of Object.entries(steps)) {
    await step();
    await versions.save(label);
    if (label === 'born') await versionsOf(fs, '/p', { exclude: 'src' }).save('leaves it out');
  }
  const of = async (path: string) => (await versions.list({ path })).map(({ label, change }) => `${label} ${change}`);
  expect(await of('src/a')).toEqual(['born created', 'edited changed', 'moved removed', 'back created']);
  expect(await of('/src')).toEqual([
    'born created',
    'edited changed',
    'neighbour changed',
    'moved removed',
    'back created',
  ]);
  expect([await of('/other'), await of('/never')]).toEqual([['without created', 'rewritten changed'], []]);
});

describe('moveVersions', () => {
  const placesIn = async (fs: FileSystem) => (await allVersionsOf(fs)).map(({ sandbox, path }) => `${sandbox} ${path}`);

  test('lets a renamed folder go back, in any tab, and follows the calls before it', async () => {
    const { store, fs, versions } = await projectWith({ '/p/a': 'one' });
    const before = await dumpFolder(fs, '/p');
    const [{ id }, , listed] = await Promise.all([
      versions.save(),
      moveVersions(fs, '/p', 'q/'),
      versionsOf(fs, '/q').list(),
    ]);
    expect([listed.length, await versions.list()]).toEqual([1, []]);
    fs.rename('/p', '/q');
    await fs.writeFile('/q/a', 'two');
    const other = await open(store);
    await versionsOf(other, '/q').restore(id);
    expect([await dumpFolder(other, '/q'), await other.check()]).toEqual([before, []]);
  });

  test('takes along the versions of folders and sandboxes inside, and no others', async () => {
    const { fs } = await projectWith({ '/w/p/sub/x': '', '/w/p2/x': '' });
    fs.symlink('/w', '/link');
    for (const path of ['/w', '/w/p', '/w/p/sub', '/w/p2']) await versionsOf(fs, path).save();
    await versionsOf(fs.sandbox('/w/p'), '/sub').save();
    await versionsOf(fs.sandbox('/w'), '/p').save();
    await moveVersions(fs, '/w/p', '/w/q');
    const hosts = ['/ /w', '/ /w/p2', '/ /w/q', '/ /w/q/sub'];
    expect(await placesIn(fs)).toEqual([...hosts, '/w /q', '/w/q /sub']);
    await moveVersions(fs, '/link/q', '/out');
    expect(await placesIn(fs)).toEqual([...hosts, '/out /sub', '/w /q']);
    await moveVersions(fs.sandbox('/w'), '/', '/../down');
    expect(await placesIn(fs)).toEqual([...hosts, '/out /sub', '/w /down/q']);
  });

  test('replaces no history, and has nothing to do for a folder without one', async () => {
    const { fs } = await projectWith({ '/p/sub/x': '', '/q/sub/x': '' });
    for (const path of ['/p', '/p/sub', '/q/sub']) await versionsOf(fs, path).save();
    const before = await placesIn(fs);
    const moves = [
      moveVersions(fs, '/p', '/q'),
      moveVersions(fs.sandbox('/', { readOnly: true }), '/p', '/r'),
      moveVersions(fs, '/p', undefined as never),
      moveVersions(fs, '/none', '/q'),
      moveVersions(fs, '/p', '/p'),
    ];
    expect(await Promise.all(moves.map(outcome))).toEqual(['EEXIST', 'EROFS', 'EINVAL', 'ok', 'ok']);
    expect(await placesIn(fs)).toEqual(before);
  });
});
