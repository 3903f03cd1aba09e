import { expect, test } from 'vitest';
import { outcome } from '../../storage/helpers.js';
import { mountAt, newPath } from '../sqlite/helpers.js';
import { newHost, OFFLINE, textOf, textsIn } from './host.js';

test('on SQLite, every mount reads remote files, keeps them, and evicts them', async () => {
  const [host, path] = [await newHost(), newPath()];
  const files = { '/a': textOf('a', 200_000), '/b': textOf('b', 100_000) };
  host.publish(files, 100_000);
  const assets = host.folderIn(await mountAt(path));
  await assets.update();
  const plain = await mountAt(path);
  expect(await outcome(() => plain.readFileSync('/assets/a'))).toBe('EAGAIN');
  expect([await textsIn(plain), host.takeCount()]).toEqual([files, 3]);
  await plain.close();
  await assets.evict('/b');
  host.fault = OFFLINE;
  const later = await mountAt(path);
  expect([later.readFileSync('/assets/a').length, await outcome(later.readFile('/assets/b'))]).toEqual([
    200_000,
    'ENETUNREACH',
  ]);
  expect([await assets.status(), await later.check()]).toEqual([{ here: 200_000, total: 300_000 }, []]);
});
