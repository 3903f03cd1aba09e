import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { type BuildOptions, type Remote, serve, type Site } from '../../support/browser.js';
import type * as Page from './faults.page.js';
import { describeFiles } from './suites/files.js';
import { describeFormats } from './suites/formats.js';
import { describeLeaving } from './suites/leaving.js';
import { describePlatform } from './suites/platform.js';
import { describeStoppedScripts } from './suites/stopped.js';
import { CONFORMANCE } from '../conformance.js';
import { LONG_RUN } from '../helpers.js';

interface CloseOptions {
  /** Only Chromium heeds it, as it would end the tab's process with no regard for its last writes. */
  keepsProcess: boolean;
}

export interface DrivenTab {
  call: Remote<typeof Page>;
  reload(): Promise<void>;
  close(options?: CloseOptions): Promise<void>;
}

export interface Driver {
  readonly engine: 'chromium' | 'firefox' | 'webkit';
  open(url: string): Promise<DrivenTab>;
  /** Quits and starts again on the same profile. Absent if the browser keeps nothing on disk. */
  restart?(): Promise<void>;
  close(): Promise<void>;
}

/** What a part of the suite gets. Its tabs are closed after each test. */
export interface Tabs {
  newName(): string;
  openTab(name?: string, options?: Parameters<typeof Page.open>[1]): Promise<DrivenTab>;
  closeTab(tab: DrivenTab, options?: CloseOptions): Promise<void>;
  keepsBlobs(): boolean;
  addRoute(path: string, body: string): void;
  /** Resolves when the path has been asked for, and answered. */
  nextRequestFor(path: string): Promise<void>;
}

export interface StorageOptions {
  build?: BuildOptions;
  /** Loads zone.js first. */
  underZone?: boolean;
  /** In MiB. */
  largeFile?: number;
  stopsListeners?: boolean;
}

export function serveStoragePage({ build, underZone }: StorageOptions = {}): Promise<Site> {
  const scripts = {
    '/worker.js': new URL('./tabs.worker.ts', import.meta.url),
    '/conformance.js': new URL('./suites/conformance.page.ts', import.meta.url),
  };
  const page = new URL(underZone ? './suites/zone.page.ts' : './faults.page.ts', import.meta.url);
  return serve({ page, scripts, build });
}

const POLL = { timeout: 30_000 };

