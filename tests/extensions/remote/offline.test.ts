import type { FileSystem } from 'qvfs';
import type { DownloadProgress } from 'qvfs/remote';
import { versionsOf } from 'qvfs/versions';
import { describe, expect, test, vi } from 'vitest';
import { nextTask } from '../../../src/common/pacing.js';
import { isPiece } from '../../../src/contents/pieces.js';
import type { MemoryStore } from '../../../src/storage/memory-store.js';
import { QuotaStore } from '../../storage/full-disk/quota-store.js';
import { noise, outcome } from '../../storage/helpers.js';
import { gated, open } from '../../storage/stores.js';
import { OFFLINE, textOf, textsIn, updated } from './host.js';

const [ONE, TWO, TILE] = [textOf('one', 20_000), textOf('two', 2000), textOf('tile', 3000)];
const FILES = { '/lessons/1': ONE, '/lessons/2': TWO, '/tiles/a': TILE };

const fetchedBytes = ({ packs }: MemoryStore) =>
  [...packs].reduce((sum, [id, { data }]) => sum + (isPiece(id) ? data.length : 0), 0);

describe('download', () => {
  test('stores the chosen files, and tells how far it is', async () => {
    const { host, assets, newTab } = await updated(FILES);
    const reports: DownloadProgress[] = [];
    await assets.download(['/lessons/2', 'tiles'], { onProgress: (progress) => reports.push(progress) });
    expect(reports).toEqual([0, 1, 2, 3, 4, 5].map((count) => ({ loaded: count * 1000, total: 5000 })));
    host.fault = OFFLINE;
    const fs = await newTab();
    expect([await fs.readText('/assets/tiles/a'), await outcome(fs.readFile('/assets/lessons/1'))]).toEqual([
      TILE,
      'ENETUNREACH',
    ]);
    await host.folderIn(fs).download('/tiles');
  });

  test('stops when asked to, and goes on after a reload with what is missing', async () => {
    const { host, fs, assets, newTab } = await updated(FILES);
    const controller = new AbortController();
    let answers = 10;
    host.fault = (response, bytes) => answers-- > 0 && response.end(bytes);
    const onProgress = ({ loaded }: DownloadProgress) => loaded === 10_000 && controller.abort();
    expect(await outcome(assets.download('/', { onProgress, signal: controller.signal }))).toBe('ECANCELED');
    await fs.close();
    const again = host.folderIn(await newTab());
    expect(await again.status()).toEqual({ here: 10_000, total: 25_000 });
    host.fault = undefined;
    const reports: number[] = [];
    await again.download('/', { onProgress: ({ loaded }) => reports.push(loaded) });
    expect([reports[0], reports.length, await again.status()]).toEqual([10_000, 16, { here: 25_000, total: 25_000 }]);
  });

  test('does not fail a read that has joined it, when it is stopped', async () => {
    const { host, fs, assets } = await updated({ '/file': 'text' });
    const controller = new AbortController();
    const arrived = new Promise((resolve) => (host.fault = resolve));
    const downloading = outcome(assets.download('/', { signal: controller.signal }));
    await arrived;
    const reading = fs.readText('/assets/file');
    host.fault = undefined;
    controller.abort();
    expect([await downloading, await reading]).toEqual(['ECANCELED', 'text']);
  });

  test('follows a release that is applied meanwhile', async () => {
    const { host, assets, newTab } = await updated({ '/file': 'old' });
    host.fault = async (response) => {
      host.fault = undefined;
      host.publish({ '/file': 'newer' });
      await host.folderIn(await newTab()).update();
      response.writeHead(404).end();
    };
    await assets.download();
    expect(await assets.status()).toEqual({ here: 5, total: 5 });
  });

  test('finds a piece whose tab went before it could say that it is here', async () => {
    const { host, store, assets } = await updated({ '/file': 'text' });
    const doomed = await open(
      gated(store, (method, perform) => (method === 'append' ? new Promise(() => {}) : perform())),
    );
    await doomed.readFile('/assets/file');
    host.fault = OFFLINE;
    await assets.download();
    expect(await assets.status()).toEqual({ here: 4, total: 4 });
  });
});

test("another tab's sweep does not take a piece that is read before its update is stored", async () => {
  const { host, store, fs, newTab } = await updated({});
  host.publish({ '/file': 'text' });
  let reading: Promise<unknown> | undefined;
  const slow: FileSystem = await open(
    gated(store, async (method, perform) => {
      if (method === 'append' && !reading) {
        const digest = vi.spyOn(crypto.subtle, 'digest');
        reading = slow.readFile('/assets/file');
        await vi.waitFor(() => expect(digest).toHaveResolved(), { timeout: 30_000 });
        digest.mockRestore();
        await nextTask();
        await fs.compact();
      }
      return perform();
    }),
  );
  await host.folderIn(slow).update();
  await reading;
  host.fault = OFFLINE;
  expect(await (await newTab()).readText('/assets/file')).toBe('text');
});

