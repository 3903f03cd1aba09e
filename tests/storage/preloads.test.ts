import { expect, test } from 'vitest';
import { text } from '../core/helpers.js';
import { EAGER } from './helpers.js';
import { open, twoTabs } from './stores.js';

async function preloaded(options = {}) {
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
