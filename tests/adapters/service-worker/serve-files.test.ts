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

const MODIFIED = 'Sun, 06 Nov 1994 08:49:37 GMT';
const [EARLIER, LATER] = [MODIFIED.replace('37', '36'), MODIFIED.replace('37', '38')];

test.each<[Record<string, string>, number]>([
  [{ 'if-match': 'TAG' }, 200],
  [{ 'if-match': '"a,b", TAG' }, 200],
  [{ 'if-match': '*' }, 200],
  [{ 'if-match': 'W/TAG' }, 412],
  [{ 'if-match': '"a,*,b"' }, 412],
  [{ 'if-none-match': '*' }, 304],
  [{ 'if-none-match': '"a,*,b"' }, 200],
  [{ 'if-unmodified-since': MODIFIED }, 200],
  [{ 'if-unmodified-since': EARLIER }, 412],
  [{ 'if-unmodified-since': '1' }, 200],
  [{ 'if-modified-since': MODIFIED }, 304],
  [{ 'if-modified-since': LATER }, 304],
  [{ 'if-modified-since': EARLIER }, 200],
  [{ 'if-modified-since': 'Sunday, 06-Nov-94 08:49:37 GMT' }, 304],
  [{ 'if-modified-since': 'Sunday, 06-Nov-94 08:49:36 GMT' }, 200],
  [{ 'if-modified-since': 'Sun Nov  6 08:49:37 1994' }, 304],
  [{ 'if-modified-since': '2020-01-01' }, 200],
  [{ 'if-modified-since': 'Mon, 31 Feb 2020 00:00:00 GMT' }, 200],
  [{ 'if-modified-since': `${LATER}, ${LATER}` }, 200],
  [{ 'if-match': 'TAG', 'if-unmodified-since': EARLIER }, 200],
  [{ 'if-none-match': '"other"', 'if-modified-since': LATER }, 200],
  [{ 'if-none-match': 'TAG', 'if-modified-since': EARLIER }, 304],
  [{ 'if-match': '"other"', 'if-none-match': 'TAG' }, 412],
  [{ 'if-none-match': 'TAG', range: 'bytes=99-' }, 304],
  [{ 'if-range': MODIFIED, range: 'bytes=0-1' }, 206],
  [{ 'if-range': LATER, range: 'bytes=0-1' }, 200],
  [{ 'if-range': 'W/TAG', range: 'bytes=0-1' }, 200],
  [{ 'if-range': '"other"', range: 'bytes=99-' }, 200],
])('%j gives %d, as RFC 9110 says', async (conditions, status) => {
  const { fs, get } = await setUp();
  const url = '/files/digits.txt';
  fs.setTimes('/site/digits.txt', { mtime: Date.parse(MODIFIED) + 500 });
  const etag = (await get(url)).headers.get('etag')!;
  const headers = Object.entries(conditions).map(([name, value]) => [name, value.replace('TAG', etag)]);
  // Ranges are defined for GET alone.
  const statuses = [(await get(url, headers)).status, (await get(url, headers, 'HEAD')).status];
  expect(statuses).toEqual([status, status === 206 ? 200 : status]);
});

test('conditions hide no failure, no date is in the future, and an empty file has an end', async () => {
  const { fs, get } = await setUp();
  fs.chmod('/site/digits.txt', 0);
  fs.setTimes('/site/empty', { mtime: 4e15 });
  expect((await get('/files/digits.txt', { 'if-none-match': '*' })).status).toBe(403);
  expect((await get('/files/missing', { 'if-match': '*' })).status).toBe(404);
  const { status, headers } = await get('/files/empty', { range: 'bytes=-5' });
  expect([status, headers.get('last-modified')]).toEqual([200, headers.get('date')]);
});

test.each([
  ['a.html', '<META CHARSET=Shift_JIS>', 'text/html; charset=shift_jis'],
  ['a.html', `<meta content='text/html; charset=koi8-r' http-equiv="Content-Type">`, 'text/html; charset=koi8-r'],
  ['a.html', '<meta name="about" content="charset=koi8-r">', 'text/html; charset=utf-8'],
  ['a.html', '<script>"<meta charset=gbk>"</script>', 'text/html; charset=utf-8'],
  ['a.html', '<meta charset="x\r\nset-cookie: a"><meta charset="big5">', 'text/html; charset=big5'],
  ['a.html', '<meta charset="utf-16">', 'text/html; charset=utf-8'],
  ['a.html', '\xef\xbb\xbf<meta charset="gbk">', 'text/html; charset=utf-8'],
  ['a.css', '@charset "iso-8859-15";', 'text/css; charset=iso-8859-15'],
  ['a.xml', `<?xml version="1.0" encoding='ISO-8859-2'?>`, 'text/xml; charset=iso-8859-2'],
  ['a.svg', '<?xml version="1.0" encoding="ISO-8859-2"?>', 'image/svg+xml'],
  ['a.py', '#!/bin/python\r\n# -*- coding: latin-1 -*-', 'text/plain; charset=windows-1252'],
  ['a.csv', '\xfe\xff\0a', 'text/csv; charset=utf-16be'],
  ['a.txt', '<meta charset="gbk">', 'text/plain; charset=utf-8'],
  ['a.txt', 'caf\xe9', 'text/plain'],
])('%s that opens with %j is %s, in a part of it too', async (name, contents, type) => {
  const { fs, get } = await setUp();
  fs.writeFileSync(`/site/${name}`, Buffer.from(contents, 'latin1'));
  const url = `/files/${name}`;
  const responses = [await get(url), await get(url, {}, 'HEAD'), await get(url, { range: 'bytes=-1' })];
  expect(responses.map(({ headers }) => headers.get('content-type'))).toEqual([type, type, type]);
});

test('long UTF-8 is known wherever its characters fall', async () => {
  const { fs, get } = await setUp();
  fs.writeFileSync('/site/a.txt', '日'.repeat(50_000));
  expect((await get('/files/a.txt')).headers.get('content-type')).toBe('text/plain; charset=utf-8');
});

test('?download gives an attachment whose name stays text', async () => {
  const { fs, get } = await setUp();
  const name = 'a"\\\r\n;%\'é🌍.txt';
  fs.writeFileSync(`/site/docs/${name}`, 'x');
  const disposition = async (url: string) => (await get(url)).headers.get('content-disposition');
  expect(await disposition(`/files/docs/${encodeURIComponent(name)}?v=1&download`)).toBe(
    `attachment; filename="a______'__.txt"; filename*=UTF-8''a%22%5C%0D%0A%3B%25%27%C3%A9%F0%9F%8C%8D.txt`,
  );
  expect([await disposition('/files/empty?downloads'), await disposition('/files/gone?download')]).toEqual([
    null,
    null,
  ]);
});

test('only what a player opens keeps its origin, and never together with scripts', async () => {
  const { fs, get } = await setUp({ sandbox: 'allow-scripts allow-forms' });
  const policies = [];
  for (const name of ['a.mp4', 'a.svg']) {
    fs.writeFileSync(`/site/${name}`, '');
    policies.push((await get(`/files/${name}`)).headers.get('content-security-policy'));
  }
  expect(policies).toEqual(['sandbox allow-forms allow-same-origin', 'sandbox allow-scripts allow-forms']);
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
