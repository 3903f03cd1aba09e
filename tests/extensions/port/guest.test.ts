import { bindQt, FsError } from 'qvfs';
import { createNodeFs } from 'qvfs/fs';
import { connectFileSystem, shareFileSystem } from 'qvfs/port';
import { allVersionsOf, versionsOf } from 'qvfs/versions';
import { exportZip, importZip } from 'qvfs/zip';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { nextTask } from '../../../src/common/pacing.js';
import { names, record, text } from '../../core/helpers.js';
import { dump, noise, outcome, seededRandom } from '../../storage/helpers.js';
import { open, packBytes } from '../../storage/stores.js';
import {
  bytesIn,
  carries,
  connect,
  JAIL,
  newHost,
  newPair,
  observersOf,
  SECRET,
  setClock,
  stopTimeouts,
  TIMEOUT,
  until,
} from './pair.js';

const MIB = 1 << 20;
const same = (a: Uint8Array, b: Uint8Array) => Buffer.from(a).equals(b);

function listen(target: EventTarget, type: string) {
  const events: Record<string, unknown>[] = [];
  target.addEventListener(type, (event) => events.push(event as never));
  return events;
}

test('a resolved write is in the store, under every façade', async () => {
  const { guest, store } = await newPair();
  await guest.writeFile('/../a', 'core');
  await createNodeFs(guest).promises.writeFile('/b', 'node');
  const { QSaveFile } = bindQt(guest);
  const file = new QSaveFile('/c');
  file.open(QSaveFile.WriteOnly);
  file.write('qt');
  await file.commit();
  await importZip(guest, await new Response(exportZip(guest, '/')).blob(), '/copy');
  const stored = (await open(store)).sandbox(JAIL);
  expect(await Promise.all(['/a', '/b', '/copy/c'].map((path) => stored.readText(path)))).toEqual([
    'core',
    'node',
    'qt',
  ]);
});

test('a write waits for the commit, even if the host defers its own', async () => {
  const { host, storage } = await newHost({ deferred: true });
  await host.writeFile(`${JAIL}/other`, 'x').then(() => host.flush());
  const { guest } = await connect(host.sandbox(JAIL));
  const order: string[] = [];
  // An answer that did not wait would arrive ahead of this one.
  storage.before = async (method) =>
    method === 'append' && order.push(await guest.readText('/other').then(() => 'stored'));
  await guest.writeFile('/f', 'x').then(() => order.push('resolved'));
  expect(order).toEqual(['stored', 'resolved']);
});

test('connecting moves no contents, and nothing of the neighbours ever moves', async () => {
  const { guest, wire, host } = await newPair({}, (jail) => jail.writeFileSync('/f', 'inner bytes'));
  expect(carries(wire.toGuest, 'inner bytes')).toBe(false);
  host.writeFileSync('/hidden-name', SECRET);
  host.writeFileSync(`${JAIL}/g`, 'more');
  await guest.refresh();
  expect([await guest.readText('/f'), await guest.readText('/g'), await guest.check()]).toEqual([
    'inner bytes',
    'more',
    [],
  ]);
  expect(['inner bytes', SECRET, 'hidden-name', 'outer-name'].filter((word) => carries(wire.toGuest, word))).toEqual([
    'inner bytes',
  ]);
});

test("the host's changes arrive unasked, and so do another tab's once the host has them", async () => {
  const { guest, jail, store, host } = await newPair();
  const events = record(guest, '/', { recursive: true });
  await jail.writeFile('/d/f', 'x', { recursive: true });
  await until(() => guest.exists('/d/f'));
  const other = await open(store);
  await other.atomic(() => other.rename(`${JAIL}/d`, `${JAIL}/e`));
  await host.refresh();
  await until(() => guest.exists('/e/f'));
  expect(await events()).toEqual(['created /d', 'created /d/f', 'renamed /d /e']);
});

