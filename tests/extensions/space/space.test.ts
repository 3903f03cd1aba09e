import { expect, onTestFinished, test, vi } from 'vitest';
import { spaceOf } from '../../../src/extensions/space/index.js';
import { versionsOf } from '../../../src/extensions/versions/index.js';
import type { FileSystem } from '../../../src/index.js';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import { noise, outcome } from '../../storage/helpers.js';
import { gated, open, packBytes } from '../../storage/stores.js';
import { updated } from '../remote/host.js';

const MB = 1e6;

/** The parts that are not empty, in MB. */
async function megabytes(fs: FileSystem) {
  const parts = Object.entries((await spaceOf(fs)).parts).map(([name, { bytes }]) => [name, Math.round(bytes / MB)]);
  return Object.fromEntries(parts.filter(([, size]) => size));
}

test('each part comes and goes as its advice says', async () => {
  const fs = await open(new MemoryStore());
  const versions = versionsOf(fs, '/tmp');
  await fs.writeFile('/tmp/kept', noise(MB, 1));
  await fs.writeFile('/tmp/old', noise(2 * MB, 2));
  fs.copy('/tmp/kept', '/copy');
  await versions.save();
  expect(await megabytes(fs)).toEqual({ files: 3 });

  await fs.writeFile('/gone', noise(5 * MB, 3));
  const handle = fs.open('/gone');
  fs.remove('/gone');
  fs.remove('/tmp/old');
  const writer = fs.createWriteStream('/upload').getWriter();
  await writer.write(noise(13 << 20, 4));
  await fs.compact();
  expect(await megabytes(fs)).toEqual({ files: 1, versions: 2, dead: 5, unfinished: 13 });

  handle.close();
  await writer.abort();
  await versions.prune({ keep: 0 });
  await fs.compact();
  expect(await megabytes(fs)).toEqual({ files: 1 });
});

test("it accounts for every stored byte, another tab's too, and opens no pack", async () => {
  const store = new MemoryStore();
  const calls: string[] = [];
  const fs = await open(gated(store, (method, perform) => (calls.push(method), perform())));
  const other = await open(store);
  await other.writeFile('/f', noise(300_000, 1));
  other.truncate('/f', 250_001);
  await other.flush();
  const { parts, total } = await spaceOf(fs);
  expect([parts.files.bytes, parts.dead.bytes, total - parts.other.bytes]).toEqual([250_001, 49_999, packBytes(store)]);
  expect(calls).not.toContain('openPacks');
});

test('remote contents count only while they are here, and the report fetches none', async () => {
  const { host, fs, assets } = await updated({ '/a': noise(2 * MB, 1), '/b': noise(3 * MB, 2) }, MB);
  expect([await megabytes(fs), host.takeCount()]).toEqual([{}, 0]);
  expect((await fs.getFile('/assets/b')).size).toBe(3 * MB);
  expect(await megabytes(fs)).toEqual({ remote: 3 });
  await assets.evict();
  await fs.compact();
  expect(await megabytes(fs)).toEqual({});
});

test('what else the browser counts for the origin is in other', async () => {
  vi.stubGlobal('navigator', { storage: { estimate: async () => ({ usage: 9 * MB }) } });
  onTestFinished(() => void vi.unstubAllGlobals());
  const fs = await open(new MemoryStore());
  await fs.writeFile('/f', noise(MB, 1));
  expect([await megabytes(fs), (await spaceOf(fs)).total]).toEqual([{ files: 1, other: 8 }, 9 * MB]);
});

test('a sandbox learns nothing of the whole, and a closed file system says so', async () => {
  const fs = await open(new MemoryStore());
  expect(await outcome(spaceOf(fs.sandbox('/tmp')))).toBe('ENOTSUP');
  expect(await outcome(spaceOf({} as FileSystem))).toBe('EINVAL');
  await fs.close();
  expect(await outcome(spaceOf(fs))).toBe('EBADF');
});
