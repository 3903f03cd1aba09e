import { createHash } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { launch, serve } from '../support/browser.js';
import { flat, zlibFile } from './craft.js';
import { bundle } from './fixtures.js';
import type * as Page from './load-resource.page.js';

const [a, b] = [bundle('overlay-a.qt6'), bundle('overlay-b.qt6')];
const sri = (bytes: Uint8Array, algorithm = 'sha384') =>
  `${algorithm}-${createHash(algorithm).update(bytes).digest('base64')}`;
const answer =
  (status: number, body?, headers = {}) =>
  (_, response) =>
    response.writeHead(status, headers).end(body);
const html = answer(200, '<!doctype html><title>App</title>', { 'Content-Type': 'text/html' });

/** Sends half of a bundle, and leaves the rest to `finish`. */
const inHalves = (bytes: Uint8Array, finish) => (_, response) => {
  response
    .writeHead(200, { 'Content-Length': bytes.length, 'Content-Type': 'image/png' })
    .write(bytes.subarray(0, 100));
  setTimeout(() => finish(response, bytes.subarray(100)), 200);
};
const slowly = (bytes: Uint8Array) => inHalves(bytes, (response, rest) => response.end(rest));
const cutOff = inHalves(b, (response) => response.destroy());

let site, browser, tab;
const open = async () => (tab = await browser.open<typeof Page>(site, '/'));
const load = (path: string, route, options = {}) => {
  site.routes.set(path, route);
  return tab.call.load(path, options);
};

beforeAll(async () => {
  const folder = fileURLToPath(new URL('../fixtures/rcc', import.meta.url));
  site = await serve({ page: new URL('./load-resource.page.ts', import.meta.url), folder });
  browser = await launch();
  await open();
});
afterAll(async () => {
  await browser?.close();
  await site?.stop();
});

test("Qt's scenarios hold in the browser, on IndexedDB", async () => {
  const { checked, failures, skipped } = await tab.call.playScenarios();
  expect({ failures, skipped }).toEqual({ failures: [], skipped: [] });
  expect(checked).toBeGreaterThan(1000);
});

test('progress runs up to the length', async () => {
  const { text, progress } = await load('/slow.rcc', slowly(a));
  expect(text).toBe('A\n');
  expect(progress[0].total).toBe(a.length);
  expect(progress.at(-1)).toEqual({ loaded: a.length, total: a.length });
});

test('gzip works whether or not the server declares it', async () => {
  const packed = gzipSync(a);
  expect(await load('/a.rcc.gz', packed)).toMatchObject({ text: 'A\n' });
  const declared = answer(200, packed, { 'Content-Encoding': 'gzip', 'Content-Length': packed.length });
  const { text, progress } = await load('/declared.rcc', declared);
  expect([text, progress[0].total, progress.at(-1).total]).toEqual(['A\n', undefined, a.length]);
});

test('bundles rank as they were asked for, not as they arrive', async () => {
  site.routes.set('/slow.rcc', slowly(a)).set('/fast.rcc', b);
  const outcome = await tab.call.loadTogether('/slow.rcc', '/fast.rcc', '/none.rcc');
  expect(outcome).toEqual({ results: [true, true, false], text: 'A\n', unregistered: true });
});

test.each([
  ['a 404', answer(404, '<html>'), {}, 'ENOENT', /404/],
  ['a 403', answer(403), {}, 'EACCES', /403/],
  ['a 204', answer(204), {}, 'EBADMSG', /empty/],
  ['an HTML fallback', html, { integrity: sri(a) }, 'EBADMSG', /HTML/],
  ['a broken connection', cutOff, {}, 'EIO', /cut off/],
  ['an abort', inHalves(a, () => undefined), { abortOnProgress: true }, 'ECANCELED', /canceled/],
  ['another hash', b, { integrity: sri(a) }, 'EBADMSG', /integrity/],
  ['only a weaker hash that matches', b, { integrity: `${sri(b, 'sha256')} ${sri(a)}` }, 'EBADMSG', /integrity/],
  ['no usable hash', a, { integrity: 'md5-abc' }, 'EINVAL', /integrity/],
  [
    'a declared length past the limit',
    inHalves(a, () => undefined),
    { limits: { maxBundleSize: 200 } },
    'EFBIG',
    /maxBundleSize/,
  ],
  [
    'an endless body',
    (_, response) => response.write(new Uint8Array(1e5)),
    { limits: { maxBundleSize: 200 } },
    'EFBIG',
    /maxBundleSize/,
  ],
])('%s is named, and registers nothing', async (name, route, options, code, words) => {
  const path = `/${name.replaceAll(' ', '-')}.rcc`;
  const outcome = await load(path, route, options);
  expect(outcome).toMatchObject({ name: 'FsError', code, text: '', message: expect.stringMatching(words) });
  expect(outcome.message).toContain(`loadResource '${path}'`);
});

test('any one of the strongest hashes may match', async () => {
  expect(await load('/a.rcc', a, { integrity: `${sri(b)} ${sri(a)}?option` })).toMatchObject({ text: 'A\n' });
});

