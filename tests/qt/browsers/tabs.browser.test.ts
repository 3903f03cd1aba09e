import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launch, serve } from '../../support/browser.js';
import type * as Page from './tabs.page.js';

let site: Awaited<ReturnType<typeof serve>>;
let browser: Awaited<ReturnType<typeof launch>>;

beforeAll(async () => {
  site = await serve({ page: new URL('./tabs.page.ts', import.meta.url) });
  browser = await launch();
});

afterAll(async () => {
  await browser?.close();
  await site?.stop();
});

async function openTab(...args: Parameters<typeof Page.start>) {
  const tab = await browser.open<typeof Page>(site, '/');
  onTestFinished(() => tab.page.close().catch(() => undefined));
  await tab.call.start(...args);
  return tab;
}

test.each([
  ['with Web Locks', ['working', 'working', 'working'], 'relaxed'],
  ['without them', ['missing', 'missing', 'rejecting'], 'relaxed'],
  ['with some, and deferred durability', ['working', 'missing', 'rejecting'], 'deferred'],
] as const)('QLockFile keeps three tabs from losing an update: %s', async (name, kinds, durability) => {
  const tabs = await Promise.all(kinds.map((kind) => openTab(name, kind, { durability })));
  await Promise.all(tabs.map((tab) => tab.call.count(25)));
  expect(await tabs[0]!.call.read('counter')).toBe('75');
  expect(tabs.flatMap((tab) => tab.errors)).toEqual([]);
});

test('with Web Locks, a lock lasts exactly as long as its tab', async () => {
  const [holder, rival] = await Promise.all([openTab('life'), openTab('life')]);
  await rival.call.setStaleLockTime(0);
  expect(await holder.call.tryLock(0)).toBe(true);
  expect([await rival.call.tryLock(100), await rival.call.removeStaleLockFile()]).toEqual([false, false]);
  const waiting = rival.call.tryLock(20_000);
  await holder.page.close();
  expect(await waiting).toBe(true);

  const third = await openTab('life');
  await rival.call.close();
  expect(await third.call.tryLock(20_000)).toBe(true);
});

test.each(['missing', 'rejecting'] as const)(
  'with Web Locks %s, a lock is renewed until its tab dies',
  async (kind) => {
    const [holder, rival] = await Promise.all([openTab(kind, kind), openTab(kind, kind)]);
    await Promise.all([holder.call.setStaleLockTime(2000), rival.call.setStaleLockTime(2000)]);
    expect(await holder.call.tryLock(0)).toBe(true);
    expect(await rival.call.tryLock(2500)).toBe(false);
    await holder.page.close();
    expect(await rival.call.tryLock(20_000)).toBe(true);
  },
);

test("QFileSystemWatcher sees another tab's save", async () => {
  const writer = await openTab('watch');
  await writer.call.save('f', 'one');
  const watcher = await openTab('watch');
  await watcher.call.watch('f');
  await writer.call.save('f', 'two');
  await expect.poll(() => watcher.call.seenChanges(), { timeout: 10_000 }).toEqual(['f']);
});

test('a killed browser keeps a committed QSaveFile and frees its lock', async () => {
  const before = await openTab('kill');
  expect([await before.call.tryLock(0), await before.call.save('f', 'saved')]).toEqual([true, true]);
  await browser.restart({ kill: true });
  const after = await openTab('kill');
  expect([await after.call.read('f'), await after.call.tryLock(0)]).toEqual(['saved', true]);
});
