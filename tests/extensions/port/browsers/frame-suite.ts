import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import type { Driver } from '../../../storage/browsers/browser-suite.js';
import { hash, noise } from '../../../storage/helpers.js';
import { type Remote, serve, type Site } from '../../../support/browser.js';
import type * as Page from './host.page.js';

const POLL = { timeout: 30_000 };

/** What a sandboxed frame must be able to do in every browser. */
export function describeFrames(start: () => Promise<Driver>) {
  let site: Site;
  let driver: Driver;

  beforeAll(async () => {
    const module = (name: string) => new URL(`./${name}.ts`, import.meta.url);
    site = await serve({
      page: module('host.page'),
      scripts: { '/guest.js': module('guest.frame'), '/host.js': module('host.worker') },
      routes: { '/frame.html': '<!doctype html><script type="module" src="/guest.js"></script>' },
      headers: { 'access-control-allow-origin': '*' },
    });
    driver = await start();
  });

  afterAll(() => Promise.all([driver?.close(), site?.stop()]));

  async function openHost(name: string) {
    const tab = await driver.open(site.url);
    onTestFinished(() => tab.close());
    const call = tab.call as unknown as Remote<typeof Page>;
    await call.open(name);
    return { call, reload: tab.reload };
  }

  test('a frame without storage uses the whole API, and what it wrote is there after a reload', async () => {
    const { call, reload } = await openHost('whole');
    await call.startGuest('frame');
    expect(await call.ask('surroundings')).toEqual({ origin: 'null', hasStorage: false });
    await call.write('/plugin/news', '');
    expect(await call.ask('events')).toEqual(['created /news']);
    expect(await call.ask('useEverything')).toEqual({
      listed: ['a.txt', 'b.txt', 'c.txt'],
      byQt: 'given!',
      byNode: 'handle',
      large: hash(noise(9 << 20, 1)),
      isLocked: true,
      neighbour: 'ENOENT',
      overQuota: 'ENOSPC',
    });
    await call.revoke();
    expect(await call.ask('write', ['/late'])).toBe('ESTALE');
    await reload();
    await call.open('whole');
    expect([await call.read('/plugin/unzipped/a.txt'), await call.read('/plugin/late')]).toEqual(['core', 'ENOENT']);
  });

  test('a frame that is removed saves as it goes, leaves no half-sent write, and ends the share', async () => {
    const { call } = await openHost('removed');
    await call.startGuest('frame');
    await call.ask('saveOnLeaving');
    await call.ask('writeHalf');
    expect(await call.stagedFiles()).toBe(2);
    await call.removeFrame();
    await expect.poll(() => Promise.all([call.isShareClosed(), call.stagedFiles()]), POLL).toEqual([true, 0]);
    expect([await call.read('/plugin/half'), await call.read('/plugin/farewell')]).toEqual(['ENOENT', 'x'.repeat(200)]);
  });

  test('a worker that is terminated leaves none either', async () => {
    const { call } = await openHost('terminated');
    await call.startGuest('worker');
    await call.ask('writeHalf');
    expect(await call.stagedFiles()).toBe(2);
    await call.endWorker();
    await expect.poll(() => call.passTimeout().then(() => call.stagedFiles()), POLL).toBe(0);
    expect(await call.read('/plugin/half')).toBe('ENOENT');
  });

  test('calls reject when a host in a worker is terminated', async () => {
    const { call } = await openHost('unused');
    await call.startHostInWorker();
    expect(await call.ask('write', ['/first'])).toBe('ok');
    await call.endWorker();
    await expect.poll(() => call.ask('writeUntilTimeout'), POLL).toMatch(/ETIMEDOUT|ESTALE/);
  });
}
