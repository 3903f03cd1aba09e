import { expect, onTestFinished, test } from 'vitest';
import { launch, serve } from './browser.js';
import type * as Page from './harness.page.js';

test('the harness calls into a page, passes errors on, and keeps the profile across a quit and a kill', async () => {
  const site = await serve({ page: new URL('./harness.page.ts', import.meta.url) });
  onTestFinished(() => site.stop());
  const browser = await launch();
  onTestFinished(() => browser.close());

  const tab = await browser.open<typeof Page>(site);
  await tab.call.save('key', Uint8Array.of(1, 2, 3));
  await expect(tab.call.fail()).rejects.toMatchObject({ message: 'no such file', code: 'ENOENT' });

  for (const kill of [false, true]) {
    await browser.restart({ kill });
    const { call } = await browser.open<typeof Page>(site);
    expect(await call.load('key')).toEqual(Uint8Array.of(1, 2, 3));
  }
});
