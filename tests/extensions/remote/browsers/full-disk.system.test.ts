import { expect, onTestFinished, test } from 'vitest';
import { noise, hash } from '../../../storage/helpers.js';
import { launch } from '../../../support/browser.js';
import { newHost } from '../host.js';
import type * as Page from './page.js';
import { SCRIPTS } from './suite.js';

test.each(['SQLite', 'LevelDB'] as const)("when Chromium's quota on %s is full, evicting makes room", async (store) => {
  const [host, browser] = await Promise.all([newHost(SCRIPTS), launch({ store })]);
  onTestFinished(() => browser.close());
  const files = { '/a': noise(12e6, 1), '/b': noise(12e6, 2) };
  host.publish(files, 500_000);
  const { call, page } = await browser.open<typeof Page>(host.site);
  await browser.limitQuota(page, 24e6);
  await call.open('app');
  await call.update();
  expect([await call.download(['/a']), await call.download(['/b'])]).toEqual(['ok', 'ENOSPC']);
  expect(await call.read('/assets/b')).toBe(hash(files['/b']));
  await call.evict(['/a']);
  expect([await call.download(['/b']), await call.status()]).toEqual(['ok', { here: 12e6, total: 24e6 }]);
});
