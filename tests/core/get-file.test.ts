import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { bindQt } from '../../src/index.js';
import { hash, noise, outcome } from '../storage/helpers.js';
import { memory } from './helpers.js';

const bytesOf = async (blob: Blob) => new Uint8Array(await blob.arrayBuffer());

test('a File has the name that was asked for, the time and type, and the bytes of the moment of the call', async () => {
  const fs = await memory();
  fs.writeFileSync('/tmp/a.txt', 'first');
  fs.setTimes('/tmp/a.txt', { mtime: 1234 });
  fs.symlink('/tmp/a.txt', '/link.txt');
  const getting = fs.getFile('/link.txt', { type: 'text/plain' });
  fs.writeFileSync('/tmp/a.txt', 'second');
  await fs.compact();
  const file = await getting;
  expect([file.name, file.lastModified, file.type, await file.text()]).toEqual([
    'link.txt',
    1234,
    'text/plain',
    'first',
  ]);
});

test('an empty file, holes, and stored and unstored parts come out as they are read', async () => {
  const fs = await memory();
  fs.writeFileSync('/f', '');
  expect((await fs.getFile('/f')).size).toBe(0);
  await fs.writeFile('/f', noise(5e6, 1));
  const handle = fs.open('/f', 'r+');
  handle.write(noise(70_000, 2), 14e6);
  await handle.flush();
  handle.write(noise(10, 3), 4e6);
  handle.truncate(19e6);
  const [file, bytes] = await Promise.all([fs.getFile('/f'), fs.readFile('/f')]);
  expect([file.size, hash(await bytesOf(file))]).toEqual([19e6, hash(bytes)]);
});

test('it fails as a read does, and refuses a range', async () => {
  const fs = await memory();
  fs.writeFileSync('/secret', 'x', { mode: 0o200 });
  fs.writeFileSync('/f', 'x');
  const calls = ['/missing', '/tmp', '/secret'].map((path) => fs.getFile(path));
  calls.push(fs.getFile('/f', { start: 1 } as object), fs.sandbox('/tmp').getFile('../f'));
  expect(await Promise.all(calls.map(outcome))).toEqual(['ENOENT', 'EISDIR', 'EACCES', 'EINVAL', 'ENOENT']);
});

test('QFile gives one for a relative path and for a resource', async () => {
  const fs = await memory();
  const { QDir, QFile, QResource } = bindQt(fs);
  fs.writeFileSync('/tmp/a.txt', 'stored');
  QDir.setCurrent('/tmp');
  QResource.registerResourceData(readFileSync(new URL('../fixtures/package/icons.rcc', import.meta.url)));
  const [stored, icon] = [await new QFile('a.txt').getFile(), await new QFile(':/icons/save.svg').getFile()];
  expect([stored.name, await stored.text()]).toEqual(['a.txt', 'stored']);
  expect([icon.name, await icon.text()]).toEqual(['save.svg', expect.stringContaining('<svg')]);
  expect(await outcome(new QFile(':/icons').getFile())).toBe('EISDIR');
});
