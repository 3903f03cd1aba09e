import { expect, onTestFinished, test } from 'vitest';
import { startWebKit } from '../../storage/browsers/drivers.js';
import { serve } from '../../support/browser.js';
import type * as Page from './using.page.js';

test('`using` ends each Qt object in WebKit, which has no Symbol.dispose of its own', async () => {
  const site = await serve({ page: new URL('./using.page.ts', import.meta.url) });
  onTestFinished(() => site.stop());
  const webKit = await startWebKit();
  onTestFinished(() => webKit.close());
  const page = (await webKit.open(site.url)).call as unknown as typeof Page;
  expect(await page.useEachClass()).toEqual({ word: 'one', inside: Array(5).fill(true), after: Array(5).fill(false) });
});
