import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import type { Driver } from '../../storage/browsers/browser-suite.js';
import { startFirefox } from '../../storage/browsers/drivers.js';
import { bundle, launch, type Remote, serve, type Site } from '../../support/browser.js';
import type * as Page from './ide.page.js';
import { AGENT, AS_USERS_HAVE_IT, BROWSERS, originAt } from './support.js';

type Ide = Remote<typeof Page>;

const POLL = { timeout: 30_000 };
const NO_IDE = [503, '503: no IDE has this preview open\n'];

let site: Site;
let previews: Site;
let count = 0;

beforeAll(async () => {
  site = await serve({ page: new URL('./ide.page.ts', import.meta.url), routes: { '/elsewhere.html': '' } });
  const script = `const IDE = '${site.url}';${await bundle(new URL('./preview.sw.ts', import.meta.url))}`;
  const page = `<script src="/qvfs-preview.js"></script>${AGENT}`;
  previews = await serve({ routes: { '/': page, '/qvfs-preview.js': script } });
});
afterAll(() => Promise.all([site.stop(), previews.stop()]));

/** Writes a site whose title is set by a module that another imports, and gives it an origin that is still unused. */
async function newProject(ide: Ide, title = 'first') {
  const name = `project${++count}`;
  await ide.write({
    [`/${name}/index.html`]: `<!doctype html>${AGENT}<script type="module" src="/js/main.js"></script>`,
    [`/${name}/js/main.js`]: "import title from './title.js'; document.title = title;",
    [`/${name}/js/title.js`]: `export default '${title}';`,
  });
  const retitle = (text: string) => ide.write({ [`/${name}/js/title.js`]: `export default '${text}';` });
  return { path: `/${name}`, origin: originAt(previews, name), retitle };
}

async function showProject(ide: Ide, title?: string) {
  const project = await newProject(ide, title);
  expect(await ide.open(project.path, { origin: project.origin })).toBe(project.origin);
  return project;
}

