// Holds the plugin to what each Vite does with an asset of its own: a ready .rcc with the same contents.
// QVFS_VITE_VERSIONS='6 7 8.0' tries others than the oldest and the newest of the peer range.

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { request, type IncomingMessage } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Vite from 'vite';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { projectRoot, sourceAliases } from '../../../scripts/entries.js';
import { writeRcc } from '../../../src/rcc/index.js';
import qvfs from '../../../src/tools/vite/index.js';
import { run } from '../../package/install.js';
import { launch, serve, type Browser } from '../../support/browser.js';
import { filesIn, qrc, scratch } from '../cli/support.js';

const range = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8')).peerDependencies.vite;
const oldest = [.../[\d.]+/.exec(range)![0].split('.'), 0, 0].slice(0, 3).join('.');
const versions = process.env.QVFS_VITE_VERSIONS?.split(' ') ?? [oldest, range];

/** Too large for Vite to inline by default. */
const TEXT = 'x'.repeat(5000);
const BUNDLE = { '/a.txt': TEXT };
const PROJECT = {
  'package.json': '{ "type": "module" }',
  'built/a.txt': TEXT,
  // With another name inside, or a build would keep one file for both.
  'ready.rcc': writeRcc([{ path: '/b.txt', data: TEXT }], { compression: 'none' }),
  'urls.js': `export { default as built } from './built?rcc'; export { default as ready } from './ready.rcc';`,
  'index.html': '<script type="module" src="/main.js"></script>',
  'main.js': `import * as urls from './urls.js'; globalThis.result = urls;`,
};

/** A URL without what tells the two bundles apart. */
const shapeOf = (url: string) => url.replace(/(built|ready)-[\w-]{8}\.rcc/, 'NAME.rcc').replace(/(?<=^data:.*,).*/, '');

let browser: Browser;
beforeAll(async () => void (browser = await launch()));
afterAll(() => browser.close());

