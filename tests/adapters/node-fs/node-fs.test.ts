import { once } from 'node:events';
import { finished } from 'node:stream/promises';
import { FsError, mount } from 'qvfs';
import { createNodeFs, type NodeFs } from 'qvfs/fs';
import readableStream from 'readable-stream';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import { open as openWithoutSyncReads } from '../../storage/stores.js';
import type { Fs } from './like-node/scene.js';
import { behavesLikeNode } from './like-node/suite.js';

async function setUp() {
  const core = await mount('node-fs', { storage: 'memory' });
  onTestFinished(() => core.close());
  return { core, fs: createNodeFs(core) };
}

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

describe('like Node', () => {
  behavesLikeNode(async () => {
    const { fs } = await setUp();
    return { fs: fs as unknown as Fs, root: '/tmp' };
  });
});

describe('beyond Node', () => {
  test('where contents are not at hand, synchronous reads say to preload, and then see later changes too', async () => {
    const core = await openWithoutSyncReads(new MemoryStore());
    onTestFinished(() => core.close());
    const fs = createNodeFs(core);
    await fs.promises.writeFile('/tmp/a', 'one');
    expect(() => fs.readFileSync('/tmp/a')).toThrow(/^EAGAIN: .*preload/);
    await core.preload('/tmp');
    await fs.promises.appendFile('/tmp/a', new Blob([' two']));
    await fs.promises.writeFile('/home/b', 'three');
    await fs.promises.mkdir('/tmp/new');
    await fs.promises.writeFile('/tmp/new/c', 'four');
    expect([fs.readFileSync('/tmp/a', 'utf8'), fs.readFileSync('/tmp/new/c', 'utf8')]).toEqual(['one two', 'four']);
    expect(() => fs.readFileSync('/home/b')).toThrow(/preload/);
  });

  test('with the clock stopped, every edit moves mtime and the whole seconds that isomorphic-git takes for ctime', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const { fs } = await setUp();
    const seen = [];
    for (let edit = 0; edit < 200; edit++) {
      fs.writeFileSync(`/tmp/${edit % 2}`, 'x');
      seen.push(fs.statSync(`/tmp/${edit % 2}`));
    }
    expect(seen.every(({ ino }) => Number.isSafeInteger(ino))).toBe(true);
    expect(new Set(seen.map(({ ino, ctimeSeconds }) => `${ino % 2 ** 32} ${ctimeSeconds % 2 ** 32}`)).size).toBe(200);
    expect(seen.slice(2).every(({ mtimeMs }, index) => mtimeMs > seen[index]!.mtimeMs)).toBe(true);
  });

  test.each<[string, (fs: NodeFs, path: string) => unknown]>([
    ['appendFileSync', (fs, path) => fs.appendFileSync(path, 'x')],
    ['appendFile with a+', (fs, path) => fs.promises.appendFile(path, 'x', { flag: 'a+' })],
    ['readFile and writeFile', async (fs, path) => fs.promises.writeFile(path, await fs.promises.readFile(path))],
    ['access and truncate', (fs, path) => [fs.accessSync(path), fs.existsSync(path), fs.truncateSync(path, 1)]],
    ['a stream', (fs, path) => finished(fs.createWriteStream(path, { flags: 'a' }).end('x'))],
    [
      'copies beside it',
      (fs, path) => [
        fs.cpSync('/tmp', '/home', { recursive: true }),
        fs.cpSync(path, '/home/b', { dereference: true }),
      ],
    ],
    [
      'a handle',
      async (fs, path) => {
        await using handle = await fs.promises.open(path, 'a+');
        await handle.writev([Buffer.from('x'), await handle.readFile()].map((part) => part.subarray(0, 1)));
        await handle.read(Buffer.alloc(1), 0, 1, 0);
        fs.writeSync(handle.fd, 'x');
      },
    ],
  ])('writes by %s keep to the clock, also through a link', async (_, write) => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const { core, fs } = await setUp();
    fs.writeFileSync('/home/a', 'x');
    fs.symlinkSync('a', '/home/link');
    for (let count = 0; count < 20; count++) await write(fs, count % 2 ? '/home/a' : '/home/link');
    for (const path of ['/home', '/home/a']) expect(core.stat(path).ctimeMs - Date.now()).toBeLessThanOrEqual(1);
  });

  test('promises, Blobs and streams are known by their shape, whatever has replaced the globals', async () => {
    const { core, fs } = await setUp();
    const [blob, stream] = [new Blob(['blob']), new Blob(['stream']).stream()];
    const readerOnly = { getReader: () => stream.getReader() };
    const refuseSecret = async (path: string) => !path.endsWith('secret');
    fs.mkdirSync('/from');
    for (const name of ['secret', 'public']) fs.writeFileSync(`/from/${name}`, '');
    vi.stubGlobal('Promise', class<T> extends Promise<T> {});
    vi.stubGlobal('Blob', class extends Blob {});
    vi.stubGlobal('ReadableStream', class extends ReadableStream {});

    await fs.promises.cp('/from', '/to', { recursive: true, filter: refuseSecret });
    expect(fs.readdirSync('/to')).toEqual(['public']);
    expect(() => fs.cpSync('/from/secret', '/copy', { filter: refuseSecret })).toThrow(/Expected boolean/);
    await fs.promises.writeFile('/blob', blob);
    await fs.promises.writeFile('/blob', blob, { flag: 'a+' });
    await fs.promises.writeFile('/stream', readerOnly as never);
    expect([await core.readText('/blob'), await core.readText('/stream')]).toEqual(['blobblob', 'stream']);
  });

  test("what must be closed works with `using`, on readable-stream's streams too", async () => {
    const { core } = await setUp();
    const fs = createNodeFs(core, { stream: readableStream as never });
    fs.writeFileSync('/a', 'one\ntwo');
    const handle = await fs.promises.open('/a');
    const closed = [once(handle, 'close')];
    const streams = [];
    {
      using poller = fs.watchFile('/a', () => {});
      using lines = handle.readLines();
      await using reader = fs.createReadStream('/a');
      await using writer = fs.createWriteStream('/b');
      await new Promise((written) => writer.write('kept', written));
      closed.push(once(poller, 'stop'), once(lines, 'close'));
      streams.push(reader, writer);
    }
    expect([streams.map(({ closed }) => closed), await core.readText('/b')]).toEqual([[true, true], 'kept']);
    await Promise.all(closed);
  });

  test('without a global Buffer, bytes still decode themselves', async () => {
    const { fs } = await setUp();
    await fs.promises.writeFile('/tmp/a', 'grüß');
    vi.stubGlobal('Buffer', undefined);
    const bytes = await fs.promises.readFile('/tmp/a');
    vi.unstubAllGlobals();
    expect([bytes instanceof Uint8Array, Buffer.isBuffer(bytes)]).toEqual([true, false]);
    expect([String(bytes), bytes.toString('hex', 0, 2), String(bytes.subarray(2))]).toEqual(['grüß', '6772', 'üß']);
    expect([bytes.equals(Buffer.from('grüß')), bytes.equals(Buffer.from('grüßt'))]).toEqual([true, false]);
  });

  test('a change has been stored when its promise resolves', async () => {
    const { core, fs } = await setUp();
    const stored: string[] = [];
    core.watch('/tmp', (events) => stored.push(...events.map(({ path }) => path)));
    fs.mkdirSync('/tmp/sync');
    expect(stored).toEqual([]);
    await fs.promises.mkdir('/tmp/a');
    expect(stored).toEqual(['/tmp/sync', '/tmp/a']);
  });

  test('a cp that fails half way leaves nothing', async () => {
    const { fs } = await setUp();
    fs.mkdirSync('/tmp/from');
    for (const name of 'abc') fs.writeFileSync(`/tmp/from/${name}`, name, { mode: name === 'b' ? 0 : 0o644 });
    await expect(fs.promises.cp('/tmp/from', '/tmp/to', { recursive: true })).rejects.toMatchObject({ code: 'EACCES' });
    expect(fs.existsSync('/tmp/to')).toBe(false);
  });

  test('reads started together get consecutive parts', async () => {
    const { fs } = await setUp();
    await fs.promises.writeFile('/tmp/a', 'abcde');
    const handle = await fs.promises.open('/tmp/a');
    const parts = await Promise.all([1, 2, 3].map(() => handle.read(Buffer.from('..'))));
    expect(parts.map(({ buffer }) => buffer).join()).toBe('ab,cd,e.');
  });

  test('a recursive watch gives relative paths, and ends with the file system', async () => {
    const { core, fs } = await setUp();
    fs.mkdirSync('/tmp/a');
    await core.flush();
    const names: string[] = [];
    const loop = (async () => {
      for await (const { filename } of fs.promises.watch('/tmp', { recursive: true })) names.push(filename);
    })();
    await fs.promises.mkdir('/tmp/a/b');
    await core.close();
    await loop;
    expect(names).toEqual(['a/b']);
  });

  test('hard links and other owners are refused with an FsError', async () => {
    const { fs } = await setUp();
    fs.writeFileSync('a', '');
    await expect(fs.promises.link('a', 'b')).rejects.toThrow(/^EPERM: hard links/);
    await expect(fs.promises.chown('a', 0, 0)).rejects.toBeInstanceOf(FsError);
  });

  test('on request, link makes a copy with the same mode and times, and otherwise fails as on Linux', async () => {
    const { core } = await setUp();
    const fs = createNodeFs(core, { link: 'copy' });
    fs.writeFileSync('/a', 'text', { mode: 0o555 });
    fs.utimesSync('/a', 1, 2);
    fs.symlinkSync('nowhere', '/dangling');
    await fs.promises.link('/a', '/b');
    fs.linkSync('/dangling', '/c');
    expect([fs.readFileSync('/b', 'utf8'), fs.readlinkSync('/c')]).toEqual(['text', 'nowhere']);
    expect(fs.statSync('/b')).toMatchObject({ mode: 0o100555, atimeMs: 1000, mtimeMs: 2000 });
    for (const [from, to, code] of [
      ['/a', '/dangling', 'EEXIST'],
      ['/tmp', '/d', 'EPERM'],
      ['/none', '/d', 'ENOENT'],
      ['/a', '/none/d', 'ENOENT'],
    ] as const) {
      await expect(fs.promises.link(from, to)).rejects.toMatchObject({ code, syscall: 'link', path: from, dest: to });
    }
    expect(() => createNodeFs(core, { link: true as never })).toThrow(/must be 'refuse' or 'copy'/);
  });

  test('names that are not UTF-8 are refused, as they would merge', async () => {
    const { fs } = await setUp();
    const name = Buffer.from('/tmp/\xff', 'latin1');
    await expect(fs.promises.writeFile(name, 'x')).rejects.toThrow(/^EINVAL: the name is not valid UTF-8/);
    fs.writeFileSync('/tmp/\uFFFD', 'x');
    expect([fs.existsSync(name), fs.existsSync(Buffer.from('/tmp/\uFFFD'))]).toEqual([false, true]);
    expect(() => fs.unlinkSync(name)).toThrow(/^EINVAL/);
  });

  test('a source that fails, or an abort, leaves the old contents', async () => {
    const { fs } = await setUp();
    await fs.promises.writeFile('/tmp/a', 'old');
    await expect(fs.promises.writeFile('/tmp/a', ['new', 42] as never)).rejects.toThrow(TypeError);
    const controller = new AbortController();
    const writing = fs.promises.writeFile('/tmp/a', 'new', { signal: controller.signal });
    controller.abort();
    await expect(writing).rejects.toMatchObject({ code: 'ABORT_ERR' });
    expect(await fs.promises.readFile('/tmp/a', 'utf8')).toBe('old');
  });

  test('a stream that outgrows its quota fails, and does not finish', async () => {
    const { core } = await setUp();
    const writer = createNodeFs(core.sandbox('/tmp', { maxBytes: 10_000 })).createWriteStream('/a');
    const finish = vi.fn();
    const failure = new Promise((resolve) => writer.on('finish', finish).on('error', resolve));
    writer.end(new Uint8Array(20_000));
    expect(await failure).toMatchObject({ code: 'ENOSPC', syscall: 'write' });
    expect(finish).not.toHaveBeenCalled();
  });

  test('it works inside a transaction', async () => {
    const { core, fs } = await setUp();
    await core.transaction(async (tx) => {
      const { promises } = createNodeFs(tx);
      await promises.mkdir('/tmp/a');
      await promises.writeFile('/tmp/a/b', 'x');
      expect(fs.existsSync('/tmp/a')).toBe(false);
    });
    expect(await fs.promises.readFile('/tmp/a/b', 'utf8')).toBe('x');
  });
});