test("each of the host's commits is reported, and one that failed is not", async () => {
  const { guest, jail, storage } = await newPair();
  const events = record(guest, '/');
  await jail.writeFile('/f', '1');
  await jail.writeFile('/f', '2');
  storage.before = (method) => method === 'append' && Promise.reject(new Error('no'));
  expect(await outcome(jail.writeFile('/failed', ''))).toBe('EIO');
  storage.before = () => undefined;
  await jail.atomic(() => jail.remove('/f'));
  expect(await events()).toEqual(['created /f', 'changed /f', 'removed /f']);
});

test('the share belongs to its path', async () => {
  const { guest, host } = await newPair({}, (jail) => jail.writeFileSync('/f', 'x'));
  host.rename('/outer-name', '/away');
  await until(() => !guest.exists('/'));
  expect(await outcome(guest.writeFile('/g', ''))).toBe('ENOENT');
  host.mkdir(JAIL, { recursive: true });
  host.rename('/away/jail', `${JAIL}/old`);
  await until(() => guest.exists('/old/f'));
  expect(await dump(guest)).toEqual(await dump(host.sandbox(JAIL)));
});

test('being stored changes neither id, revision nor times', async () => {
  const { guest, jail } = await newPair();
  await guest.writeFile('/f', 'one');
  guest.stat('/f');
  guest.writeFileSync('/f', 'two');
  const before = guest.stat('/f');
  await guest.flush();
  expect(guest.stat('/f')).toEqual(before);
  expect(jail.stat('/f').mtimeMs).toBe(before.mtimeMs);
});

test('a snapshot can be shared', async () => {
  const { host } = await newHost();
  const snapshot = host.snapshot(`${JAIL}-2`);
  host.remove(`${JAIL}-2`, { recursive: true });
  const { guest } = await connect(snapshot);
  expect([await guest.readText('/hidden-name'), await outcome(() => guest.mkdir('/a'))]).toEqual([SECRET, 'EROFS']);
});

test('a guest can share a part of its folder in turn', async () => {
  const { guest, jail } = await newPair({}, (jail) => jail.writeFileSync('/part/n', '1', { recursive: true }));
  const { guest: inner } = await connect(guest.sandbox('/part'));
  await inner.transaction(async (tx) => tx.writeFile('/n', `${await tx.readText('/n')}2`));
  await inner.writeFile('/large', new Blob([noise(5 * MIB, 1)]));
  expect([await jail.readText('/part/n'), same(await jail.readFile('/part/large'), noise(5 * MIB, 1))]).toEqual([
    '12',
    true,
  ]);
});

test('a lock file holds between origins, whose Web Locks cannot see each other', async () => {
  vi.stubGlobal('navigator', {
    locks: { request: (_: string, ...rest: ((lock: object) => unknown)[]) => Promise.resolve(rest.at(-1)!({})) },
  });
  onTestFinished(() => void vi.unstubAllGlobals());
  const { guest, jail } = await newPair();
  const [inGuest, inHost] = [guest, jail].map((fs) => new (bindQt(fs).QLockFile)('/lock'));
  for (const [holder, rival] of [
    [inGuest!, inHost!],
    [inHost!, inGuest!],
  ] as const) {
    expect([await holder.tryLock(), await rival.tryLock()]).toEqual([true, false]);
    await holder.unlock();
  }
});

test('versions are refused clearly', async () => {
  const { guest } = await newPair();
  expect([await outcome(() => versionsOf(guest).save()), await outcome(() => allVersionsOf(guest))]).toEqual([
    'ENOTSUP',
    'ENOTSUP',
  ]);
});

test('bad arguments are named', async () => {
  const { host } = await newHost();
  const { port1 } = new MessageChannel();
  expect(() => shareFileSystem({} as never, port1)).toThrow(/EINVAL: fs must be a FileSystem/);
  expect(() => shareFileSystem(host, {} as never)).toThrow(/EINVAL: port must be a MessagePort/);
  await expect(connectFileSystem(port1, { timeout: -1 })).rejects.toThrow(/EINVAL: timeout/);
  await host.close();
  expect(() => shareFileSystem(host, port1)).toThrow(/EBADF/);
});

