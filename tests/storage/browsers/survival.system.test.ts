import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { type Browser, launch, serve, type Site, type Tab } from '../../support/browser.js';
import { LONG_RUN, seededRandom } from '../helpers.js';
import { expectWhole, readFixture } from './suites/formats.js';
import type * as Page from './survival.page.js';

const KILLS = LONG_RUN ? 50 : 5;
const STORES = ['SQLite', 'LevelDB'] as const;
const MiB = 1 << 20;
const POLL = { timeout: 30_000 };

let site: Site;
let browser: Browser;

beforeAll(async () => {
  site = await serve({ page: new URL('./survival.page.ts', import.meta.url), routes: { '/away.html': '<p>Away' } });
  browser = await launch({ ignoreDefaultArgs: ['--disable-back-forward-cache'] });
});
afterAll(() => Promise.all([browser.close(), site.stop()]));

async function openTab(name: string, options?: Parameters<typeof Page.open>[1], on = browser) {
  const tab = await on.open<typeof Page>(site);
  await tab.call.open(name, options);
  return tab;
}

/** A browser with a new profile, which lasts until the test ends. */
async function launchOwn(store: (typeof STORES)[number]) {
  const own = await launch({ store });
  onTestFinished(() => own.close());
  return own;
}

test.for(STORES)(
  `${KILLS} SIGKILLs during writing lose no acknowledged write, on %s`,
  { timeout: KILLS * 30_000 },
  async (store) => {
    const own = await launchOwn(store);
    const random = seededRandom(1);
    let acknowledged = 0;
    for (let kills = 0; ; kills++) {
      const { call, page } = await own.open<typeof Page>(site);
      expect(await call.open('killed'), `the database is new after ${kills} kills`).toBe(kills === 0);
      const { last, wrong } = await call.inspect();
      expect(wrong, `after ${kills} kills`).toEqual([]);
      expect(last, `after ${kills} kills`).toBeGreaterThanOrEqual(acknowledged);
      if (kills === KILLS) return page.close();
      page.on(
        'console',
        (message) => (acknowledged = Number(/^acknowledged (\d+)/.exec(message.text())?.[1] ?? acknowledged)),
      );
      await call.writeUntilKilled(last + 1);
      const target = last + 1 + random.below(150);
      while (acknowledged < target) await sleep(5);
      await own.restart({ kill: true });
    }
  },
);

// LevelDB frees a file that was read after some seconds of real time.
test.each([
  ['that this page wrote', 'SQLite', false],
  ['that this page has read from disk', 'SQLite', true],
  ['that this page wrote', 'LevelDB', false],
  ...(LONG_RUN ? [['that this page has read from disk', 'LevelDB', true] as const] : []),
] as const)(
  'a full quota keeps the old contents, and deleting a file %s makes room, on %s',
  async (_, store, readFirst) => {
    const own = await launchOwn(store);
    const { call, page } = await own.open<typeof Page>(site);
    await own.limitQuota(page, 12 * MiB);
    await call.open('full');
    expect(await call.writeNoise('/kept', 5 * MiB)).toBe('ok');
    if (readFirst) await call.open('full');
    expect([await call.writeNoise('/kept', 9 * MiB), await call.hasNoise('/kept', 5 * MiB)]).toEqual(['ENOSPC', true]);
    expect(await call.fillUp()).toEqual(['ENOSPC']);
    expect([await call.remove('/kept'), await call.writeNoise('/again', 3 * MiB)]).toEqual(['ok', 'ok']);
    expect(await call.fillUp()).toEqual(['ENOSPC']);
    expect([await call.remove('/fill'), await call.writeNoise('/more', 3 * MiB)]).toEqual(['ok', 'ok']);
    expect(await call.check()).toEqual([]);
  },
);

test('a SIGKILL during the migration from format 1, or soon after it, loses nothing', async () => {
  for (const delay of LONG_RUN ? [0, 2, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256] : [0, 8, 64]) {
    const [name, { call }] = [`migrated ${delay}`, await browser.open<typeof Page>(site)];
    await call.restoreDatabase(name, readFixture('format-1.json'), true);
    await call.startMigrating(name, 0);
    await sleep(delay);
    await browser.restart({ kill: true });
    expect(await expectWhole(await browser.open<typeof Page>(site), name, false)).toBe(3);
  }
});

test.each(STORES)('format 1 opens whole when the quota is full, on %s', async (store) => {
  const own = await launchOwn(store);
  const tab = await own.open<typeof Page>(site);
  await tab.call.restoreDatabase('full', readFixture('format-1.json'), true);
  await own.restart();
  const full = await own.open<typeof Page>(site);
  await own.limitQuota(full.page, 1000);
  await expectWhole(full, 'full', false);
  await full.call.open('full');
  expect(await full.call.writeNoise('/more', 100_000)).toBe('ENOSPC');
});

