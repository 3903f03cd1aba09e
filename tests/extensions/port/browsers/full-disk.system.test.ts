import { expect, onTestFinished, test } from 'vitest';
import { launch, serve } from '../../../support/browser.js';
import type * as Page from './full-disk.page.js';

const MIB = 1 << 20;

test("a guest's write that the browser's quota has no room for is refused alone", async () => {
  const site = await serve({ page: new URL('./full-disk.page.ts', import.meta.url) });
  const browser = await launch();
  onTestFinished(async () => void (await Promise.all([browser.close(), site.stop()])));
  const { page, call } = await browser.open<typeof Page>(site);
  const session = await page.context().newCDPSession(page);
  await session.send('Storage.overrideQuotaForOrigin', { origin: site.url, quotaSize: 8 * MIB });
  expect(await call.writeBesideHost(12 * MIB)).toEqual({
    result: 'ENOSPC',
    flushed: 'ok',
    heard: [],
    hasLastSave: true,
  });
});