test.each([
  { readOnly: true },
  { readonly: true },
  { quota: 5 },
  { maxBytes: 5 },
  { maxEntries: 5 },
  { path: '/tmp' },
  { timeOut: 5 },
  '/tmp',
  true,
])('neither end ignores the options %j', async (options) => {
  const { host } = await newHost();
  const { port1, port2 } = new MessageChannel();
  expect(await outcome(() => shareFileSystem(host, port1, options as never))).toBe('EINVAL');
  expect(await outcome(connectFileSystem(port2, options as never))).toBe('EINVAL');
});

test('options that ask for nothing are accepted, and an unknown one gets a warning', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => undefined);
  const { host } = await newHost();
  shareFileSystem(host, new MessageChannel().port1, { readOnly: false, plugin: 'spell' } as never).close();
  expect(warn.mock.calls).toEqual([['%s', 'qvfs: shareFileSystem has no option plugin, and ignores it']]);
  warn.mockRestore();
});

describe('limits', () => {
  test("the share's own fail a synchronous call at once", async () => {
    const { guest } = await newPair({ maxBytes: 10, maxEntries: 2 });
    guest.writeFileSync('/a', '12345678');
    expect(await outcome(() => guest.writeFileSync('/b', '123'))).toBe('ENOSPC');
    guest.mkdir('/b');
    expect(await outcome(() => guest.mkdir('/c'))).toBe('ENOSPC');
    expect(await guest.usage()).toEqual({ used: 8, available: 2 });
  });

  test('one that only the host can count comes back as an error of the call', async () => {
    const { host } = await newHost();
    const { guest } = await connect(host.sandbox('/outer-name', { maxBytes: 50 }).sandbox('/jail'));
    const errors = listen(guest, 'error');
    const error = await guest.writeFile('/f', 'x'.repeat(20)).catch((reason: unknown) => reason);
    expect(error).toBeInstanceOf(FsError);
    expect(error).toMatchObject({ code: 'ENOSPC', operation: 'writeFile', path: '/f' });
    guest.writeFileSync('/g', 'x'.repeat(20));
    expect([await outcome(guest.flush()), errors.length, names(guest, '/')]).toEqual(['ENOSPC', 1, []]);
    expect(await outcome(host.flush())).toBe('ok');
  });

  test('a change that is larger than a message is still one change', async () => {
    const { guest, jail, store } = await newPair();
    const contents = [noise(9 * MIB, 1), noise(9 * MIB, 2)];
    await guest.atomic(() => contents.forEach((bytes, index) => guest.writeFileSync(`/${index}`, bytes)));
    expect([same(await jail.readFile('/0'), contents[0]!), same(await guest.readFile('/1'), contents[1]!)]).toEqual([
      true,
      true,
    ]);
    guest.remove('/0');
    await guest.compact();
    expect(packBytes(store)).toBeLessThan(10 * MIB);
  });

  test('a change with too many calls is refused whole, and the connection stays', async () => {
    const { guest, jail } = await newPair();
    const change = guest.atomic(() => {
      for (let count = 0; count <= 100_000; count++) guest.mkdir('/d', { recursive: true });
    });
    await expect(change).rejects.toThrow(/EFBIG.*100000 calls/);
    await guest.writeFile('/f', '');
    expect([names(guest, '/'), names(jail, '/')]).toEqual([['f'], ['f']]);
  });

  test('a copy whose names would not fit into a message is made all the same', async () => {
    setClock(0);
    const folder = `/from${`/${'d'.repeat(60)}`.repeat(60)}`;
    const { guest, jail } = await newPair({}, (jail) => {
      jail.mkdir(folder, { recursive: true });
      const inner = jail.sandbox(folder);
      for (let count = 0; count < 4700; count++) inner.writeFileSync(`/${count}`, '');
    });
    await guest.atomic(() => guest.copy('/from', '/copy', { recursive: true }));
    expect(jail.list(folder.replace('from', 'copy'))).toHaveLength(4700);
  });

  test('any number of calls at once keep within what the host allows', async () => {
    const { guest, share } = await newPair({}, (jail) => jail.writeFileSync('/f', noise(MIB, 1)));
    const reads = Array.from({ length: 100 }, () => guest.readFile('/f').then(({ length }) => length));
    await Promise.all(Array.from({ length: 200 }, () => guest.check()));
    expect([new Set(await Promise.all(reads)), share.closed]).toEqual([new Set([MIB]), false]);
  });
});