test.each(STORES)(
  'overwriting a 20 MiB tree 50 times leaves less than twice its size and 4 MiB, on %s',
  async (store) => {
    const own = await launchOwn(store);
    const { live, stored, intact } = await (await own.open<typeof Page>(site)).call.overwriteTree('overwritten', 50);
    expect(intact).toBe(true);
    expect(stored).toBeLessThan(2 * live + 4 * MiB);
    // The browser's own count includes files that it lets go of only when their Blobs are collected.
    await own.restart();
    const session = await own.context.newCDPSession((await openTab('overwritten', {}, own)).page);
    const { usage } = await session.send('Storage.getUsageAndQuota', { origin: site.url });
    expect(usage).toBeGreaterThan(live);
    expect(usage).toBeLessThan(2 * live + 4 * MiB);
  },
  300_000,
);

test('after the browser clears storage, an app can tell and restore its export', async () => {
  const { call, page } = await openTab('evicted');
  await call.write('/home/user/note', 'mine');
  const zip = await call.backUp();
  const session = await browser.context.newCDPSession(page);
  await session.send('Storage.clearDataForOrigin', { origin: site.url, storageTypes: 'indexeddb' });
  expect([await call.write('/late', ''), await call.open('evicted')]).toEqual(['ESTALE', true]);
  await call.restore(zip);
  expect([await call.read('/home/user/note'), await call.open('evicted')]).toEqual(['mine', false]);
});

test('a tab frozen as it starts a write holds nobody up, and catches up when it thaws', async () => {
  const [frozen, other] = [await openTab('frozen'), await openTab('frozen', { isolated: 'mute' })];
  const session = await browser.context.newCDPSession(frozen.page);
  await session.send('Debugger.enable');
  const paused = new Promise((resolve) => session.once('Debugger.paused', resolve));
  // A pause stops the page without telling the browser, which could otherwise step in.
  const thawed = frozen.page.evaluate(`pageModule.then(async (page) => {
    page.writeWithoutWaiting('/first');
    for (let turns = 0; turns < 20; turns++) await undefined;
    debugger;
  })`);
  await paused;
  expect([await other.call.write('/second', 'x'), await other.call.exists('/first')]).toEqual(['ok', true]);
  await session.send('Debugger.resume');
  await thawed;
  await expect.poll(() => frozen.call.exists('/second'), POLL).toBe(true);
});

/** Goes back, and expects the page as it was left, with another tab's `/meanwhile` taken in. */
async function expectBackFromCache({ page }: Tab<typeof Page>) {
  const session = await browser.context.newCDPSession(page);
  const reasons: string[] = [];
  session.on('Page.backForwardCacheNotUsed', ({ notRestoredExplanations }) =>
    reasons.push(...notRestoredExplanations.map(({ reason }) => reason)),
  );
  await session.send('Page.enable');
  await session.send('Runtime.evaluate', { expression: 'history.back()' });
  // Playwright loses track of a restored page, so it is asked directly.
  const state = async () => {
    const expression = `pageModule.then((page) => [page.cameFromCache(), page.exists('/meanwhile')])`;
    const answer = await session
      .send('Runtime.evaluate', { expression, awaitPromise: true, returnByValue: true })
      .catch(() => {});
    return reasons.length ? `not restored: ${reasons.join()}` : answer?.result.value;
  };
  await expect.poll(state, POLL).toEqual([true, true]);
}

test('a page comes back from the back/forward cache up to date', async () => {
  const [cached, other] = [await openTab('cached'), await openTab('cached')];
  await cached.page.goto(`${site.url}/away.html`);
  await other.call.write('/meanwhile', 'x');
  await expectBackFromCache(cached);
});

test('a page that is left while it waits for a lock stays in the back/forward cache, and holds none', async () => {
  const [cached, other] = [await openTab('waiting'), await openTab('waiting')];
  await other.call.closeGate();
  await cached.call.askForLocksAtGate();
  await cached.call.write('/before', 'x');
  await expect.poll(() => other.call.isAnyoneAtGate(), POLL).toBe(true);
  await cached.page.goto(`${site.url}/away.html`);
  await expect.poll(() => other.call.countTabsWithLocks('waiting'), POLL).toBe(1);
  await other.call.openGate();
  await other.call.write('/meanwhile', 'x');
  await expectBackFromCache(cached);
  await expect.poll(() => other.call.countTabsWithLocks('waiting'), POLL).toBe(2);
});