describe('evict', () => {
  async function downloaded(pieceBytes?: number) {
    const all = await updated(FILES, pieceBytes);
    await all.assets.download();
    return all;
  }

  test('frees the chosen files, changes nothing that shows, and they can be read again', async () => {
    const { store, fs, assets, newTab } = await downloaded();
    const stat = fs.stat('/assets/lessons/1');
    await assets.evict(['/lessons']);
    expect([fetchedBytes(store), await assets.status()]).toEqual([3000, { here: 3000, total: 25_000 }]);
    expect([fs.stat('/assets/lessons/1'), await textsIn(await newTab())]).toEqual([stat, FILES]);
  });

  test('takes what another tab has fetched, though it has not heard of that', async () => {
    const { store, assets, newTab } = await updated(FILES);
    const other = await newTab();
    await other.readFile('/assets/tiles/a');
    await other.flush();
    await assets.evict();
    expect(fetchedBytes(store)).toBe(0);
  });

  test('leaves the other files of a shared piece', async () => {
    const { host, store, assets, newTab } = await downloaded(100_000);
    await assets.evict('/lessons');
    host.fault = OFFLINE;
    expect([fetchedBytes(store), await (await newTab()).readText('/assets/tiles/a')]).toEqual([3000, TILE]);
  });

  /** Each makes the contents of `/assets/lessons/1` needed, and gives a way to read them and what follows them. */
  const NEEDS: Record<string, (fs: FileSystem) => Promise<(later: FileSystem) => Promise<string>>> = {
    async 'an edited file'(fs) {
      await fs.writeFile('/assets/lessons/1', '!', { append: true });
      return async (later) => (await later.readText('/assets/lessons/1')).slice(0, -1);
    },
    async 'a copy elsewhere'(fs) {
      fs.copy('/assets/lessons/1', '/copy');
      await fs.flush();
      return (later) => later.readText('/copy');
    },
    async 'a file that was renamed'(fs) {
      fs.rename('/assets/lessons/1', '/assets/lessons/2');
      await fs.flush();
      return (later) => later.readText('/assets/lessons/2');
    },
    async 'a version'(fs) {
      const { id } = await versionsOf(fs, '/assets').save();
      return async (later) => (await versionsOf(later, '/assets').open(id)).readText('/lessons/1');
    },
  };

  test.each(Object.entries(NEEDS))(
    'leaves what %s needs, which another tab makes just before it commits',
    async (_, need) => {
      const { host, store, newTab } = await downloaded();
      const other = await newTab();
      let read: Awaited<ReturnType<typeof need>> | undefined;
      const racing = await open(
        gated(store, async (method, perform) => {
          if (method === 'append') read ??= await need(other);
          return perform();
        }),
      );
      await host.folderIn(racing).evict();
      host.fault = OFFLINE;
      expect([await read!(await newTab()), fetchedBytes(store) < 25_000 || _ === 'a version']).toEqual([ONE, true]);
    },
  );

  test('leaves what a snapshot or a preload of this tab has', async () => {
    const { host, fs, assets } = await downloaded();
    const snapshot = fs.snapshot();
    await fs.preload('/assets/tiles');
    await assets.evict();
    host.fault = OFFLINE;
    expect([await textsIn(snapshot), await assets.status()]).toEqual([FILES, { here: 3000, total: 25_000 }]);
  });

  test('gives a file that was fetched from a dropped release the pieces of the present one', async () => {
    const { host, store, assets, newTab } = await downloaded();
    const next = { '/0': 'moves the rest', ...FILES };
    host.publish(next);
    await assets.update();
    await assets.evict();
    expect([fetchedBytes(store), await textsIn(await newTab())]).toEqual([0, next]);
  });
});

test('on a full disk, reads go on, a download is refused, and evicting makes room', async () => {
  const files = { '/a': noise(4e6, 1), '/b': noise(4e6, 2) };
  const { fs, assets } = await updated(files, 500_000, new QuotaStore(8e6));
  await assets.download('/a');
  expect(await outcome(assets.download('/b'))).toBe('ENOSPC');
  expect(Buffer.compare(await fs.readFile('/assets/b'), files['/b'])).toBe(0);
  expect(await outcome(fs.writeFile('/mine', noise(4e6, 3)))).toBe('ENOSPC');
  let size = 1e6;
  while (size > 10)
    if ((await outcome(fs.writeFile('/filler', noise(size, size), { append: true }))) !== 'ok') size >>= 1;
  await assets.evict('/a');
  await assets.download('/b');
  expect(await assets.status()).toEqual({ here: 4e6, total: 8e6 });
});