test('a copy gives each file the same id on both sides, though they list its folder in different orders', async () => {
  const { guest, jail } = await newPair({}, (jail) => jail.mkdir('/d'));
  for (const name of ['c', 'a', 'b']) jail.writeFileSync(`/d/${name}`, name);
  await jail.flush();
  await guest.refresh();
  await guest.writeFile('/d/c', 'last for the guest only');
  jail.remove('/d/a');
  jail.writeFileSync('/d/a', 'last for the host only');
  await jail.flush();
  await guest.refresh();
  guest.copy('/d', '/e', { recursive: true });
  const ids = () => ['a', 'b', 'c'].map((name) => guest.stat(`/e/${name}`).id);
  const before = ids();
  await guest.flush();
  expect(ids()).toEqual(before);
});

test("a folder has the host's times, also if only the guest advanced them because it had been looked at", async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  const { guest, jail } = await newPair({}, (jail) => jail.mkdir('/d'));
  vi.setSystemTime(Date.now() + 10);
  guest.writeFileSync('/d/a', '');
  await Promise.resolve();
  guest.writeFileSync('/d/b', '');
  guest.stat('/d');
  await guest.flush();
  expect(guest.stat('/d').mtimeMs).toBe(jail.stat('/d').mtimeMs);
});

describe('when the host got in first', () => {
  test('a call that waits gets the usual error', async () => {
    const { guest, jail } = await newPair();
    jail.writeFileSync('/f', 'host');
    await expect(guest.writeFile('/f', 'guest', { overwrite: false })).rejects.toMatchObject({
      code: 'EEXIST',
      path: '/f',
    });
    expect(await guest.readText('/f')).toBe('host');
  });

  test("bytes that were answered go to the share's lost+found", async () => {
    const { guest, jail } = await newPair({}, (jail) => jail.mkdir('/d'));
    const conflicts = listen(guest, 'conflict');
    jail.remove('/d');
    guest.writeFileSync('/d/f', 'kept');
    await guest.flush();
    expect(conflicts).toMatchObject([{ path: '/d/f', savedAs: '/lost+found/f', error: { code: 'ENOENT' } }]);
    expect([await jail.readText('/lost+found/f'), await guest.readText('/lost+found/f')]).toEqual(['kept', 'kept']);
  });

  test('a handle follows its file within the share, and never out of it', async () => {
    const { guest, jail, host } = await newPair();
    const handle = guest.open('/f', 'a');
    await handle.flush();
    jail.mkdir('/new');
    jail.rename('/f', '/new/g');
    handle.write('one');
    await handle.flush();
    expect(handle.path).toBe('/new/g');
    host.rename(`${JAIL}/new`, '/left');
    handle.write('two');
    await handle.flush();
    expect([await host.readText('/left/g'), await jail.readText('/lost+found/f')]).toEqual(['one', 'two']);
  });

  test('a rescued file stays apart from the one that it came from, when that one comes back', async () => {
    const { guest, jail, host } = await newPair({}, (jail) => jail.writeFile('/f', 'one'));
    const handle = guest.open('/f', 'a');
    await handle.flush();
    host.rename(`${JAIL}/f`, '/left');
    handle.write('two');
    await handle.flush();
    host.rename('/left', `${JAIL}/back`);
    await host.flush();
    await guest.refresh();
    expect(guest.stat('/back').id).not.toBe(guest.stat('/lost+found/f').id);
    handle.write('three');
    await handle.flush();
    expect(await dump(guest)).toEqual(await dump(jail));
  });

  test('a handle moves over to the file that the host made under the same name', async () => {
    const { guest, jail } = await newPair();
    jail.writeFileSync('/f', 'host ');
    const handle = guest.open('/f', 'a');
    handle.write('one ');
    await handle.flush();
    handle.write('two');
    await handle.flush();
    expect(await jail.readText('/f')).toBe('host one two');
  });

  test('a transaction gets through while the host saves without a pause', async () => {
    const { guest, jail } = await newPair();
    let isDone = false;
    const saving = (async () => {
      while (!isDone) await jail.writeFile('/busy', '').then(nextTask);
    })();
    await guest.transaction((tx) => tx.mkdir('/d'), { attempts: 1 }).finally(() => (isDone = true));
    await saving;
    expect(names(jail, '/')).toEqual(['busy', 'd']);
  });

  test('no increment is lost among two guests, the host and another tab', async () => {
    const { guest, jail, store } = await newPair({}, (jail) => jail.writeFileSync('/n', '0'));
    const all = [guest, jail, (await connect(jail)).guest, (await open(store)).sandbox(JAIL)];
    const count = async (fs: typeof guest) => {
      for (let time = 0; time < 15; time++)
        await fs.transaction(async (tx) => tx.writeFile('/n', `${+(await tx.readText('/n')) + 1}`));
    };
    await Promise.all(all.map(count));
    await guest.refresh();
    expect(await guest.readText('/n')).toBe('60');
  });
});

