import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build, createServer, type InlineConfig } from 'vite';
import { describe, expect, onTestFinished, test } from 'vitest';
import { piecePath } from '../../../src/extensions/remote/format/release.js';
import qvfs, { type QvfsPluginOptions } from '../../../src/tools/vite/index.js';
import { qrc, qvfs as command, scratch, writeFiles } from '../cli/support.js';
import { fingerprintOf, piecesIn, publishedIn, sha256 } from '../publish/support.js';

const PROJECT = {
  'package.json': '{}',
  'index.html': '<script type="module" src="/main.js"></script>',
  'main.js': 'console.log(1);',
  'assets/a.txt': 'one',
  'assets/index.json': '"mine"',
  'app.qrc': qrc('<file alias="b.txt">assets/a.txt</file>'),
};

function configFor(root: string, publish: QvfsPluginOptions['publish'], config?: InlineConfig): InlineConfig {
  return { root, configFile: false, logLevel: 'silent', plugins: [qvfs({ publish })], ...config };
}

test.each([
  [true, 'must be an object'],
  [{ output: 'x' }, 'input must name'],
  [{ input: 'a', output: '../x' }, 'below outDir'],
  [{ input: 'a', ignore: ['*.psd'] }, 'use exclude'],
  [{ input: 'a', exclude: [/x/] }, 'exclude takes strings'],
  [['one/assets', { input: 'b', output: '/assets/' }], "two inputs have the output 'assets'"],
])('publish: %o is refused', (publish, message) => {
  expect(() => qvfs({ publish } as never)).toThrow(message);
});

describe('build', () => {
  test('writes what the command does', async () => {
    const root = scratch(PROJECT);
    await build(configFor(root, [{ input: 'assets', output: 'data/all' }, 'app.qrc']));
    command(['publish', join(root, 'assets'), '-o', join(root, 'by-command')]);
    expect(fingerprintOf(join(root, 'dist/data/all'))).toEqual(fingerprintOf(join(root, 'by-command')));
    expect(publishedIn(join(root, 'dist/app'))).toEqual({ '/b.txt': 'one' });
  });

  test('keeps earlier pieces although Vite empties its folder, until prune', async () => {
    const root = scratch(PROJECT);
    const output = join(root, 'dist/assets');
    await build(configFor(root, 'assets'));
    writeFiles(root, { 'assets/a.txt': 'two' });
    await build(configFor(root, 'assets'));
    expect(piecesIn(output)).toHaveLength(2);
    await build(configFor(root, { input: 'assets', prune: true }, { build: { emptyOutDir: false } }));
    expect([piecesIn(output).length, publishedIn(output)['/a.txt']]).toEqual([1, 'two']);
  });

  test("leaves out Vite's own folders, and does nothing in a server build", async () => {
    const root = scratch(PROJECT);
    const publish = { input: '.', output: 'all', hidden: true, exclude: ['*.*', '!.vite'] };
    await build(configFor(root, publish, { build: { ssr: 'main.js' } }));
    expect(existsSync(join(root, 'dist/all'))).toBe(false);
    for (let round = 0; round < 2; round++) await build(configFor(root, publish));
    expect(publishedIn(join(root, 'dist/all'))).toEqual({ '/assets': null });
  });

  test('fails for a missing input, and rather than replace an index.json of the app', async () => {
    const root = scratch({ ...PROJECT, 'public/assets/index.json': '"public"' });
    await expect(build(configFor(root, 'gone'))).rejects.toThrow('gone: no such file or folder');
    await expect(build(configFor(root, 'assets'))).rejects.toThrow('qvfs publish did not write this');
    expect(readFileSync(join(root, 'dist/assets/index.json'), 'utf8')).toBe('"public"');
  });
});

describe('dev', () => {
  async function start(root: string, publish: QvfsPluginOptions['publish']) {
    const config = { base: '/base/', server: { host: '127.0.0.1', port: 0, watch: null } };
    const server = await createServer(configFor(root, publish, config));
    onTestFinished(() => server.close());
    await server.listen();
    return (path: string, headers = {}) => fetch(new URL(path, server.resolvedUrls!.local[0]), { headers });
  }
  const pieceOf = (text: string) => piecePath(sha256(Buffer.from(text)).digest('hex'));

  test('serves the files as they are at each request for the index, and the earlier pieces', async () => {
    const root = scratch(PROJECT);
    const get = await start(root, 'assets');
    const paths = async () => (await (await get('assets/index.json?fresh')).json()).entries.map(([path]) => path);
    expect(await paths()).toEqual(['/a.txt', '/index.json']);
    rmSync(join(root, 'assets/a.txt'));
    writeFiles(root, { 'assets/new/b.txt': 'b' });
    expect(await paths()).toEqual(['/index.json', '/new', '/new/b.txt']);
    for (const text of ['one"mine"', '"mine"b']) expect(await (await get(`assets/${pieceOf(text)}`)).text()).toBe(text);
    expect((await get(`assets/${pieceOf('other')}`)).status).toBe(404);
    expect(await (await get('assets/new/b.txt')).text()).toBe('b');
  });

  test("keeps to Vite's rules for other origins, and recovers from a missing input", async () => {
    const root = scratch(PROJECT);
    const get = await start(root, { input: 'late', output: 'my data' });
    expect((await get('my data/index.json')).status).toBe(500);
    writeFiles(root, { 'late/a': 'a' });
    const allowed = async (origin: string) => {
      const { status, headers } = await get('my data/index.json', { origin });
      return [status, headers.get('content-type'), headers.get('access-control-allow-origin')];
    };
    expect(await allowed('http://localhost:8000')).toEqual([200, 'application/json', 'http://localhost:8000']);
    expect(await allowed('http://other.test')).toEqual([200, 'application/json', null]);
  });
});
