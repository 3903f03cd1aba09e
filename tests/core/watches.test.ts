import { expect, test, vi } from 'vitest';
import { EAGER } from '../storage/helpers.js';
import { twoTabs } from '../storage/stores.js';
import { memory, record } from './helpers.js';

test.each(['the same tab', 'another tab'])('each kind of change is reported from %s', async (where) => {
  const { a, b } = await twoTabs();
  const events = record(where === 'the same tab' ? a : b, '/tmp');
  await a.writeFile('/tmp/f', '1');
  await a.writeFile('/tmp/f', '2');
  await a.atomic(() => a.chmod('/tmp/f', 0o600));
  await a.atomic(() => a.rename('/tmp/f', '/tmp/g'));
  await a.atomic(() => a.remove('/tmp/g'));
  expect(await events()).toEqual([
    'created /tmp/f',
    'changed /tmp/f',
    'changed /tmp/f',
    'renamed /tmp/f /tmp/g',
    'removed /tmp/g',
  ]);
});

test('changes made together come as one batch', async () => {
  const fs = await memory();
  const listener = vi.fn();
  const watcher = fs.watch('/tmp', listener);
  fs.mkdir('/tmp/d');
  fs.symlink('d', '/tmp/l');
  await fs.flush();
  watcher.close();
  await fs.writeFile('/tmp/unseen', '');
  expect(listener.mock.calls).toEqual([
    [
      [
        { type: 'created', path: '/tmp/d', entryType: 'directory' },
        { type: 'created', path: '/tmp/l', entryType: 'symlink' },
      ],
    ],
  ]);
});

test('only a recursive watch sees below the children', async () => {
  const fs = await memory();
  const [flat, deep] = [record(fs, '/'), record(fs, '/', { recursive: true })];
  fs.mkdir('/a/b', { recursive: true });
  expect([await flat(), await deep()]).toEqual([['created /a'], ['created /a', 'created /a/b']]);
  fs.remove('/a', { recursive: true });
  expect([await flat(), await deep()]).toEqual([['removed /a'], ['removed /a/b', 'removed /a']]);
});

test('a rename across the edge of a watch is a creation or a removal', async () => {
  const fs = await memory();
  await fs.writeFile('/f', '');
  const events = record(fs, '/tmp');
  fs.rename('/f', '/tmp/f');
  expect(await events()).toEqual(['created /tmp/f']);
  fs.rename('/tmp/f', '/f');
  expect(await events()).toEqual(['removed /tmp/f']);
});

test('a watched file is followed through an atomic save and a move of its folder', async () => {
  const fs = await memory();
  await fs.writeFile('/home/user/f', '1');
  const events = record(fs, '/home/user/f');
  await fs.writeFile('/tmp/new', '2');
  fs.rename('/tmp/new', '/home/user/f');
  expect(await events()).toEqual(['changed /home/user/f']);
  fs.rename('/home', '/away');
  expect(await events()).toEqual(['removed /home/user/f']);
  fs.rename('/away', '/home');
  expect(await events()).toEqual(['created /home/user/f']);
});

test('what was done before the watch began is no news', async () => {
  const fs = await memory();
  fs.writeFileSync('/tmp/a', '');
  fs.writeFileSync('/tmp/b', '');
  const events = record(fs, '/tmp');
  fs.writeFileSync('/tmp/b', 'x');
  expect(await events()).toEqual(['changed /tmp/b']);
});

test('a tab that missed part of the log is told the net change', async () => {
  const { a, b, store } = await twoTabs({ tuning: EAGER });
  for (const name of ['changed', 'moved', 'removed', 'same']) await b.writeFile(`/tmp/${name}`, '');
  const position = Math.max(...store.log.keys());
  const events = record(b, '/tmp');
  await a.refresh();
  a.rename('/tmp/moved', '/tmp/arrived');
  a.remove('/tmp/removed');
  for (let count = 0; count < 30; count++) await a.writeFile('/tmp/changed', String(count));
  expect(store.log.has(position + 1)).toBe(false);
  expect((await events()).sort()).toEqual([
    'changed /tmp/changed',
    'removed /tmp/removed',
    'renamed /tmp/moved /tmp/arrived',
  ]);
});

test('a watcher on a snapshot hears nothing of the live tree', async () => {
  const fs = await memory();
  const [frozen, live] = [vi.fn(), vi.fn()];
  fs.snapshot('/tmp').watch('/', frozen);
  fs.watch('/tmp', live);
  await fs.writeFile('/tmp/x', '');
  await fs.flush();
  expect([frozen.mock.calls.length, live.mock.calls.length]).toEqual([0, 1]);
});
