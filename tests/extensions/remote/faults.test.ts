import { mount } from 'qvfs';
import { remoteFolder } from 'qvfs/remote';
import { describe, expect, test } from 'vitest';
import { outcome } from '../../storage/helpers.js';
import { packBytes } from '../../storage/stores.js';
import { type Host, newHost, OFFLINE, textOf, textsIn, updated } from './host.js';

const FILES = { '/file': textOf('file', 900) };
const PAGE = '<!DOCTYPE html><title>My app</title>';

const endless: Host['fault'] = (response) => {
  const chunk = Buffer.alloc(1 << 20, '{');
  const fill = () => {
    while (response.write(chunk));
  };
  response.on('drain', fill);
  fill();
};

/** With what a read of a file says, and what an update says. */
const FAULTS: Record<string, [Host['fault'], RegExp, RegExp?]> = {
  'no connection': [OFFLINE, /^ENETUNREACH: .*cannot be reached/],
  'a 404': [(response) => response.writeHead(404).end(PAGE), /^ENOLINK: the server answered HTTP 404/],
  'a 500': [(response) => response.writeHead(500).end(), /^ENOLINK: the server answered HTTP 500/],
  'an HTML page': [(response) => response.end(PAGE), /^EBADMSG: .*an HTML/],
  'a cut connection': [
    (response, bytes) =>
      response
        .writeHead(200, { 'content-length': bytes.length })
        .write(bytes.subarray(0, 50), () => response.socket!.end()),
    /^ENETUNREACH: .*cut off/,
  ],
  'a short answer': [
    (response, bytes) => response.end(bytes.subarray(0, 50)),
    /^EBADMSG: .*too few bytes/,
    /^EBADMSG: .*cut off/,
  ],
  'a wrong answer': [(response, bytes) => response.end(bytes.toReversed()), /^EBADMSG: .*other bytes/, /^EBADMSG/],
  'an answer without end': [endless, /^EBADMSG: .*other bytes/, /^EFBIG/],
};

test.each(Object.entries(FAULTS))(
  '%s gives a clear error, and stores nothing',
  async (_, [fault, ofRead, ofUpdate = ofRead]) => {
    const { host, store, fs, assets } = await updated(FILES);
    const before = [packBytes(store), store.log.size];
    host.fault = fault;
    await expect(fs.readFile('/assets/file')).rejects.toThrow(ofRead);
    await expect(assets.download()).rejects.toThrow(ofRead);
    await expect(assets.update()).rejects.toThrow(ofUpdate);
    await expect(remoteFolder(fs, '/new', host.index).update()).rejects.toThrow(/update '\/new'$/);
    expect([packBytes(store), store.log.size, fs.exists('/new')]).toEqual([...before, false]);
    host.fault = undefined;
    expect(await textsIn(fs)).toEqual(FILES);
  },
);

test.each<[string, Host['fault']]>([
  ['before it answers', () => {}],
  ['in the middle', (response, bytes) => response.write(bytes.subarray(0, 50))],
])('a server that stalls %s gives ETIMEDOUT', async (_, fault) => {
  const { host, fs } = await updated(FILES);
  const assets = host.folderIn(fs, { timeout: 20 });
  host.fault = fault;
  const outcomes = await Promise.all([fs.readFile('/assets/file'), assets.download(), assets.update()].map(outcome));
  expect([outcomes, await assets.status()]).toEqual([Array(3).fill('ETIMEDOUT'), { here: 0, total: 900 }]);
});

test('an update can be stopped while it waits', async () => {
  const { host, assets } = await updated(FILES);
  const controller = new AbortController();
  host.fault = () => controller.abort();
  expect(await outcome(assets.update({ signal: controller.signal }))).toBe('ECANCELED');
});

test('an index that leads out of the folder changes nothing', async () => {
  const { host, fs, assets } = await updated(FILES);
  host.publish({ '/../home/user/planted': 'text' });
  expect([await outcome(assets.update()), fs.list('/home/user')]).toEqual(['EBADMSG', []]);
});

test("an app's headers go with every request of its mount, and are not stored", async () => {
  const { host, store, fs, newTab } = await updated({});
  host.publish({ '/a': textOf('a', 1000), '/b': textOf('b', 1000) });
  let count = 0;
  await host.folderIn(fs, { headers: () => ({ authorization: `secret ${++count}` }) }).update();
  host.folderIn(fs);
  await fs.readFile('/assets/a');
  await (await newTab()).readFile('/assets/b');
  expect(host.headers.slice(1).map(({ authorization }) => authorization)).toEqual(['secret 1', 'secret 2', undefined]);
  const stored = [...store.log.values(), ...[...store.packs.values()].map(({ data }) => data)];
  expect(Buffer.concat(stored).includes('secret')).toBe(false);
});

describe('bad arguments', () => {
  test('are refused by remoteFolder', async () => {
    const fs = await mount('app', { storage: 'memory' });
    const { index } = await newHost();
    const calls: unknown[][] = [
      [{}, '/assets', index],
      [fs, 7, index],
      [fs.snapshot(), '/assets', index],
      ...[undefined, '', '/relative/index.json', 'data:,{}', index.replace('//', '//me:pw@')].map((url) => [
        fs,
        '/assets',
        url,
      ]),
      ...[{ headers: { 'a b': 'c' } }, { credentials: 'all' }, { timeout: 0 }, { header: {} }, { exclude: 'a' }].map(
        (options) => [fs, '/assets', index, options],
      ),
    ];
    for (const args of calls)
      expect(await outcome(() => (remoteFolder as (...args: unknown[]) => unknown)(...args))).toBe('EINVAL');
  });

  test('are refused by its calls, which then evict nothing', async () => {
    const { fs, assets } = await updated(FILES);
    await assets.download();
    fs.symlink('/home', '/assets/link');
    const evict = assets.evict as (...args: unknown[]) => Promise<void>;
    const calls = [
      [{ paths: ['/other'] }],
      [null],
      [[undefined]],
      ['/', { dryRun: true }],
      ['..'],
      ['/link'],
      [''],
      ['/missing'],
      [[]],
    ];
    const outcomes = await Promise.all(calls.map((args) => outcome(evict(...args))));
    expect(outcomes).toEqual([...Array(6).fill('EINVAL'), 'ENOENT', 'ENOENT', 'ok']);
    expect(await assets.status()).toEqual({ here: 900, total: 900 });
  });
});