describe('contents', () => {
  test('a preload follows the host, and fetches only what changed', async () => {
    const expected = noise(5 * MIB, 1);
    const { guest, jail, wire } = await newPair({}, (jail) =>
      jail.writeFileSync('/d/big', expected, { recursive: true }),
    );
    expect(await outcome(() => guest.readFileSync('/d/big'))).toBe('EAGAIN');
    await guest.preload('/d');
    const seen: string[] = [];
    guest.watch('/d', () => seen.push(text(guest.readFileSync('/d/moved/f'))));
    await jail.writeFile('/moved/f', 'at hand', { recursive: true });
    await guest.refresh();
    wire.toGuest.length = 0;
    jail.rename('/moved', '/d/moved');
    jail.open('/d/big', 'r+').write('ho', MIB);
    await jail.flush();
    jail.open('/d/big', 'r+').write('st', MIB + 2);
    await guest.refresh();
    guest.open('/d/big', 'r+').write('guest', 2 * MIB);
    await guest.flush();
    expected.set(Buffer.from('host'), MIB);
    expected.set(Buffer.from('guest'), 2 * MIB);
    expect([same(guest.readFileSync('/d/big'), expected), seen]).toEqual([true, ['at hand', 'at hand', 'at hand']]);
    expect(bytesIn(wire.toGuest)).toBeLessThan(2000);
  });

  test('small reads in turn share round trips', async () => {
    const paths = Array.from({ length: 500 }, (_, index) => `/${index}`);
    const { guest, wire } = await newPair({}, (jail) => {
      for (const path of paths) jail.writeFileSync(path, path);
      jail.writeFileSync('/big', noise(2 * MIB, 1));
    });
    for (const path of paths) expect(await guest.readText(path)).toBe(path);
    const handle = guest.open('/big');
    const pieces = [];
    for (let position = 0; position < 2 * MIB; position += 4096) pieces.push(await handle.read(position, 4096));
    expect(same(Buffer.concat(pieces), noise(2 * MIB, 1))).toBe(true);
    expect(wire.toHost.length).toBeLessThan(30);
  });

  test('scattered reads fetch only what they ask for, and reads of any shape give the right bytes', async () => {
    const { guest, wire } = await newPair({}, (jail) => {
      // Ids start at random, so the first and last cluster may be small enough to be worth loading. Those are not read.
      for (let index = -64; index < 2064; index++) jail.writeFileSync(`/${index}`, noise(8000, index));
      jail.writeFileSync('/big', noise(3 * MIB, 1));
    });
    wire.toGuest.length = 0;
    for (let count = 0; count < 100; count++) await guest.readFile(`/${(count * 611) % 2000}`);
    expect(bytesIn(wire.toGuest)).toBe(100 * 8000);
    const [handle, expected, { pick }] = [guest.open('/big'), noise(3 * MIB, 1), seededRandom(1)];
    for (let position = 0, length; position < 3 * MIB; position += length) {
      length = pick([1, 1000, 1000, 4096, 70_000]);
      expect(same(await handle.read(position, length), expected.subarray(position, position + length))).toBe(true);
    }
  });

  test("a preload does not fetch a file's holes", async () => {
    const { guest } = await newPair({}, (jail) => jail.open('/sparse', 'w').write('end', 2 ** 39));
    await guest.preload('/');
    expect(text(guest.open('/sparse').readSync(2 ** 39 - 1))).toBe('\0end');
  });

  test('the host keeps old contents just as long as the guest can read them', async () => {
    const { guest, jail, host, store } = await newPair({}, (jail) => jail.writeFileSync('/f', noise(MIB, 1)));
    const snapshot = guest.snapshot();
    jail.remove('/f');
    await guest.refresh();
    await host.compact();
    expect(same(await snapshot.readFile('/f'), noise(MIB, 1))).toBe(true);
    await snapshot.close();
    await guest.compact();
    expect(packBytes(store)).toBeLessThan(1000);
  });

  test('old contents cannot be piled up far past the quota', async () => {
    const { guest, host, store } = await newPair({ maxBytes: 4 * MIB });
    const snapshots = [];
    for (let count = 0; count < 14; count++) {
      await guest.writeFile('/f', new Uint8Array(4 * MIB).fill(count));
      snapshots.push(guest.snapshot());
    }
    await host.compact();
    expect(packBytes(store)).toBeLessThan(41 * MIB);
    expect([await outcome(snapshots[0]!.readFile('/f')), (await snapshots[10]!.readFile('/f'))[0]]).toEqual([
      'ESTALE',
      10,
    ]);
  });
});