describe.each(BROWSERS)('in %s', (_, start) => {
  let driver: Driver;
  beforeAll(async () => void (driver = await start()));
  afterAll(() => driver.close());

  async function openIde(url = site.url) {
    const tab = await driver.open(url);
    let closing: Promise<unknown> | undefined;
    const closeTab = () => (closing ??= tab.close());
    onTestFinished(async () => void (await closeTab()));
    return { ide: tab.call as unknown as Ide, reloadTab: tab.reload, closeTab };
  }

  test('modules load by root-absolute URLs, and changes show, at the page where the frame stands', async () => {
    const { ide } = await openIde();
    const { path, origin, retitle } = await showProject(ide);
    expect(await ide.inFrame('[document.title, origin]')).toEqual(['first', origin]);

    await ide.inFrame("history.pushState(null, '', '/deep/route#part')");
    await retitle('second');
    await ide.reload();
    expect(await ide.inFrame('[document.title, location.href]')).toEqual(['second', `${origin}/deep/route#part`]);

    await (await openIde()).ide.write({ [`${path}/worker.js`]: "import t from '/js/title.js'; postMessage(t);" });
    const fromWorker =
      "new Promise((got) => (new Worker('/worker.js', { type: 'module' }).onmessage = (e) => got(e.data)))";
    expect(await ide.inFrame(fromWorker)).toBe('second');

    await ide.remove(path);
    expect(await ide.inFrame("get('/js/title.js')")).toContain(404);
    await retitle('third');
    expect(await ide.inFrame("get('/js/title.js')")).toEqual([200, "export default 'third';"]);
    expect(new Set(previews.requests)).toEqual(new Set(['/', '/qvfs-preview.js']));
  });

  test('reloading works after the app has unregistered the worker, and in a shadow root', async () => {
    const { ide } = await openIde();
    const { retitle } = await showProject(ide);
    expect(await ide.inFrame('navigator.serviceWorker.ready.then((each) => each.unregister())')).toBe(true);
    await ide.reload();
    expect(await ide.inFrame('document.title')).toBe('first');
    await ide.moveIntoShadowRoot();
    await retitle('second');
    await ide.reload();
    expect(await ide.inFrame('document.title')).toBe('second');
  });

  test('a page reads its folder and nothing else of the IDE', async () => {
    const { ide } = await openIde();
    await ide.restrictFrame();
    const { path } = await showProject(ide);
    await ide.write({ '/outside.txt': 'outside' });
    await ide.link('../outside.txt', `${path}/link.txt`);
    const answers = {
      "get('/link.txt').then(([status]) => status)": 404,
      "get('/..%2Foutside.txt').then(([status]) => status)": 404,
      "get('/index.html', { method: 'PUT', body: '' }).then(([status]) => status)": 405,
      'indexedDB.databases()': [],
      'parent.document.title': 'SecurityError',
      "top.location.href = '/'": 'SecurityError',
    };
    for (const [expression, answer] of Object.entries(answers)) {
      expect(await ide.inFrame(expression), expression).toEqual(answer);
    }
    expect((await ide.describePage()).sandbox).toBe('allow-forms allow-scripts allow-same-origin');
  });

  test('two tabs never share an origin', async () => {
    const [{ ide: one }, { ide: two }] = [await openIde(), await openIde()];
    const first = await showProject(one);
    const second = await newProject(two, 'second');
    expect(await two.open(second.path, { origin: first.origin })).toMatch(/EBUSY: http.* shows another preview/);
    expect(await two.open(second.path, { origin: [first.origin, second.origin] })).toBe(second.origin);
    await one.reload();
    expect([await one.inFrame('document.title'), await two.inFrame('document.title')]).toEqual(['first', 'second']);

    await Promise.all([one.close(), two.close()]);
    expect(await one.describePage()).toMatchObject({ frames: 1, src: 'about:blank' });
    expect(await two.open(second.path, { origin: first.origin })).toBe(first.origin);
    expect(await two.inFrame('document.title')).toBe('second');
  });

  test.each([
    ['closes the preview', ({ ide }) => ide.close()],
    ['closes its file system', ({ ide }) => ide.closeFileSystem()],
    ['reloads', ({ reloadTab }) => reloadTab()],
    ['goes to another page', ({ ide }) => ide.leave()],
    ['is closed', ({ closeTab }) => closeTab()],
  ] as [string, (tab: Awaited<ReturnType<typeof openIde>>) => unknown][])(
    'when the IDE %s, requests get 503 until the next one comes',
    async (_, go) => {
      const [first, { ide: other }] = [await openIde(), await openIde()];
      const { path, origin } = await showProject(first.ide);
      await other.navigate(origin);
      await go(first);
      await expect.poll(() => other.inFrame("get('/js/title.js')"), POLL).toEqual(NO_IDE);
      expect(await other.open(path, { origin })).toBe(origin);
      expect(await other.inFrame('document.title')).toBe('first');
    },
  );

  test('a page that is not the IDE is refused, and takes nothing from it', async () => {
    const { ide } = await openIde();
    const { origin } = await showProject(ide);
    // On the IDE's own site, the browser gives its frames the same worker.
    const mirror = await serve({ routes: Object.fromEntries(site.routes) });
    onTestFinished(() => mirror.stop());
    const { ide: stranger } = await openIde(mirror.url);
    const { path } = await newProject(stranger, 'strange');
    expect(await stranger.open(path, { origin })).toContain(`EACCES: ${origin} does not serve ${mirror.url}`);
    await ide.reload();
    expect(await ide.inFrame('document.title')).toBe('first');
  });

  test('a request to a silent IDE ends after the timeout, or as soon as that IDE goes', async () => {
    const [{ ide: silent, closeTab }, { ide: other }] = [await openIde(), await openIde()];
    const { path, origin } = await newProject(silent);
    await silent.ignoreNewPorts();
    async function request(from: string) {
      await silent.openWithoutWaiting(path, from);
      // The server's own page loads without the IDE.
      await other.navigate(`${from}/?qvfs-preview`);
      await other.inFrame("void (window.answer = get('/'))");
    }
    await request(originAt(previews, 'impatient'));
    expect(await other.inFrame('answer')).toEqual([504, '504: the host has not answered for 100 ms\n']);
    await request(origin);
    await closeTab();
    expect([NO_IDE, [500, '500: the host has ended the share\n']]).toContainEqual(await other.inFrame('answer'));
  });

  test('bad arguments and an origin that does not answer are named, and leave nothing behind', async () => {
    const { ide } = await openIde();
    const { path, origin } = await newProject(ide);
    const refusals: [object, RegExp][] = [
      [{ origin: site.url }, /EINVAL.*need two origins/],
      [{ origin: `${origin}/site/` }, /EINVAL.*must be an origin/],
      [{ origin: originAt(previews, '*') }, /EINVAL.*must be an origin/],
      [{ origin: [] }, /EINVAL.*must be an origin/],
      [{}, /EINVAL.*must be an origin/],
      [{ origin, frame: '#preview' }, /EINVAL.*iframe/],
      [{ origin, exclude: ['.env'] }, /EINVAL.*exclude/],
      [{ origin, timeout: 0 }, /EINVAL.*timeout/],
      [{ origin: originAt(site, 'plain'), timeout: 100 }, /ETIMEDOUT.*must run servePreview/],
    ];
    for (const [options, error] of refusals) expect(await ide.open(path, options)).toMatch(error);
    expect(await ide.open('/missing', { origin })).toMatch(/ENOENT/);
    expect(await ide.describePage()).toEqual({ frames: 1, src: '', sandbox: '' });
  });
});

