import type { ServerResponse } from 'node:http';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import type { DrivenTab, Driver } from '../../storage/browsers/browser-suite.js';
import { bundle, type Remote, serve, type Site } from '../../support/browser.js';
import type * as Actor from './actor.js';
import type * as Page from './page.js';

const MIB = 1 << 20;
const POLL = { timeout: 30_000 };
/** On both sides of the sizes at which contents are stored differently. */
const SIZES = [0, 1, 3000, 16_385, 40_000, 70_000, 700_000];
const LARGER_THAN_A_PACK = 4 * MIB + 5;

let seeds = 0;
const filesNamed = (name: string, sizes = SIZES): Actor.Files =>
  Object.fromEntries(sizes.map((size, index) => [`/${name}-${index}`, [size, ++seeds]]));

/** What `syncReads` must do in every browser. */
export function describeSyncReads(start: () => Promise<Driver>) {
  let site: Site;
  let driver: Driver;
  let tabs: DrivenTab[] = [];
  let databases = 0;
  let onPause = (response: ServerResponse): unknown => response.end();
  const newName = () => `database ${++databases}`;

  /** An actor in a tab of its own. */
  async function actorIn(place: Page.Place) {
    const tab = await driver.open(site.url);
    tabs.push(tab);
    const page = tab.call as unknown as Remote<typeof Page>;
    const caller =
      (name: string) =>
      async (...args: unknown[]) =>
        page.resultOf(await page.begin(place, name, args));
    const actor = new Proxy({}, { get: (_, name: string) => caller(name) }) as Remote<typeof Actor>;

    /** Makes a call that asks for `/pause` on its way, and answers that only when `meanwhile` has ended. */
    async function paused<Name extends keyof typeof Actor>(
      name: Name,
      args: Parameters<(typeof Actor)[Name]>,
      meanwhile: () => Promise<unknown>,
    ) {
      const pausing = new Promise<ServerResponse>((resolve) => (onPause = resolve));
      const job = await page.begin(place, name, args);
      const response = await pausing;
      await meanwhile().finally(() => response.end());
      return page.resultOf(job);
    }
    return { actor, paused, storedBytes: page.storedBytes };
  }

  /** A page and a worker on one new file system. The page has stored `files` before the worker mounts. */
  async function setUp(files: Actor.Files = {}) {
    const name = newName();
    const { actor: page, storedBytes } = await actorIn('page');
    await page.open(name);
    await page.save(files, 'together');
    const { actor: worker, paused } = await actorIn('dedicated worker');
    await worker.open(name, { syncReads: true });
    return { page, worker, paused, storedBytes: () => storedBytes(name) };
  }

  async function closeTabs() {
    for (const tab of tabs) await tab.close();
    tabs = [];
  }

  beforeAll(async () => {
    // A classic script, as not every browser has modules in every kind of worker.
    const worker = await bundle(new URL('./worker.ts', import.meta.url));
    site = await serve({
      page: new URL('./page.ts', import.meta.url),
      routes: { '/worker.js': `'use strict';${worker}`, '/pause': (_, response) => onPause(response) },
    });
    driver = await start();
  });
  afterEach(closeTabs);
  afterAll(() => Promise.all([driver.close(), site.stop()]));

  describe('synchronous reads work on', () => {
    test('files stored earlier in any way, in a dedicated and a shared worker, without isolation', async () => {
      const name = newName();
      const { actor: page } = await actorIn('page');
      await page.open(name);
      const files = filesNamed('large', [LARGER_THAN_A_PACK]);
      await page.save(files, 'together');
      for (const how of ['together', 'one by one', 'streamed', 'in pieces'] as const) {
        const some = filesNamed(how);
        await page.save(some, how);
        Object.assign(files, some);
      }
      if (driver.restart) await closeTabs().then(driver.restart);

      for (const place of ['dedicated worker', 'shared worker'] as const) {
        const { actor: worker } = await actorIn(place);
        await worker.open(name, { syncReads: true, readOnly: place === 'shared worker', cacheSize: MIB });
        expect(await worker.isIsolated()).toBe(false);
        expect(await worker.misread(files, place === 'shared worker' ? 'sandbox' : 'mount')).toEqual([]);
      }
    });

    test('files just written or streamed in, before, during and after their commit', async () => {
      const { worker } = await setUp();
      expect(await worker.misreadWhileStoring(filesNamed('new', [...SIZES, LARGER_THAN_A_PACK]))).toEqual([]);
      for (const how of ['one by one', 'streamed', 'in pieces'] as const) {
        const files = filesNamed(how, how === 'streamed' ? [...SIZES, LARGER_THAN_A_PACK] : SIZES);
        await worker.save(files, how);
        expect(await worker.misread(files)).toEqual([]);
      }
    });

    test("another tab's files, from the moment that they show", async () => {
      const { page, paused } = await setUp();
      const [saved, streamed] = [filesNamed('saved'), filesNamed('streamed', [LARGER_THAN_A_PACK])];
      const save = () => page.save(saved, 'one by one').then(() => page.save(streamed, 'streamed'));
      expect(await paused('misreadOnArrival', [{ ...saved, ...streamed }], save)).toEqual([]);
    });

    test('small files that another tab or the worker itself has merged', async () => {
      const { page, worker } = await setUp();
      for (const [index, actor] of [page, worker].entries()) {
        const files = filesNamed(`small ${index}`, Array(40).fill(3000));
        await actor.save(files, 'one by one');
        await actor.removeAndCompact([]);
        await worker.refresh();
        expect(await worker.misread(files)).toEqual([]);
      }
    });

    test("a transaction's own files and the stored ones, while another tab compacts", async () => {
      const [kept, removed] = [filesNamed('kept'), filesNamed('removed', [2 * MIB])];
      const { page, worker, paused } = await setUp({ ...kept, ...removed });
      const [written, streamed] = [filesNamed('written'), filesNamed('streamed', [LARGER_THAN_A_PACK])];
      const compact = () => page.removeAndCompact(Object.keys(removed));
      expect(await paused('misreadInTransaction', [kept, written, streamed], compact)).toEqual([]);
      expect(await worker.misread({ ...kept, ...written, ...streamed })).toEqual([]);
    });
  });

  describe('while another tab removes and compacts', () => {
    test('a snapshot and open files keep their bytes, and give the space back when closed', async () => {
      const [kept, held] = [filesNamed('kept'), filesNamed('held', [...SIZES, 2 * MIB, LARGER_THAN_A_PACK])];
      const { page, worker, storedBytes } = await setUp({ ...kept, ...held });
      await worker.holdOpen(Object.keys(held));
      await page.removeAndCompact(Object.keys(held));
      await worker.removeAndCompact([]);
      expect(await worker.misread({ ...kept, ...held }, 'snapshot')).toEqual([]);
      expect(await worker.misreadHandles(held)).toEqual([]);

      await worker.letGo();
      await expect.poll(() => page.removeAndCompact([]).then(storedBytes), POLL).toBeLessThan(2 * MIB);
      await worker.refresh();
      expect(await worker.misread(kept)).toEqual([]);
    });

    test('every version that the worker sees can be read', async () => {
      const { page, paused } = await setUp();
      const rewrite = async () => {
        for (let round = 0; round < 12; round++) {
          const sizes = [2000, 70_000, 400_000].map((size) => size + round);
          const versions = sizes.map((size, index) => [`/tmp/${index}-${round % (index + 2)}`, [size, size]]);
          await page.save(Object.fromEntries(versions), 'together');
          await page.removeAndCompact([]);
        }
        await page.save({ '/done': [0, 0] }, 'together');
      };
      const { wrong, versions } = (await paused('misreadUntilDone', [], rewrite)) as { wrong: []; versions: number };
      expect(wrong).toEqual([]);
      expect(versions).toBeGreaterThan(9);
    });
  });

  describe('a worker that does not yield', () => {
    test('reads what another tab has removed meanwhile, and stores its writes once it yields', async () => {
      const [removed, written] = [filesNamed('removed', [...SIZES, 2 * MIB]), filesNamed('written')];
      const { page, worker, paused, storedBytes } = await setUp(removed);
      const meanwhile = async () => {
        await page.removeAndCompact(Object.keys(removed));
        expect((await page.names('/')).sort()).toEqual(['home', 'tmp']);
      };
      expect(await paused('misreadAfterPause', [written, removed], meanwhile)).toEqual([]);

      await expect.poll(() => page.names('/'), POLL).toContain('written-6');
      await expect.poll(() => page.removeAndCompact([]).then(storedBytes), POLL).toBeLessThan(2 * MIB);
      expect(await worker.misread(written)).toEqual([]);
      expect(await page.check()).toEqual([]);
    });

    test('is refused before its writes fill the memory, and keeps all that came before', async () => {
      const { page, worker } = await setUp();
      const { count, message } = await worker.writeUntilRefused(128);
      expect(message).toMatch(/^ENOSPC: .*await fs\.flush\(\)/);
      await worker.flush();
      await page.refresh();
      expect((await page.names('/tmp')).map(Number).sort((a, b) => a - b)).toEqual([...Array(count).keys()]);
      expect(await worker.misread({ [`/tmp/${count - 1}`]: [8 * MIB, 0] })).toEqual([]);
      expect(await worker.writeUntilRefused(2)).toEqual({ count: 2, message: '' });
    });
  });

  test.each(['page', 'service worker'] as const)('a %s is refused, and told what to do', async (place) => {
    const { actor } = await actorIn(place);
    expect(await actor.refusalOfSyncReads(newName())).toMatch(/^ENOTSUP: .*dedicated or shared worker.*preload/);
  });
}
