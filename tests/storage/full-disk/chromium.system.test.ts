import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { launch, type Remote, serve, type Site } from '../../support/browser.js';
import { LONG_RUN } from '../helpers.js';
import { describeFullDisk, type Disk, QUOTA } from './suite.js';
import type { User } from './user.js';
import type * as Page from './user.page.js';

let site: Site;

beforeAll(async () => {
  site = await serve({ page: new URL('./user.page.ts', import.meta.url), build: { minifier: 'terser' } });
});
afterAll(() => site.stop());

async function newDisk(store: 'SQLite' | 'LevelDB', quota = QUOTA): Promise<Disk> {
  const browser = await launch({ store });
  onTestFinished(() => browser.close());
  const observer = await browser.open<typeof Page>(site);
  await browser.limitQuota(observer.page, quota);
  return {
    usage: () => observer.call.usage(),
    async openTab() {
      const { call, page } = await browser.open<typeof Page>(site);
      await call.open();
      const act =
        (name: keyof User) =>
        (...args: unknown[]) =>
          call.act(name, args);
      return {
        user: new Proxy({}, { get: (_, name: keyof User) => act(name) }) as Remote<User>,
        reload: () => page.reload().then(() => call.open()),
      };
    },
  };
}

describe('on SQLite', () => describeFullDisk(() => newDisk('SQLite'), { slack: 16 << 10, freesLate: true }));
// LevelDB frees room in the background, so on a busy machine the first write can come too soon. It keeps traces of
// refusals until they are worth a compaction; the values that are refused here come to over 200 kB.
describe('on LevelDB', () => describeFullDisk(() => newDisk('LevelDB'), { slack: 64 << 10, tries: LONG_RUN ? 1 : 5 }));

test('a removal gets through after a run of small saves has taken SQLite far over its quota', async () => {
  const { user } = await (await newDisk('SQLite', 4e6)).openTab();
  expect(await user.fillWithFiles('/files', 2100)).toBe('ENOSPC');
  expect([await user.remove('/files'), await user.write('/new', 1e6)]).toEqual(['ok', 'ok']);
});
