import { appendFile, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import { type Browser, launch, serve, type Site } from '../../support/browser.js';
import { LONG_RUN } from '../helpers.js';
import type * as Page from './faults.page.js';

/**
 * What a kill or a full disk leaves between Chromium's two writes of a LevelDB record: a header with a checksum, a length
 * and a type, and nothing after it.
 */
const LONE_HEADER = Uint8Array.of(1, 2, 3, 4, 8, 0, 1);
const POLL = { timeout: 30_000 };

let site: Site;
let browser: Browser;
let leftBehind: string;

async function levelDbLogs() {
  const folder = join(browser.profile, 'Default', 'IndexedDB');
  const logsIn = async (store: string) =>
    (await readdir(join(folder, store)))
      .filter((name) => name.endsWith('.log'))
      .map((name) => join(folder, store, name));
  const stores = (await readdir(folder)).filter((name) => name.endsWith('.leveldb'));
  return (await Promise.all(stores.map(logsIn))).flat().sort();
}

const newestLog = async () => (await levelDbLogs()).at(-1) ?? '';
const untilRetired = (log: string) => expect.poll(levelDbLogs, POLL).not.toContain(log);
const openTab = () => browser.open<typeof Page>(site);

async function filesAfterKill() {
  await browser.restart({ kill: true });
  const { call } = await openTab();
  await call.open('torn');
  return Object.keys(await call.current()).filter((path) => path.endsWith('.txt'));
}

beforeAll(async () => {
  site = await serve({ page: new URL('./faults.page.ts', import.meta.url) });
});
afterAll(() => site.stop());

beforeEach(async ({ skip }) => {
  browser = await launch({ store: 'LevelDB' });
  const { call } = await openTab();
  await call.open('torn');
  await call.write('/before.txt', 'kept');
  await browser.restart({ meanwhile: async () => void (leftBehind = await newestLog()) });
  skip(!leftBehind, 'this Chromium does not keep IndexedDB in LevelDB');
});
afterEach(() => browser.close());

test.each([
  ['writes', {}, ['/after.txt', '/before.txt']],
  ['only reads', { readOnly: true }, ['/before.txt']],
])("half a record in Chromium's log loses nothing, if the next visit %s", async (_, options, files) => {
  await appendFile(leftBehind, LONE_HEADER);
  const { call } = await openTab();
  await call.open('torn', options);
  await untilRetired(leftBehind);
  await call.write('/after.txt', 'kept too');
  expect(await filesAfterKill()).toEqual(files);
});

test("half a record in Chromium's log loses nothing, if it cost a mounted file system its connection", async () => {
  const { call } = await openTab();
  await call.open('torn');
  await untilRetired(leftBehind);
  const torn = await newestLog();
  await appendFile(torn, LONE_HEADER);
  await call.reconnect();
  await untilRetired(torn);
  await call.write('/after.txt', 'kept too');
  expect(await filesAfterKill()).toEqual(['/after.txt', '/before.txt']);
});

// It rests on the real time for which a mount waits.
test.runIf(LONG_RUN)(
  'mounting leaves no other database, and is not held up by a tab that froze with one open',
  async () => {
    const { page } = await openTab();
    const databasesAfterMount = async () => (await openTab()).call.databasesAfterMount('torn');
    // On a busy machine, a mount can run out of patience before the scratch databases are gone.
    await expect.poll(databasesAfterMount, POLL).toEqual(['torn']);
    const frozen = await openTab();
    await frozen.call.mountWithoutClosing('torn');
    expect(await databasesAfterMount()).toEqual(['qvfs\0a', 'qvfs\0b', 'qvfs\0c', 'torn']);
    await frozen.page.close();
    await expect.poll(() => page.evaluate(() => indexedDB.databases()), POLL).toEqual([{ name: 'torn', version: 3 }]);
  },
);

test('the guard runs only where it can be needed, whatever globals a script has defined', async () => {
  const [switchedOff, first, second] = [await openTab(), await openTab(), await openTab()];
  expect(await switchedOff.call.mountRetiresLog('torn', { guardBrowserLog: false }), 'switched off').toBe(false);
  await switchedOff.page.reload();
  await first.page.evaluate('globalThis.InternalError = class extends Error {}');
  expect(await first.call.mountRetiresLog('torn'), 'the first mount').toBe(true);
  expect(await first.call.mountRetiresLog('another'), 'the same page').toBe(false);
  await first.page.reload();
  expect(await first.call.mountRetiresLog('torn'), 'after a reload').toBe(false);
  expect(await second.call.mountRetiresLog('torn'), 'beside a live mount').toBe(false);
});