describe.each(versions)('Vite %s', (version) => {
  let vite: typeof Vite;

  beforeAll(async () => {
    const folder = mkdtempSync(join(tmpdir(), 'qvfs-vite-'));
    writeFileSync(join(folder, 'package.json'), '{}');
    await run(folder, 'npm', 'install', '--no-audit', '--ignore-scripts', `vite@${version}`);
    vite = await import(pathToFileURL(join(folder, 'node_modules/vite/dist/node/index.js')).href);
    return () => rmSync(folder, { recursive: true, force: true });
  }, 300_000);

  const configFor = (root: string, config: Vite.InlineConfig): Vite.InlineConfig =>
    vite.mergeConfig({ root, configFile: false, logLevel: 'silent', plugins: [qvfs({ compression: 'none' })] }, config);

  async function build(config: Vite.InlineConfig, files = {}): Promise<string> {
    const root = scratch({ ...PROJECT, ...files });
    await vite.build(configFor(root, config));
    return root;
  }

  async function dev(config: Vite.InlineConfig, files = {}) {
    const root = scratch({ ...PROJECT, ...files });
    const server = await vite.createServer(
      configFor(root, vite.mergeConfig({ server: { host: '127.0.0.1' } }, config)),
    );
    onTestFinished(() => server.close());
    await new Promise<void>((resolve) => server.httpServer!.listen(0, '127.0.0.1', resolve));
    return { server, url: `http://127.0.0.1:${(server.httpServer!.address() as { port: number }).port}` };
  }

  /** Opens a page, and gives what it puts into `globalThis.result`. */
  async function resultOf(site: { url: string }, path: string) {
    const { page } = await browser.open(site, path);
    onTestFinished(() => page.close());
    return (await page.waitForFunction(() => globalThis.result)).jsonValue();
  }

  async function served(folder: string, routes = {}) {
    const site = await serve({ folder, routes });
    onTestFinished(() => site.stop());
    return site;
  }

  async function expectAlike(urls: { built: string; ready: string }, site: { url: string }) {
    expect(shapeOf(urls.built)).toBe(shapeOf(urls.ready));
    expect(filesIn(await (await fetch(new URL(urls.built, site.url))).arrayBuffer())).toEqual(BUNDLE);
  }

  const inWorker = (start: string) => ({
    'main.js': `${start}; worker.onmessage = worker.onerror = (event) => (globalThis.result = event.data ?? event.message);`,
    'worker.js': `import { built, ready } from './urls.js'; postMessage({ built, ready });`,
  });
  const WORKER = inWorker(`const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' })`);
  const INLINE_WORKER = inWorker(`import Start from './worker.js?worker&inline'; const worker = new Start()`);
  const renderBuiltUrl = (file: string, { hostType }) =>
    hostType === 'js' ? { runtime: `location.origin + '/dist/' + ${JSON.stringify(file)} + '?cdn'` } : undefined;

  test.each([
    ['a page', {}, {}],
    ['a page with a relative base', { base: './' }, {}],
    ['a page with renderBuiltUrl', { experimental: { renderBuiltUrl } }, {}],
    ['a page with a high assetsInlineLimit', { build: { assetsInlineLimit: 1e6 } }, {}],
    ['a page with a function as assetsInlineLimit', { build: { assetsInlineLimit: () => true } }, {}],
    ['a worker', {}, WORKER],
    ['a worker with a relative base', { base: './' }, WORKER],
    ['a module worker with a relative base', { base: './', worker: { format: 'es' } }, WORKER],
    ['an inline worker', {}, INLINE_WORKER],
  ])('a build of %s', async (_, config, files) => {
    const site = await served(await build({ base: '/dist/', ...config }, files));
    await expectAlike(await resultOf(site, '/dist/'), site);
  });

  test.each([
    ['with a base', { base: '/app/' }],
    ['with a relative base', { base: './' }],
    ['with renderBuiltUrl', { experimental: { renderBuiltUrl: (file) => `https://cdn.example/${file}` } }],
  ])('a server build %s names the file of the client build', async (_, config) => {
    const root = await build(config);
    await vite.build(configFor(root, { ...config, build: { ssr: 'urls.js', outDir: 'server' } }));
    const urls = await import(pathToFileURL(join(root, 'server/urls.js')).href);
    expect(shapeOf(urls.built)).toBe(shapeOf(urls.ready));
    expect(filesIn(readFileSync(join(root, 'dist', /assets\/.*/.exec(urls.built)![0])))).toEqual(BUNDLE);
  });

  test('the manifest lists the bundle by its source, and with the page that uses it', async () => {
    const root = await build({ build: { manifest: true } });
    const manifest = JSON.parse(readFileSync(join(root, 'dist/.vite/manifest.json'), 'utf8'));
    expect(manifest['index.html'].assets.sort()).toEqual([manifest['built'].file, manifest['ready.rcc'].file]);
  });

  test.each([
    ['es', `<script type="module">globalThis.result = { ...(await import('/dist/lib.js')) };</script>`],
    ['umd', '<script src="/dist/lib.js"></script><script>globalThis.result = { ...lib };</script>'],
  ])('a library as %s', async (format, page) => {
    const root = await build({
      build: { lib: { entry: 'urls.js', name: 'lib', formats: [format], fileName: () => 'lib.js' } },
    });
    const site = await served(root, { '/': page });
    await expectAlike(await resultOf(site, '/'), site);
  });

  test('?no-inline keeps a bundle out of a library', async () => {
    const files = { 'urls.js': `export { default } from './built?rcc&no-inline';` };
    const root = await build(
      { base: './', build: { lib: { entry: 'urls.js', formats: ['es'], fileName: 'lib' } } },
      files,
    );
    const site = await served(root, {
      '/': `<script type="module">globalThis.result = (await import('/dist/lib.js')).default;</script>`,
    });
    expect(await resultOf(site, '/')).toBe(`${site.url}/dist/built.rcc`);
    expect(filesIn(readFileSync(join(root, 'dist/built.rcc')))).toEqual(BUNDLE);
  });

  test('loadResource takes an inlined bundle', async () => {
    const main = `import { loadResource, mount, QResource } from 'qvfs'; import url from './built?rcc&inline';
      mount('app').then(() => loadResource(url, '', { cache: true }))
        .then(() => [url.slice(0, 5), new QResource(':/a.txt').size()], String).then((it) => (globalThis.result = it));`;
    const root = await build({ resolve: { alias: sourceAliases }, build: { target: 'es2022' } }, { 'main.js': main });
    expect(await resultOf(await served(join(root, 'dist')), '/')).toEqual(['data:', TEXT.length]);
  });

  describe('every way to name a source', () => {
    /** Each import, and the folder that it should lead to. */
    const IMPORTS = {
      '/src/rooted?rcc': 'src/rooted',
      './src/slash/?rcc': 'src/slash',
      '@/prefix?rcc': 'src/prefix',
      '@root/from-root?rcc': 'src/from-root',
      '@whole?rcc': 'src/whole',
      '~pattern?rcc': 'src/pattern',
      'anchored?rcc': 'src/anchored',
      'renamed/dark?rcc': 'node_modules/theme/dark',
      'custom/resolved?rcc': 'src/resolved',
      '#own/subpath?rcc': 'src/subpath',
      '#exact?rcc': 'src/exact',
      '$ts/paths?rcc': 'src/paths',
      'theme/exported/light?rcc': 'node_modules/theme/lib/light',
      'theme/icons': 'node_modules/theme/icons',
      '@icons': 'src/aliased',
      '#own/subpath.qrc': 'src/listed',
    };
    const files = {
      ...Object.fromEntries(Object.values(IMPORTS).map((folder) => [`${folder}/a.txt`, folder])),
      'package.json': JSON.stringify({
        type: 'module',
        imports: { '#own/*': './src/*', '#exact': { browser: './src/exact' } },
      }),
      'tsconfig.json': '{ "files": [], "references": [{ "path": "./tsconfig.app.json" }] }',
      'tsconfig.app.json': '{ /* A comment. */ "compilerOptions": { "paths": { "$ts/*": ["./src/*"] } } }',
      'node_modules/theme/package.json': JSON.stringify({
        exports: { './exported/*': './lib/*', './icons': './icons/a.qrc' },
      }),
      'node_modules/theme/icons/a.qrc': qrc('<file>a.txt</file>'),
      'src/aliased/a.qrc': qrc('<file>a.txt</file>'),
      'src/subpath.qrc': qrc('<file alias="a.txt">listed/a.txt</file>'),
      'main.js': `${Object.keys(IMPORTS)
        .map((name, index) => `import url${index} from '${name}';`)
        .join('\n')}
        globalThis.result = [${Object.keys(IMPORTS).map((_, index) => `url${index}`)}];`,
    };
    const aliases: Vite.Plugin = {
      name: 'aliases',
      config: ({ root }) => ({
        resolve: {
          alias: [
            { find: '@', replacement: join(root!, 'src') },
            { find: '@root', replacement: '/src' },
            { find: '@whole', replacement: join(root!, 'src/whole') },
            { find: /^~(.*)/, replacement: join(root!, 'src/$1') },
            { find: /^anchored$/, replacement: './src/anchored' },
            { find: 'renamed', replacement: 'theme' },
            { find: 'custom', replacement: 'src', customResolver: (id) => join(root!, id) },
            { find: '@icons', replacement: join(root!, 'src/aliased/a.qrc') },
          ],
        },
      }),
    };

    async function expectEach(site: { url: string }) {
      const urls: string[] = await resultOf(site, '/');
      const bundles = urls.map(async (url) => filesIn(await (await fetch(new URL(url, site.url))).arrayBuffer()));
      expect((await Promise.all(bundles)).map((bundle) => bundle['/a.txt'])).toEqual(Object.values(IMPORTS));
    }

    test('in a build', async () => expectEach(await served(join(await build({ plugins: [aliases] }, files), 'dist'))));
    test('in dev', async () => expectEach(await dev({ plugins: [aliases] }, files)));
  });

  test('in dev, a worker and the server get a URL that works', async () => {
    const site = await dev({ base: '/base/' }, WORKER);
    const { built } = await resultOf(site, '/base/');
    expect(filesIn(await (await fetch(site.url + built)).arrayBuffer())).toEqual(BUNDLE);
    expect((await site.server.ssrLoadModule('/urls.js')).built).toBe(built);
  });

  test.each([
    ['by default', {}],
    ['with cors and headers', { cors: true, headers: { 'Cross-Origin-Resource-Policy': 'same-site' } }],
    ['without cors', { cors: false }],
  ])("the dev server's checks and headers apply %s", async (_, options) => {
    const { server, url } = await dev({ server: options });
    const urls = await server.ssrLoadModule('/urls.js');
    const ask = (path: string, method: string, headers = {}) =>
      new Promise<IncomingMessage>((resolve, reject) =>
        request(url + path, { method, headers }, (response) => resolve(response.resume()))
          .on('error', reject)
          .end(),
      );
    const answersAt = async (path: string) => {
      const responses = [
        await ask(path, 'GET', { origin: 'http://localhost:8000' }),
        await ask(path, 'GET', { origin: 'http://other.test' }),
        await ask(path, 'GET', { host: 'other.test' }),
        await ask(path, 'GET', { 'if-none-match': (await ask(path, 'HEAD')).headers.etag }),
      ];
      return responses.map(({ statusCode, headers }) => [
        statusCode,
        headers['access-control-allow-origin'],
        statusCode === 200 && headers['cross-origin-resource-policy'],
      ]);
    };
    expect(await answersAt(urls.built)).toEqual(await answersAt(urls.ready));
  });
});
