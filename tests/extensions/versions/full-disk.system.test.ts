import { expect, onTestFinished, test } from 'vitest';
import { launch, serve } from '../../support/browser.js';
import type * as Page from './versions.page.js';

const MiB = 1 << 20;

test('on a full disk, removing a version makes room, and leaves the others whole', async () => {
  const [site, browser] = await Promise.all([
    serve({ page: new URL('./versions.page.ts', import.meta.url) }),
    launch(),
  ]);
  onTestFinished(async () => void (await Promise.all([browser.close(), site.stop()])));
  const { call, page } = await browser.open<typeof Page>(site);
  await browser.limitQuota(page, 14 * MiB);
  await call.open('full');
  const ids: string[] = [];
  for (const [seed, size] of [MiB, 6 * MiB, MiB].entries()) {
    expect(await call.writeNoise('/p/file', size, seed)).toBe('ok');
    ids.push(await call.save());
  }
  await call.fillUp();
  expect(await call.writeNoise('/more', 3 * MiB, 9)).toBe('ENOSPC');
  expect([await call.remove(ids[1]!), await call.writeNoise('/more', 3 * MiB, 9)]).toEqual(['ok', 'ok']);
  expect([await call.restore(ids[0]!), await call.hasNoise('/p/file', MiB, 0)]).toEqual(['ok', true]);
  expect(await call.check()).toEqual([]);
});