describe('the end', () => {
  async function halfWritten() {
    const pair = await newPair();
    const writer = pair.guest.createWriteStream('/half').getWriter();
    writer.closed.catch(() => undefined);
    await writer.write(new Uint8Array(9 * MIB));
    await until(() => packBytes(pair.store) > 8 * MIB);
    const leftNothing = async () => {
      await until(() => pair.host.compact().then(() => packBytes(pair.store) < 1000));
      expect(names(pair.jail, '/')).toEqual([]);
    };
    return { ...pair, writer, leftNothing };
  }

  test.each(['share', 'shared'] as const)('closing `%s` revokes, and releases all', async (closed) => {
    const pair = await halfWritten();
    const { guest, share, host } = pair;
    const [guestClosed, shareClosed] = [listen(guest, 'close'), listen(share, 'close')];
    const waiting = outcome(guest.writeFile('/late', ''));
    await pair[closed].close();
    expect([await waiting, await outcome(() => guest.stat('/')), guest.closed]).toEqual(['ESTALE', 'ESTALE', true]);
    await pair.leftNothing();
    expect([guestClosed.length, shareClosed.length, share.error, observersOf(host)]).toEqual([1, 1, undefined, 0]);
  });

  test('closing the guest stores its changes, and ends the share', async () => {
    const { guest, share, jail } = await newPair();
    guest.writeFileSync('/f', 'last');
    await guest.close();
    await until(() => share.closed);
    expect([await jail.readText('/f'), await outcome(() => guest.stat('/'))]).toEqual(['last', 'EBADF']);
  });

  test('when either side just vanishes, calls reject and a half-sent write leaves nothing', async () => {
    stopTimeouts();
    const { guest, wire, writer, leftNothing } = await halfWritten();
    const errors = listen(guest, 'error');
    wire.isCut = true;
    guest.mkdir('/answered');
    const waiting = [writer.close(), guest.flush(), guest.usage()].map((call) => outcome(call));
    await nextTask();
    vi.advanceTimersByTime(2 * TIMEOUT);
    expect(await Promise.all(waiting)).toEqual(['ETIMEDOUT', 'ETIMEDOUT', 'ETIMEDOUT']);
    expect([errors.length, guest.closed]).toEqual([1, true]);
    await leftNothing();
  });

  test('a slow commit is not taken for a vanished host', async () => {
    stopTimeouts();
    const { guest, storage, wire } = await newPair({}, (jail) =>
      jail.writeFileSync('/large', new Uint8Array(12 * MIB)),
    );
    storage.before = async (method) => {
      for (let half = 0; method === 'append' && half < 6; half++) {
        const answers = wire.toGuest.length;
        vi.advanceTimersByTime(TIMEOUT / 2);
        await until(() => wire.toGuest.length > answers);
        // It comes after the answer to the ping.
        await guest.readFile('/large', { start: half * 2 * MIB, end: half * 2 * MIB + 1 });
      }
    };
    expect(await outcome(guest.writeFile('/f', ''))).toBe('ok');
  });

  test('a failed commit takes the change back on both sides', async () => {
    const { guest, jail, storage } = await newPair();
    storage.before = (method) => {
      if (method === 'append') throw new Error(`cannot write ${JAIL}`);
    };
    guest.mkdir('/answered');
    const error = await guest.writeFile('/f', '').catch((reason: unknown) => reason);
    expect(error).toMatchObject({ code: 'EIO', message: "EIO: i/o error, writeFile '/f'" });
    expect([await outcome(guest.flush()), names(guest, '/'), names(jail, '/')]).toEqual(['EIO', [], []]);
  });

  test('connecting fails clearly where nobody serves, or another version does', async () => {
    stopTimeouts();
    const [silent, newer] = [new MessageChannel(), new MessageChannel()];
    const waiting = outcome(connectFileSystem(silent.port2));
    vi.advanceTimersByTime(18_000);
    expect(await waiting).toBe('ETIMEDOUT');
    newer.port1.postMessage({ qvfs: 2 });
    await expect(connectFileSystem(newer.port2)).rejects.toThrow(/ENOTSUP.*version 1.*version 2/);
  });

  test.each([50, 15_000, 2 ** 31, 2 ** 34, Infinity])(
    'a timeout of %d ms takes that long, and no clock ends it',
    async (timeout) => {
      vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'Date', 'performance'] });
      onTestFinished(() => void vi.useRealTimers());
      const { port2 } = new MessageChannel();
      onTestFinished(() => port2.close());
      let result = 'waiting';
      void outcome(connectFileSystem(port2, { timeout })).then((code) => (result = code));
      const after = async (milliseconds: number) => (
        vi.advanceTimersByTime(milliseconds),
        nextTask().then(() => result)
      );
      vi.setSystemTime(Date.now() + 2 ** 40);
      expect(await after(Math.min(timeout, 2 ** 34))).toBe('waiting');
      if (timeout < Infinity) expect(await after(timeout / 5)).toBe('ETIMEDOUT');
    },
  );

  test('`using` ends a share', async () => {
    const { guest, share } = await newPair();
    {
      using open = share;
      expect(open.closed).toBe(false);
    }
    await until(() => guest.closed);
    expect([share.closed, share.error]).toEqual([true, undefined]);
  });
});
