import { readdirSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { build, createServer, type InlineConfig } from 'vite';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { readRcc, writeRcc } from '../../../src/rcc/index.js';
import qvfs, { type QvfsPluginOptions } from '../../../src/tools/vite/index.js';
import { filesIn, filesOn, qrc, scratch, writeFiles } from '../cli/support.js';

const PROJECT = {
  'web/index.html': '<script type="module" src="/main.js"></script>',
  'web/main.js': `import a from '../desktop/app.qrc'; import b from './assets?rcc'; console.log(a, b);`,
  'web/assets/icons/save.svg': '<svg/>',
  'desktop/app.qrc': qrc('<file>texts/a.txt</file>'),
  'desktop/texts/a.txt': 'one',
};

function configFor(dir: string, config?: InlineConfig, options?: QvfsPluginOptions): InlineConfig {
  return { root: join(dir, 'web'), configFile: false, logLevel: 'silent', plugins: [qvfs(options)], ...config };
}

test.each([{ exclude: ['*.psd'] }, { root: '/app' }, { hiden: true }, { filetimes: true }, { compress: 9 }])(
  'the option %o is refused, as ignoring it would change the bundle',
  (options) => expect(() => qvfs(options as never)).toThrow(/^EINVAL: it has no option/),
);

describe('build', () => {
  async function built(dir: string, config?: InlineConfig, options?: QvfsPluginOptions) {
    await build(configFor(dir, config, options));
    const assets = join(dir, 'web/dist/assets');
    const names = readdirSync(assets).filter((name) => name.endsWith('.rcc'));
    const code = Object.entries(filesOn(assets)).flatMap(([name, text]) => (name.endsWith('.js') ? [text] : []));
    return { names, code: code.join(), bundles: names.map((name) => readFileSync(join(assets, name))) };
  }

  test('emits hashed bundles below the base', async () => {
    const { names, code, bundles } = await built(scratch(PROJECT), { base: '/base/' });
    expect(names).toEqual([expect.stringMatching(/^app-.{8}\.rcc$/), expect.stringMatching(/^assets-.{8}\.rcc$/)]);
    expect(bundles.map(filesIn)).toEqual([{ '/texts/a.txt': 'one' }, { '/icons/save.svg': '<svg/>' }]);
    for (const name of names) expect(code).toContain(`/base/assets/${name}`);
  });

  test('converts generated code', async () => {
    const source = readFileSync(new URL('../../fixtures/rcc-generated/pyqt5_rc.py', import.meta.url));
    const main = `import url from './app_rc.py?rcc'; console.log(url);`;
    const { bundles } = await built(scratch({ ...PROJECT, 'web/app_rc.py': source, 'web/main.js': main }));
    expect(bundles.map(filesIn)).toEqual([expect.objectContaining({ '/app/empty.bin': '' })]);
  });

  test('the hash follows contents, not times', async () => {
    const dir = scratch(PROJECT);
    const first = await built(dir);
    utimesSync(join(dir, 'desktop/texts/a.txt'), 5, 5);
    writeFiles(dir, { 'web/assets/icons/save.svg': '<svg></svg>' });
    const second = await built(dir);
    expect(second.names.map((name) => first.names.includes(name))).toEqual([true, false]);

    vi.stubEnv('SOURCE_DATE_EPOCH', '');
    onTestFinished(() => void vi.unstubAllEnvs());
    const { bundles } = await built(dir, {}, { fileTimes: true, formatVersion: 2 });
    expect(readRcc(bundles[0]!)).toMatchObject({ formatVersion: 2, entries: [{}, { lastModified: new Date(5000) }] });
  });

  test('finds aliases, packages, ready bundles and the imports of workers', async () => {
    const dir = scratch({
      ...PROJECT,
      'web/main.js': `import a from '@/assets?rcc'; import b from 'theme/dark?rcc'; import c from './ready.rcc';
        console.log(a, b, c, new Worker(new URL('./worker.js', import.meta.url), { type: 'module' }));`,
      'web/worker.js': `import url from '../desktop/app.qrc'; console.log(url);`,
      'web/ready.rcc': writeRcc([{ path: 'ready', data: 'x'.repeat(5000) }], { compression: 'none' }),
      'node_modules/theme/dark/a.css': 'a {}',
    });
    const { bundles } = await built(dir, { resolve: { alias: { '@': join(dir, 'web') } } });
    const paths = bundles.flatMap((bundle) => Object.keys(filesIn(bundle)));
    expect(paths).toEqual(['/texts/a.txt', '/icons/save.svg', '/a.css', '/ready']);
  });

  test('fails with the file and line', async () => {
    const dir = scratch({ ...PROJECT, 'desktop/app.qrc': qrc('<file>gone</file>') });
    await expect(built(dir)).rejects.toThrow(/app\.qrc:2: cannot find file 'gone'/);
  });
});

describe('dev', () => {
  async function start(dir: string, watch?: null) {
    const server = await createServer(
      configFor(dir, { base: '/base/', server: { host: '127.0.0.1', port: 0, watch } }),
    );
    onTestFinished(() => server.close());
    await server.listen();
    const get = (path: string) => fetch(new URL(path, server.resolvedUrls!.local[0]));
    /** Follows the nth import of a module, as a browser would. */
    const imported = async (index: number, module = 'main.js') => {
      const imports = [...(await (await get(module)).text()).matchAll(/from ["'](.*?)["']/g)];
      const response = await get(imports[index]![1]!);
      if (!response.ok) return response.status;
      const url = JSON.parse(/export default (".*?")/.exec(await response.text())![1]!);
      return filesIn(await (await get(url)).arrayBuffer());
    };
    const watching = (folder: string, name: string) =>
      expect.poll(() => server.watcher.getWatched()[join(dir, folder)], patiently).toContain(name);
    return { server, get, imported, watching };
  }
  const patiently = { timeout: 20_000 };

  test('asks to watch what it reads or misses, and rebuilds when it is told of a change there', async () => {
    const dir = scratch({ ...PROJECT, 'desktop/app.qrc': qrc('<file>late/b.txt</file>') });
    const { server, imported } = await start(dir, null);
    const add = vi.spyOn(server.watcher, 'add');
    const send = vi.spyOn(server.environments.client.hot, 'send');
    const change = (files: Record<string, string>, heardAt: string) => {
      writeFiles(dir, files);
      server.watcher.emit('all', 'change', join(dir, heardAt));
    };
    expect([await imported(0), await imported(1)]).toEqual([500, { '/icons/save.svg': '<svg/>' }]);
    expect(add.mock.calls.flat(2)).toContain(join(dir, 'desktop/late'));
    change({ 'desktop/late/b.txt': 'b' }, 'desktop/late');
    expect(send.mock.calls).toContainEqual([{ type: 'full-reload' }]);
    expect(await imported(0)).toEqual({ '/late/b.txt': 'b' });

    expect(add.mock.calls.flat(2)).toContain(join(dir, 'desktop/late/b.txt'));
    change({ 'desktop/late/b.txt': 'two' }, 'desktop/late/b.txt');
    expect(await imported(0)).toEqual({ '/late/b.txt': 'two' });
    rmSync(join(dir, 'web/assets/icons'), { recursive: true });
    change({ 'web/assets/new/deep/b.txt': 'b' }, 'web/assets/new');
    expect(await imported(1)).toEqual({ '/new/deep/b.txt': 'b' });
  });

  /** A real watcher starts and reports in its own time. */
  const withRealWatcher = test.runIf(process.env.QVFS_LONG);

  withRealWatcher('rebuilds when a listed file outside the root changes', async () => {
    const dir = scratch(PROJECT);
    const { imported, watching } = await start(dir);
    expect(await imported(0)).toEqual({ '/texts/a.txt': 'one' });
    await watching('desktop/texts', 'a.txt');
    writeFiles(dir, { 'desktop/texts/a.txt': 'two' });
    await expect.poll(() => imported(0), patiently).toEqual({ '/texts/a.txt': 'two' });
  });

  withRealWatcher('rebuilds when a folder gains or loses a file', async () => {
    const dir = scratch(PROJECT);
    const { imported, watching } = await start(dir);
    expect(await imported(1)).toEqual({ '/icons/save.svg': '<svg/>' });
    await watching('web/assets/icons', 'save.svg');
    writeFiles(dir, { 'web/assets/new/deep/b.txt': 'b' });
    await expect.poll(() => imported(1), patiently).toHaveProperty(['/new/deep/b.txt']);
    rmSync(join(dir, 'web/assets/icons'), { recursive: true });
    await expect.poll(() => imported(1), patiently).toEqual({ '/new/deep/b.txt': 'b' });
  });

  withRealWatcher('reloads the page once a missing file appears', async () => {
    const dir = scratch({ ...PROJECT, 'desktop/app.qrc': qrc('<file>late/b.txt</file>') });
    const { server, imported } = await start(dir);
    expect(await imported(0)).toBe(500);
    const send = vi.spyOn(server.environments.client.hot, 'send');
    // The watcher gives no sign of when it has started to wait for a missing name.
    const createAgain = () => {
      rmSync(join(dir, 'desktop/late'), { recursive: true, force: true });
      writeFiles(dir, { 'desktop/late/b.txt': 'b' });
      return send.mock.calls;
    };
    await expect.poll(createAgain, { ...patiently, interval: 300 }).toContainEqual([{ type: 'full-reload' }]);
    expect(await imported(0)).toEqual({ '/late/b.txt': 'b' });
  });

  test('serves inline scripts and server-side imports', async () => {
    const page = `<script type="module">import url from './assets?rcc'; console.log(url);</script>`;
    const { server, get, imported } = await start(
      scratch({ ...PROJECT, 'web/index.html': page, 'web/url.js': `export { default } from './assets?rcc';` }),
    );
    const script = /src="([^"]*html-proxy[^"]*)"/.exec(await (await get('')).text())![1]!;
    expect(await imported(0, script.replace('&amp;', '&'))).toEqual({ '/icons/save.svg': '<svg/>' });
    expect((await server.ssrLoadModule('/url.js')).default).toMatch(/^\/base\/@qvfs\/\w+\/assets-\w+\.rcc$/);
  });

  test('bundles nothing just because a URL names it', async () => {
    const dir = scratch({ ...PROJECT, 'private/key.txt': 'secret' });
    const { get } = await start(dir);
    for (const url of [
      `@fs${dir}/private?rcc`,
      `@id/${dir}/private?rcc`,
      'assets?rcc',
      `@fs${dir}/desktop/app.qrc?import`,
    ]) {
      expect(await (await get(url)).text()).not.toContain('@qvfs');
    }
  });
});