describe('after the browser has stopped the worker, requests and reloads see the latest files', () => {
  async function check(ide: Ide, stopWorker: () => Promise<unknown>) {
    const { retitle } = await showProject(ide);
    const stopped = () => stopWorker().then(() => ide.inFrame("navigator.locks.request('running', () => {})"));
    await stopped();
    await retitle('second');
    expect(await ide.inFrame("get('/js/title.js')")).toEqual([200, "export default 'second';"]);
    await stopped();
    await retitle('third');
    await ide.reload();
    expect(await ide.inFrame('document.title')).toBe('third');
  }

  test('in Chromium', async () => {
    const browser = await launch(AS_USERS_HAVE_IT);
    onTestFinished(() => browser.close());
    const { page, call, errors } = await browser.open<typeof Page>(site);
    const session = await browser.context.newCDPSession(page);
    await session.send('ServiceWorker.enable');
    await check(call, () => session.send('ServiceWorker.stopAllWorkers'));
    expect(errors).toEqual([]);
  });

  test('in Firefox, which stops an idle one', async () => {
    const driver = await startFirefox({ preferences: { 'dom.serviceWorkers.idle_timeout': 1000 } });
    onTestFinished(() => driver.close());
    await check((await driver.open(site.url)).call as unknown as Ide, async () => {});
  });
});

test('Chromium opens a preview a second time while an image of the IDE is still loading', async () => {
  const browser = await launch(AS_USERS_HAVE_IT);
  onTestFinished(() => browser.close());
  const { page, call: ide } = await browser.open<typeof Page>(site);
  const { path, origin } = await showProject(ide);
  site.routes.set('/loading.html', `${site.routes.get('/')}<img src="/endless.png">`).set('/endless.png', () => {});
  await page.goto(`${site.url}/loading.html`, { waitUntil: 'domcontentloaded' });
  expect(await ide.open(path, { origin })).toBe(origin);
});

test("a preview goes on when its IDE returns from Chromium's back/forward cache", async () => {
  const browser = await launch(AS_USERS_HAVE_IT);
  onTestFinished(() => browser.close());
  const { page, call: ide } = await browser.open<typeof Page>(site);
  const { retitle } = await showProject(ide);
  await page.goto(`${site.url}/elsewhere.html`);
  await page.goBack({ waitUntil: 'commit' });
  await retitle('second');
  await ide.reload();
  expect(await ide.inFrame('document.title')).toBe('second');
});
