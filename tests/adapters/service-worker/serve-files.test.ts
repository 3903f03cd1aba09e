import { FsError, mount } from 'qvfs';
import { serveFiles, type ServeFilesOptions } from 'qvfs/service-worker';
import { expect, onTestFinished, test } from 'vitest';

async function setUp(options: ServeFilesOptions = {}) {
  const fs = await mount('site', { storage: 'memory' });
  onTestFinished(() => fs.close());
  fs.mkdir('/site/docs/bare', { recursive: true });
  const files = { 'index.html': 'home', 'docs/index.html': 'docs', 'digits.txt': '0123456789', empty: '' };
  for (const [name, text] of Object.entries(files)) fs.writeFileSync(`/site/${name}`, text);
  fs.writeFileSync('/site-secret', 'secret');
  const server = serveFiles(fs, { prefix: '/files/', root: '/site', ...options });
  const get = (path: string, headers = {}, method = 'GET') =>
    server(new Request(`https://app.test${path}`, { headers, method }));
  return { fs, server, get };
}

test('a file comes with its type and length, and locked down', async () => {
  const response = await (await setUp()).get('/files/digits.txt?v=1');
  expect([response.status, await response.text()]).toEqual([200, '0123456789']);
  expect(Object.fromEntries(response.headers)).toMatchObject({
    'content-type': 'text/plain; charset=utf-8',
    'content-length': '10',
    'content-security-policy': 'sandbox',
    'x-content-type-options': 'nosniff',
    'accept-ranges': 'bytes',
    'cache-control': 'no-cache',
  });
});

test('the sandbox can be widened or lifted, but not by accident', async () => {
  const policy = async (options: ServeFilesOptions) =>
    (await (await setUp(options)).get('/files/')).headers.get('content-security-policy');
  expect(await policy({ sandbox: 'allow-scripts' })).toBe('sandbox allow-scripts');
  expect(await policy({ sandbox: false })).toBeNull();
  expect(await policy({ headers: { 'content-security-policy': 'img-src *' } })).toBe('img-src *, sandbox');
});

test('a folder answers with its index, from a URL that ends in a slash', async () => {
  const { get } = await setUp();
  expect([await (await get('/files/')).text(), await (await get('/files/docs/')).text()]).toEqual(['home', 'docs']);
  expect((await get('/files/docs?a=1')).headers.get('location')).toBe('https://app.test/files/docs/?a=1');
  expect((await get('/files')).headers.get('location')).toBe('https://app.test/files/');
});

test.each(['a b#?.txt', '100%.txt', '日本語', 'a\\b', 'a+b', '__proto__', '%2F', 'x\ny'])(
  'the name %j',
  async (name) => {
    const { fs, get } = await setUp();
    fs.writeFileSync(`/site/${name}`, name);
    expect(await (await get(`/files/${encodeURIComponent(name)}`)).text()).toBe(name);
  },
);

test.each([
  ['/files/missing', 404],
  ['/files/docs/bare/', 404],
  ['/files/digits.txt/', 404],
  ['/files/..%2Fsite-secret', 404],
  ['/files/%2e%2e/site-secret', 404],
  ['/files/exit', 404],
  ['/files/loop', 404],
  ['/files/a%00', 404],
  [`/files/${'x'.repeat(300)}`, 404],
  ['/filesdigits.txt', 404],
  ['/files/%e0%', 400],
  ['/files/locked', 403],
  ['/files/inside', 200],
])('%s gives %d', async (path, status) => {
  const { fs, get } = await setUp();
  fs.symlink('../site-secret', '/site/exit');
  fs.symlink('loop', '/site/loop');
  fs.symlink('/site/digits.txt', '/site/inside');
  fs.writeFileSync('/site/locked', 'secret', { mode: 0o200 });
  const [response, head] = [await get(path), await get(path, {}, 'HEAD')];
  expect([response.status, head.status, head.body]).toEqual([status, status, null]);
  expect(await response.text()).not.toContain('secret');
});

test.each([
  ['bytes=2-4', 206, '234', 'bytes 2-4/10'],
  ['bytes=7-', 206, '789', 'bytes 7-9/10'],
  ['bytes=-2', 206, '89', 'bytes 8-9/10'],
  ['bytes=-99', 206, '0123456789', 'bytes 0-9/10'],
  ['bytes=9-99', 206, '9', 'bytes 9-9/10'],
  ['bytes=10-', 416, '', 'bytes */10'],
  ['bytes=-0', 416, '', 'bytes */10'],
  ['bytes=4-2', 200, '0123456789', null],
  ['bytes=0-1,4-5', 200, '0123456789', null],
  ['lines=1-2', 200, '0123456789', null],
])('Range: %s', async (range, status, text, contentRange) => {
  const response = await (await setUp()).get('/files/digits.txt', { range });
  const { headers } = response;
  expect([response.status, await response.text(), headers.get('content-range')]).toEqual([status, text, contentRange]);
  expect(Number(headers.get('content-length'))).toBe(text.length);
});

test('the ETag follows the contents, even at the same size and time', async () => {
  const { fs, get } = await setUp();
  const url = '/files/digits.txt';
  const etag = (await get(url)).headers.get('etag');
  const statuses = async () => [
    (await get(url, { 'if-none-match': `"other", W/${etag}` })).status,
    (await get(url, { 'if-range': etag, range: 'bytes=0-1' })).status,
  ];
  expect(await statuses()).toEqual([304, 206]);
  const { mtimeMs } = fs.stat('/site/digits.txt');
  fs.writeFileSync('/site/digits.txt', '9876543210');
  fs.setTimes('/site/digits.txt', { mtime: mtimeMs });
  expect(await statuses()).toEqual([200, 200]);
});

test('other methods are refused', async () => {
  const response = await (await setUp()).get('/files/digits.txt', {}, 'DELETE');
  expect([response.status, response.headers.get('allow')]).toEqual([405, 'GET, HEAD']);
});

test('it handles only what is below its prefix', async () => {
  const { server } = await setUp({ prefix: '/my files' });
  const paths = ['/my%20files', '/my%20files/a', '/my%20files2/a', '/'];
  expect(paths.map((path) => server.handles(new Request(`https://app.test${path}`)))).toEqual([
    true,
    true,
    false,
    false,
  ]);
});

test('a mount that failed or was closed is made again, once for all waiting requests', async () => {
  const [first, second] = [(await setUp()).fs, (await setUp()).fs];
  const mounts = [() => Promise.reject(new FsError('ENODEV', 'mount')), () => first, () => second];
  const server = serveFiles(() => mounts.shift()!());
  const status = async () => (await server(new Request('https://app.test/site/empty'))).status;
  expect([await status(), await status()]).toEqual([500, 200]);
  await first.close();
  expect([await Promise.all([status(), status()]), mounts.length]).toEqual([[200, 200], 0]);
});
