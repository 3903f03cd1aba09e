import { expect, test } from 'vitest';
import { History } from '../../../src/extensions/versions/history.js';
import { allVersionsOf, versionsOf } from '../../../src/extensions/versions/index.js';
import { HOLE } from '../../../src/core/contents/extent.js';
import { extentsOf } from '../../../src/core/contents/rope.js';
import { FileSystem, FsError } from '../../../src/index.js';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import { outcome } from '../../storage/helpers.js';
import { gated, open, packBytes } from '../../storage/stores.js';
import { writeAll } from './helpers.js';

const FILES = 4500;
const VICTIMS = ['/p/0', '/p/4400'];

/**
 * No two files lie side by side, so a save takes two commits. `between` runs after the first, ahead of each try at
 * another, and is told how many tries there have been.
 */
async function setUp(between: (other: FileSystem, tries: number) => unknown) {
  const store = new MemoryStore();
  const other = await open(store);
  await other.atomic(() => {
    for (let index = 0; index < FILES; index++) {
      other.writeFileSync(`/p/${index}`, `${index}`, { recursive: true });
      other.writeFileSync(`/gaps/${index}`, '-', { recursive: true });
    }
  });
  await other.atomic(() => other.remove('/gaps', { recursive: true }));
  await other.compact();
  let tries = 0;
  const fs = await open(
    gated(store, async (method, perform) => {
      if (method === 'append' && (await allVersionsOf(other)).length) await between(other, ++tries);
      return perform();
    }),
  );
  return { store, other, versions: versionsOf(fs, '/p') };
}

async function expectExactAndTidy(store: MemoryStore, fs: FileSystem) {
  const versions = versionsOf(fs, '/p');
  const { id, files } = (await versions.list()).at(-1)!;
  await versions.prune({ keep: 1 });
  const version = await versions.open(id);
  for (const path of [...VICTIMS, '/p/1', '/p/4097'])
    expect(await version.readText(path.slice(2))).toBe(await fs.readText(path));
  await version.close();
  expect([files, await fs.check()]).toEqual([FILES, []]);
  await versions.remove(id);
  fs.remove('/p', { recursive: true });
  await fs.compact();
  expect(packBytes(store)).toBe(0);
}

test('a save in several commits takes in what another tab changes between them', async () => {
  const { store, other, versions } = await setUp(async (other, tries) => {
    if (tries > 1) return;
    await writeAll(other, Object.fromEntries(VICTIMS.map((path) => [path, 'new'])));
    await other.compact();
  });
  await versions.save();
  await other.refresh();
  const { keepers } = new History(FileSystem.viewOf(other).workspace.editor, { owner: '/', path: '/p' });
  const holes = keepers.flatMap(({ entry }) => extentsOf(entry.contents)).filter(({ source }) => source === HOLE);
  expect(holes[0], 'the old byte of /p/0, which the first commit kept').toMatchObject({ length: 1 });
  await expectExactAndTidy(store, other);
});

test('it begins again when another tab prunes what it has kept so far', async () => {
  const { store, other, versions } = await setUp(
    (other, tries) => tries === 1 && versionsOf(other, '/p').prune({ keep: 5 }),
  );
  await versions.save();
  await expectExactAndTidy(store, other);
});

test.each([
  ['fails leaves nothing', 1, 0],
  ['dies leaves no version, and bytes that the next save takes over', Infinity, 1],
])('one that %s', async (_, failures, histories) => {
  const { store, other, versions } = await setUp((_other, tries) => {
    if (tries <= failures) throw new FsError('EIO', 'commit');
  });
  expect([await outcome(versions.save()), await versions.list()]).toEqual(['EIO', []]);
  expect(await allVersionsOf(other)).toHaveLength(histories);
  await writeAll(other, { '/p/0': 'new' });
  await versionsOf(other, '/p').save();
  await expectExactAndTidy(store, other);
});