/** What every browser must do. Returns the way to its driver, for more tests in the same file. */
export function describeStorage(start: () => Promise<Driver>, options: StorageOptions = {}) {
  const { largeFile = LONG_RUN ? 300 : 40, stopsListeners = false } = options;
  let site: Site;
  let driver: Driver;
  let tabs: DrivenTab[] = [];
  let databases = 0;
  const newName = () => `database ${++databases}`;

  async function openTab(name?: string, options?: Parameters<typeof Page.open>[1]) {
    const tab = await driver.open(site.url);
    tabs.push(tab);
    if (name) await tab.call.open(name, options ?? {});
    return tab;
  }

  async function closeTab(tab: DrivenTab, options?: CloseOptions) {
    tabs = tabs.filter((other) => other !== tab);
    await tab.close(options);
  }

  beforeAll(async () => void ([site, driver] = await Promise.all([serveStoragePage(options), start()])));
  afterEach(async () => {
    for (const tab of tabs) await closeTab(tab);
  });
  afterAll(() => Promise.all([driver.close(), site.stop()]));

  describe('what is acknowledged', () => {
    test('is there after a reload with no flush', async () => {
      const name = newName();
      const tab = await openTab();
      for (let round = 0; round < 5; round++) {
        expect(await tab.call.open(name)).toBe(round === 0);
        if (round) expect(await tab.call.read('/f')).toBe(`round ${round - 1}`);
        await tab.call.write('/f', `round ${round}`);
        await tab.reload();
      }
    });

    test('reads back equal, 10,000 files, after a restart', async () => {
      const name = newName();
      const tab = await openTab(name);
      await tab.call.writeMany(10_000);
      await closeTab(tab);
      await driver.restart?.();
      const { call } = await openTab(name);
      expect([await call.countEqual(10_000), await call.check()]).toEqual([10_000, []]);
    });

    test.each(['closed', 'reloaded'])('is whole after its tab is %s in the middle of a checkpoint', async (fate) => {
      const observer = await openTab();
      for (let round = 0; round < (LONG_RUN ? 25 : 4); round++) {
        const name = newName();
        const writer = await openTab(name);
        await writer.call.start('checkpointNonstop', 1500);
        await expect.poll(async () => Number(await writer.call.read('/tmp/0')), POLL).toBeGreaterThan(2);
        if (fate === 'reloaded') await writer.reload();
        await closeTab(writer);
        await observer.call.open(name);
        const versions = Object.entries(await observer.call.current()).filter(([path]) => path.startsWith('/tmp/'));
        expect([versions.length, new Set(versions.map(([, line]) => line)).size]).toEqual([1500, 1]);
        expect(await observer.call.check()).toEqual([]);
      }
    });

    test(`streams back equal, ${largeFile} MiB`, async () => {
      expect(await (await openTab(newName())).call.roundTrip(largeFile)).toEqual([largeFile, true]);
    });
  });

  const keepsBlobs = () => !!driver.restart;
  const shared: Tabs = {
    newName,
    openTab,
    closeTab,
    keepsBlobs,
    addRoute: (path, body) => site.routes.set(path, body),
    nextRequestFor: (path) => new Promise((resolve) => site.routes.set(path, (_, response) => response.end(resolve))),
  };
  test('the store keeps its contract, in a page and in a worker', async () => {
    const { call } = await openTab();
    for (const rule of Object.keys(CONFORMANCE)) expect(await call.conform(newName(), rule), rule).toBe('conforms');
    expect(await call.conformInWorker(newName(), 'reads any range of a pack, with its layout')).toBe('conforms');
  });

  describeFiles(shared);
  describeFormats(shared);
  describeLeaving(shared, stopsListeners);
  describeStoppedScripts(shared);
  describePlatform(shared, () => driver.engine);

  describe.each([
    ['in touch', false],
    ['with no messages and no locks', true],
  ] as const)('four tabs %s', (_, isolated) => {
    test('count to 1,000 in transactions, create in one folder, and agree on who made a name', async () => {
      const name = newName();
      const four: DrivenTab[] = [];
      for (let count = 0; count < 4; count++) four.push(await openTab(name, { isolated }));
      await four[0]!.call.write('/count', '0');
      const together = async (job: 'increment' | 'create' | 'claim', times: number) => {
        const at = Date.now() + 300;
        for (const [index, { call }] of four.entries()) await call.start(job, times, index, at);
        const results = [];
        for (const { call } of four) results.push(await call.result());
        return results as string[][];
      };
      await together('increment', 250);
      await together('create', 100);
      const claims = await together('claim', 20);

      const tree = await (await openTab(name)).call.current();
      expect(tree['/count']).toBe('file 644 1000');
      const created = Object.entries(tree).filter(([path, line]) => line === `file 644 ${path.slice('/tmp/'.length)}`);
      expect(created).toHaveLength(400);
      for (let index = 0; index < 20; index++) {
        const expected = four.map((_, tab) => (tree[`/home/${index}`] === `file 644 ${tab}` ? 'ok' : 'EEXIST'));
        expect([claims.map((outcomes) => outcomes[index]), expected.includes('ok')]).toEqual([expected, true]);
      }
      for (const { call } of four) expect(await call.current()).toEqual(tree);
      expect(await four[0]!.call.check()).toEqual([]);
    }, 300_000);
  });

  describe('another tab', () => {
    test('is told of changes', async () => {
      const name = newName();
      const [watcher, writer] = [await openTab(name), await openTab(name)];
      await watcher.call.watch('/');
      await writer.call.write('/tmp/f', 'x');
      await writer.call.remove('/tmp/f');
      await expect.poll(() => watcher.call.watched(), POLL).toEqual(['created /tmp/f', 'removed /tmp/f']);
    });

    test('gets its writes in beside one that never stops, or is closed in mid-write', async () => {
      const name = newName();
      const [busy, other] = [await openTab(name), await openTab(name, { isolated: 'refused' })];
      await busy.call.start('writeNonstop', 200_000);
      for (let count = 0; count < 10; count++) expect(await other.call.write(`/tmp/${count}`, '')).toBe('ok');
      await busy.call.stop();
      expect(await busy.call.result()).toBe(true);
      await busy.reload();
      await busy.call.open(name);
      await busy.call.start('writeNonstop', 200_000);
      await closeTab(busy);
      expect([await other.call.write('/last', ''), await other.call.check()]).toEqual(['ok', []]);
    });

    test('does not compact away a file that is open here, or a streamed write, until its tab is gone', async () => {
      const name = newName();
      const cleaner = await openTab(name);
      await cleaner.call.writeNoise('/f', 3e6);
      const holder = await openTab(name);
      await holder.call.hold('/f');
      await holder.call.start('streamForever');
      await holder.call.result();
      await cleaner.call.remove('/f');
      await cleaner.call.compact();
      expect(await holder.call.heldIsNoise(3e6)).toBe(true);
      expect(await cleaner.call.storedBytes(name)).toBeGreaterThan(3e6 + (12 << 20));
      await closeTab(holder);
      const afterCompacting = () => cleaner.call.compact().then(() => cleaner.call.storedBytes(name));
      await expect.poll(afterCompacting, POLL).toBeLessThan(10_000);
    });

    test('can be a worker', async () => {
      const { call } = await openTab(newName());
      await call.writeFromWorkers(3, 50);
      expect([await call.count('/tmp'), await call.check()]).toEqual([150, []]);
    });
  });

  test(`a stream that dies half way through ${largeFile} MiB leaves no name and no bytes`, async () => {
    expect(await (await openTab()).call.streamThatDies(newName(), largeFile / 2)).toEqual(['EIO', false, true]);
  });

  const says = (pattern: RegExp) => expect.stringMatching(pattern);
  test.each([
    ['abortedTransactions', ['ok', 'EIO', 'retried', 'ok']],
    ['losingCommit', [['stored', 'stored', 'lost', 'lost', 'lost'], 2, [10], [10, 11]]],
    ['droppedConnection', ['ok', says(/^FsError EIO.*server lost.*writeFile '\/f'/), 'after reopening']],
    ['replacedWhileDisconnected', ['ESTALE', true, ['/home', '/home/user', '/tmp'], []]],
    ['deletedUnderUs', [says(/^FsError ESTALE.*deleted/), true, false]],
    ['upgradedByNewerRelease', [says(/ESTALE.*upgraded/), says(/ENOTSUP.*newer format 4/), 1]],
    ['someoneElsesDatabase', [says(/EINVAL.*not a qvfs/), says(/EINVAL.*not a qvfs/), 'precious']],
    ['blockedDeletion', [says(/EBUSY.*another page/), says(/ETIMEDOUT.*blocking/), true]],
    ['openThatFails', ['ENODEV', 'ETIMEDOUT', true, 'ENOENT', true]],
    ['damagedRecords', ['EIO', 'ok', [{ path: '/200000', message: says(/unreadable/) }], [], 'EIO', false, 'replaced']],
    ['largeFile', [true, true, 'EIO', true]],
    ['viewOfLargeBuffer', ['AAAAAAAAAA', true]],
    ['blobsRefused', true],
    ['largeWriteInFlight', [[true, true, true, true, true], []]],
    ['largeWritesThatNeedBytes', [true, true]],
    ['largeRecords', true],
    ['durabilityAsked', 'strict'],
  ] as const)('fault: %s', async (scenario, expected) => {
    expect(await (await openTab()).call[scenario](newName())).toEqual(expected);
  });

  return () => driver;
}
