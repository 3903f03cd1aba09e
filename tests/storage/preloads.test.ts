import { expect, test } from 'vitest';
import type { FileSystem } from '../../src/index.js';
import { text } from '../core/helpers.js';
import { EAGER, noise, outcome, seededRandom } from './helpers.js';
import { open, twoTabs } from './stores.js';

/** Without a cache, which could hide that something is not preloaded. */
async function preloaded(given = {}) {
  const options = { cacheBytes: 0, ...given };
  const { a, store } = await twoTabs(options);
  a.mkdir('/p');
  await a.writeFile('/p/f', 'first');
  await a.writeFile('/tmp/outside', 'outside');
  const b = await open(store, options);
  await b.preload('/p');
  return { a, b, store };
}

test('only what is below a preloaded path reads synchronously', async () => {
  const { b } = await preloaded();
  expect(text(b.readFileSync('/p/f'))).toBe('first');
  expect(() => b.readFileSync('/tmp/outside')).toThrow(/EAGAIN.*preload/);
});

test('later changes of this tab are preloaded too', async () => {
  const { b } = await preloaded();
  b.open('/p/f', 'a').write(' and more');
  expect(text(b.readFileSync('/p/f'))).toBe('first and more');
  await b.atomic(() => b.rename('/tmp', '/p/tmp'));
  expect(text(b.readFileSync('/p/tmp/outside'))).toBe('outside');
});

test.each([
  ['a little', 1],
  ['further than the log reaches', 30],
])("another tab's contents are there as soon as its names are, when this one is behind %s", async (_, writes) => {
  const { a, b } = await preloaded({ tuning: EAGER });
  const seen = new Set<string>();
  b.watch('/p', (events) => events.forEach(({ path }) => path === '/p/f' && seen.add(text(b.readFileSync(path)))));
  a.rename('/tmp', '/p/tmp');
  for (let count = 1; count <= writes; count++) await a.writeFile('/p/f', `version ${count}`);
  await b.refresh();
  expect([[...seen], text(b.readFileSync('/p/tmp/outside'))]).toEqual([[`version ${writes}`], 'outside']);
});

test.each(['this tab', 'another tab'])('a folder that %s moves in by way of its parent is loaded', async (mover) => {
  const { a, b } = await preloaded();
  await a.writeFile('/tmp/parent/child/f', 'far', { parents: true });
  await b.refresh();
  const fs = mover === 'this tab' ? b : a;
  await fs.atomic(() => {
    fs.rename('/tmp/parent', '/p/parent');
    fs.rename('/p/parent/child', '/p/child');
  });
  await b.refresh();
  expect(text(b.readFileSync('/p/child/f'))).toBe('far');
});

test('a folder that comes from a path which only a snapshot has preloaded is loaded', async () => {
  const { a, b } = await preloaded();
  await b.snapshot('/tmp').preload('/');
  await a.writeFile('/tmp/folder/f', 'later', { parents: true });
  await b.refresh();
  // Letting go of this much has it drop all that no preload wants.
  await a.writeFile('/home/large', noise(4 << 20, 1));
  await b.refresh();
  (await b.preload('/home')).release();
  await b.atomic(() => b.rename('/tmp/folder', '/p/folder'));
  expect(text(b.readFileSync('/p/folder/f'))).toBe('later');
});

test.each(['/p/folder', '/p/renamed'])(
  'a folder that leaves and is back at %s before a commit stays loaded',
  async (path) => {
    const { a, b } = await preloaded();
    await a.writeFile('/p/folder/f', 'kept', { parents: true });
    await b.refresh();
    await a.writeFile('/home/large', noise(4 << 20, 1));
    await b.refresh();
    const large = await b.preload('/home');
    b.rename('/p/folder', '/tmp/folder');
    large.release();
    b.rename('/tmp/folder', path);
    await b.flush();
    expect(text(b.readFileSync(`${path}/f`))).toBe('kept');
  },
);

function pathsBelow(fs: FileSystem, folder: string, wanted: 'file' | 'directory'): string[] {
  return fs.list(folder).flatMap(({ name, type }) => {
    const path = `${folder}/${name}`;
    return [...(type === wanted ? [path] : []), ...(type === 'directory' ? pathsBelow(fs, path, wanted) : [])];
  });
}

test('whatever folders two tabs make and move, all below a preload reads synchronously once that is stored', async () => {
  let reads = 0;
  for (let seed = 1; seed <= 60; seed++) {
    const { pick, below } = seededRandom(seed);
    const { a, b } = await preloaded({ tuning: EAGER });
    await a.writeFile('/home/large', noise(2 << 20, 1));
    await b.refresh();
    for (let step = 0; step < 80; step++) {
      const fs = pick([a, b]);
      const movable = ['/p', '/tmp'].flatMap((top) => pathsBelow(fs, top, 'directory'));
      const target = `${pick(['/p', '/tmp', ...movable])}/${step}`;
      if (!movable.length || !below(4)) fs.writeFileSync(`${target}/f`, 'contents', { parents: true });
      else void outcome(() => fs.rename(pick(movable), target));
      if (below(3)) continue;
      await Promise.all([a.flush(), b.flush()]);
      // Letting go of this much has it drop all that no preload wants.
      if (!below(3)) (await b.preload('/home')).release();
      for (const path of pathsBelow(b, '/p', 'file')) {
        expect(text(b.readFileSync(path)), `seed ${seed}`).toBe(path === '/p/f' ? 'first' : 'contents');
        reads++;
      }
    }
  }
  expect(reads).toBeGreaterThan(3000);
});