describe('the cache', () => {
  const cache = { cache: true, stallTimeout: Infinity };

  test.each([
    ['ETag', 'if-none-match', ['"a"', '"b"']],
    ['Last-Modified', 'if-modified-since', ['Mon, 01 Jan 2024 00:00:00 GMT', 'Tue, 02 Jan 2024 00:00:00 GMT']],
  ])('revalidates by %s', async (header, condition, [first, second]) => {
    const statuses = [];
    const route = (bytes, version) => (request, response) => {
      statuses.push(request.headers[condition] === version ? 304 : 200);
      response.writeHead(statuses.at(-1), { [header]: version, 'Cache-Control': 'no-store' }).end(bytes);
    };
    const texts = [];
    for (const step of [route(a, first), route(a, first), route(b, second), route(b, second)]) {
      texts.push((await load(`/${header}.rcc`, step, cache)).text);
    }
    expect(texts).toEqual(['A\n', 'A\n', 'B\n', 'B\n']);
    expect(statuses).toEqual([200, 304, 200, 304]);
  });

  describe('behind a redirect', () => {
    const redirect = (location: string) => answer(302, '', { location });
    /** Like most file servers, this goes by the date alone, and refuses a preflight. */
    const file = (bytes, modified: string) => (request, response) => {
      const current = new Date(request.headers['if-modified-since']) >= new Date(modified);
      const headers = { 'Last-Modified': new Date(modified).toUTCString(), 'Access-Control-Allow-Origin': '*' };
      response.writeHead(request.method !== 'GET' ? 405 : current ? 304 : 200, headers).end(bytes);
    };
    const files = { '/newer.rcc': file(a, '2024-02-01'), '/older.rcc': file(b, '2024-01-01') };

    test.each(['another origin', 'this origin'])('follows each change of the target on %s', async (where) => {
      const cdn = await serve({ routes: files });
      onTestFinished(() => cdn.stop());
      for (const [path, route] of Object.entries(files)) site.routes.set(path, route);
      const origin = where === 'this origin' ? site.url : cdn.url;
      const steps = [
        [files['/newer.rcc'], 'A\n'],
        [redirect(`${origin}/older.rcc`), 'B\n'],
        [redirect(`${origin}/newer.rcc`), 'A\n'],
        [redirect(`${origin}/newer.rcc`), 'A\n'],
        [files['/older.rcc'], 'B\n'],
      ];
      for (const [route, text] of steps) {
        const outcome = await load(`/${where.replace(' ', '-')}.rcc`, route, { ...cache, localeNumbering: 'qt6' });
        expect(outcome).toMatchObject({ text, warnings: [] });
      }
    });
  });

  test('keeps a good copy through every kind of bad download', async () => {
    await load('/kept.rcc', a, cache);
    const damaged = flat([zlibFile('both.txt', 'too long', 2)]);
    for (const route of [html, cutOff, b.subarray(0, 200), damaged, answer(404), answer(503)]) {
      const outcome = await load('/kept.rcc', route, cache);
      expect(outcome).toMatchObject({ text: 'A\n', warnings: [expect.stringContaining('offline copy')] });
    }
    expect(await load('/kept.rcc', slowly(b), { ...cache, abortOnProgress: true })).toMatchObject({
      code: 'ECANCELED',
    });
    expect(await load('/kept.rcc', html, cache)).toMatchObject({ text: 'A\n' });
  });

  test('holds its copy to the hash, and asks nobody if that matches', async () => {
    await load('/pinned.rcc', a, cache);
    expect(await load('/pinned.rcc', html, { ...cache, integrity: sri(a) })).toMatchObject({
      text: 'A\n',
      warnings: [],
    });
    expect(await load('/pinned.rcc', html, { ...cache, integrity: sri(b) })).toMatchObject({ code: 'EBADMSG' });
    expect(await load('/pinned.rcc', b, { ...cache, integrity: sri(b) })).toMatchObject({ text: 'B\n' });
  });

  test('serves after a restart with the server gone, only if asked, until it is cleared', async () => {
    await load('/one.rcc', a, cache);
    await load('/two.rcc', b, cache);
    await load('/plain.rcc', a);
    await browser.restart();
    await open();
    await site.stop();
    const offline = async (path, options = cache) => (await tab.call.load(path, options)).text;
    expect([await offline('one.rcc#x'), await offline('/one.rcc', {}), await offline('/plain.rcc')]).toEqual([
      'A\n',
      '',
      '',
    ]);
    await tab.call.clearResourceCache('/one.rcc');
    expect([await offline('/one.rcc'), await offline('/two.rcc')]).toEqual(['', 'B\n']);
    await tab.call.clearResourceCache();
    expect(await tab.call.load('/two.rcc', cache)).toMatchObject({ code: 'EIO', text: '' });
    await site.start();
  });

  test('does not stand in the way when storage is full', async () => {
    await tab.call.refuseWrites();
    const outcome = await load('/full.rcc', a, cache);
    expect(outcome).toMatchObject({ text: 'A\n', warnings: [expect.stringContaining('no offline copy')] });
    expect(tab.errors).toEqual([]);
  });
});
