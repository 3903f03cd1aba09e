// What well-formed messages can make the host spend, and that the guest alone bears a refusal.

import { FileSystem, FsError, type SandboxOptions } from 'qvfs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { nextTask } from '../../../src/common/pacing.js';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import type { Commit } from '../../../src/storage/store.js';
import type { Volume } from '../../../src/storage/volume.js';
import { names } from '../../core/helpers.js';
import { noise, outcome } from '../../storage/helpers.js';
import { heardBy, origin } from '../../storage/origin.js';
import { gated, open, packBytes } from '../../storage/stores.js';
import { connect, JAIL, newHost, newPair, setClock, until } from './pair.js';
import { rawGuest, type Reply, stepOf, syncOf } from './raw-guest.js';

const MIB = 1 << 20;

const copy = (from: string, destination: string) =>
  stepOf({ kind: 'copy', recursive: true, overwrite: true }, from, { destination });
const rename = (from: string, destination: string) => stepOf({ kind: 'rename' }, from, { destination });
const mkdir = (path: string) => stepOf({ kind: 'mkdir', mode: 0o755, recursive: true }, path);
const link = (target: string, path: string) => stepOf({ kind: 'symlink', target }, path);
const write = (path: string, data: number[][]) => stepOf({ kind: 'writeFile' }, path, { data });
const doublings = (count: number) => times(count, (index) => [copy('/d', '/t'), rename('/t', `/d/${index}`)]).flat();
const times = <T>(length: number, make: (index: number) => T) => Array.from({ length }, (_, index) => make(index));
const codesOf = ({ value }: Reply) => value.mishaps.map(({ error }: Reply) => error.code);

async function guestOf(shared: FileSystem) {
  const guest = rawGuest(shared);
  onTestFinished(() => guest.port.close());
  await guest.ask({ type: 'hello' });
  /** The codes of the refusals. */
  const change = async (...steps: object[]) => codesOf(await guest.ask(syncOf(...steps)));
  const upload = async (size: number): Promise<number> =>
    (await guest.ask({ type: 'upload' }, noise(size, 1).slice().buffer)).value;
  /** Each of its bytes is an extent. Gives its ticket. */
  const writeScattered = async (path: string, size: number): Promise<number> => {
    const ticket = await upload(1);
    const { value } = await guest.ask(syncOf(write(path, Array(size).fill([ticket, 0, 1]))));
    expect(value.mishaps).toEqual([]);
    return ticket + 1;
  };
  return { ...guest, change, upload, writeScattered };
}

/** The clock stands still, so that no limit on time binds unless a test sets it going. */
async function setUp(options: SandboxOptions = {}) {
  const clock = setClock(0);
  const parts = await newHost();
  return { ...parts, clock, jail: parts.host.sandbox(JAIL), ...(await guestOf(parts.host.sandbox(JAIL, options))) };
}

describe('what every mount loads', () => {
  test.each([{ maxBytes: 1000 }, {}])('copies cannot multiply link targets, with %j', async (options) => {
    const { change, jail } = await setUp(options);
    expect(await change(mkdir('/d'), link('\x01'.repeat(4095), '/d/link'), ...doublings(15))).toEqual(['ENOSPC']);
    expect(names(jail, '/')).toEqual([]);
  });

  test('nor extents, also after a reconnection, and writing a file whole makes room', async () => {
    const { change, writeScattered, host } = await setUp({ maxBytes: 640_000 });
    await writeScattered('/0', 10_001);
    expect(await change(...times(10, (index) => copy('/0', `/${index + 1}`)))).toEqual([]);
    const again = await guestOf(host.sandbox(JAIL, { maxBytes: 640_000 }));
    expect(await again.change(copy('/0', '/more'))).toEqual(['ENOSPC']);
    expect(await again.change(write('/1', [[await again.upload(10_001), 0, 10_001]]), copy('/0', '/more'))).toEqual([]);
  });

  test('a log that a real guest appends to line by line is not in as many pieces', async () => {
    setClock(0);
    const { guest, jail } = await newPair({ maxBytes: 100_000 });
    for (let count = 0; count < 1000; count++) guest.writeFileSync(`/${count % 2}`, `${count % 10}`, { append: true });
    await guest.flush();
    const { editor } = FileSystem.viewOf(jail).workspace;
    expect(editor.tallies.of(jail.stat('/').id).extents).toBeLessThan(20);
    expect(await jail.readText('/1')).toBe('13579'.repeat(100));
  });

  test('holes cannot use up what all files together may hold', async () => {
    const { change, host } = await setUp();
    const sparse = [mkdir('/d'), write('/d/f', []), stepOf({ kind: 'truncate', size: 2 ** 40 }, '/d/f')];
    expect(await change(...sparse, ...doublings(12))).toEqual(['ENOSPC']);
    expect(await outcome(host.writeFile('/own', 'saved'))).toBe('ok');
  });

  test('neither moves nor links put a folder deeper than a path reaches', async () => {
    const { change } = await setUp();
    const deepest = '/d'.repeat(2047);
    expect(await change(mkdir(deepest), link(deepest, '/down'), mkdir('/e'), rename('/d', '/f'))).toEqual([]);
    expect(await change(rename('/f', '/d'), mkdir('/down/long'))).toEqual(['ENAMETOOLONG']);
    expect(await change(rename('/f', '/e/long'))).toEqual(['ENAMETOOLONG']);
  });
});

describe('time and memory', () => {
  test.each([
    ['copy', copy('/from', '/to')],
    ['mkdir', mkdir('/to'.repeat(1000))],
  ])('one long %s is stopped in its course', async (_, step) => {
    const { change, jail, clock } = await setUp();
    for (let index = 0; index < 500; index++) jail.writeFileSync(`/from/${index}`, '', { recursive: true });
    await jail.flush();
    clock.step = 10;
    expect(await change(step)).toEqual(['EFBIG']);
    expect([jail.exists('/to'), clock.now < 6000]).toEqual([false, true]);
  });

  test('a change is refused if running it again after another tab takes too long', async () => {
    const { change, host, jail, clock, store, storage } = await setUp();
    const other = await open(store);
    await change(mkdir('/from'));
    await other.refresh();
    storage.before = async (method) => {
      if (method !== 'append' || clock.step) return;
      for (let index = 0; index < 500; index++) other.writeFileSync(`${JAIL}/from/${index}`, '');
      await other.flush();
      host.writeFileSync('/own', 'saved');
      clock.step = 10;
    };
    expect(await change(copy('/from', '/to'))).toEqual(['EFBIG']);
    expect([await outcome(host.flush()), host.exists('/own'), jail.exists('/to')]).toEqual(['ok', true, false]);
  });

  test('extents count as work wherever a change logs them all again, and an exchange ends after so much', async () => {
    const { ask, change, writeScattered } = await setUp();
    await writeScattered('/0', 40_000);
    const moves = times(150, (index) => rename(`/${index}`, `/${index + 1}`));
    expect(await change(...moves)).toEqual(['EFBIG']);
    const groups = times(5, (index) => syncOf(...moves.slice(index * 30, index * 30 + 30)).groups[0]);
    expect((await ask({ type: 'sync', groups })).value).toMatchObject({ taken: 4, mishaps: [] });
  });

  test('a read of many extents lets the host run meanwhile, and gives the right bytes', async () => {
    const { ask, writeScattered, received } = await setUp();
    const ticket = await writeScattered('/f', 20_000);
    let [tasks, isDone] = [0, false];
    const reading = ask({ type: 'read', ranges: times(10, (index) => [ticket, index, 19_000]) });
    for (void reading.then(() => (isDone = true)); !isDone; tasks++) await nextTask();
    expect([(await reading).value, tasks > 20]).toEqual([[], true]);
    expect(Buffer.from(received.at(-1)!.bytes!).equals(Buffer.alloc(190_000, noise(1, 1)))).toBe(true);
  });

  test('large answers cannot pile up unread', async () => {
    const { host } = await newHost();
    const handle = host.open(`${JAIL}/sparse`, 'w');
    for (let index = 1; index <= 70_000; index++) handle.write('x', index * 10_000_000);
    const { port, envelope, share, received } = await guestOf(host.sandbox(JAIL));
    for (let count = 0; count < 60; count++) port.postMessage(envelope({ type: 'holes', handle: 2 }));
    await until(() => share.closed || received.length > 60);
    expect(share.error?.code).toBe('EBUSY');
  });

  test('checks that wait share one run', async () => {
    const { guest, storage } = await newPair();
    let loads = 0;
    storage.before = async (method) => {
      if (method !== 'load' || loads++) return;
      waiting = times(20, () => guest.check());
      await guest.usage();
    };
    let waiting: Promise<unknown>[] = [];
    await guest.check();
    await Promise.all(waiting);
    expect(loads).toBe(2);
  });
});

describe('contents that no file has', () => {
  test('small uploads count as larger ones', async () => {
    const { upload } = await setUp({ maxBytes: 0 });
    let count = 0;
    while (await upload(1)) count++;
    expect(count).toBe(2048);
  });

  test('what is left of an upload counts as dead, also if a change takes a byte of it as it goes', async () => {
    const { host, ask, upload, port, envelope, received } = await setUp({ maxBytes: 1000 });
    const { journal } = FileSystem.viewOf(host).backend as Volume;
    const ticket = await upload(500_000);
    await ask(syncOf(write('/first', [[ticket, 0, 1]])));
    const { editor } = journal;
    const answers = received.length;
    const copyAtOnce = () => (
      editor.observers.delete(copyAtOnce),
      queueMicrotask(() => host.copy(`${JAIL}/first`, '/f'))
    );
    editor.observers.add(copyAtOnce);
    port.postMessage(envelope({ type: 'release', handles: [ticket] }));
    await until(() => received.length > answers);
    await host.flush();
    expect(journal.head.ledger.garbage).toBe(499_999);
  });

  test('old contents count in full, though the guest has released those that came between', async () => {
    const { ask, change, upload, host, store } = await setUp({ maxBytes: 4 * MIB });
    for (let count = 0; count < 14; count++) {
      const ticket = await upload(4 * MIB);
      await change(write('/f', [[ticket, 0, 4 * MIB]]));
      await change(stepOf({ kind: 'truncate', size: 4 * MIB - 1 }, '/f'));
      const { value } = await ask(syncOf(stepOf({ kind: 'unlink' }, '/f')));
      await ask({ type: 'release', handles: [ticket, ...value.retired] });
    }
    await host.compact();
    expect(packBytes(store)).toBeLessThan(37 * MIB);
  });

  test('so do their extents', async () => {
    const { ask, change, writeScattered } = await setUp({ maxBytes: 64_000 });
    const first = await writeScattered('/f', 50_000);
    for (let size = 49_999; size > 49_994; size--) await change(stepOf({ kind: 'truncate', size }, '/f'));
    const { value } = await ask({ type: 'read', ranges: [first, first + 1].map((ticket) => [ticket, 0, 1]) });
    expect(value).toMatchObject([[0, { code: 'ESTALE' }]]);
  });
});

describe.each(['ENOSPC', 'EIO'] as const)('when a commit fails with %s', (code) => {
  /** Storage refuses commits of over 1 MiB. The host saves whenever a row is set for the guest. */
  async function setUpFailure() {
    const store = new MemoryStore();
    const host = await open(
      gated(store, async (method, perform, [commit]) => {
        const isLarge = method === 'append' && (commit as Commit).packs.some(({ size }) => size > MIB);
        if (isLarge) throw new FsError(code, 'commit');
        return perform();
      }),
    );
    const { guest } = await connect(host.sandbox('/tmp'));
    const onError = vi.fn();
    host.addEventListener('error', onError);
    const saveBesideGuest = (data: string | Uint8Array) => {
      const { observers } = FileSystem.viewOf(host).backend.editor;
      const save = () => (observers.delete(save), queueMicrotask(() => host.writeFileSync('/own', data)));
      observers.add(save);
    };
    return { store, host, guest, onError, saveBesideGuest };
  }

  test.each<[string, (guest: FileSystem) => Promise<unknown>]>([
    ['an awaited write', (guest) => guest.writeFile('/f', noise(2 * MIB, 1))],
    ['an answered write', (guest) => (guest.writeFileSync('/f', noise(2 * MIB, 1)), guest.flush())],
    ['a transaction', (guest) => guest.transaction((tx) => tx.writeFile('/f', noise(2 * MIB, 1)))],
    ['an upload', (guest) => guest.writeFile('/f', new Blob([noise(5 * MIB, 1)]))],
  ])('for %s of the guest, the host loses nothing and hears of no loss', async (_, act) => {
    const { store, host, guest, onError, saveBesideGuest } = await setUpFailure();
    saveBesideGuest('saved');
    expect([await outcome(act(guest)), await outcome(host.flush())]).toEqual([code, 'ok']);
    expect([await (await open(store)).readText('/own'), names(guest, '/'), onError.mock.calls]).toEqual([
      'saved',
      [],
      [],
    ]);
    expect(await outcome(guest.writeFile('/small', 'fits'))).toBe('ok');
  });

  test("for the host's own write, that is reported as ever", async () => {
    const { host, guest, onError, saveBesideGuest } = await setUpFailure();
    saveBesideGuest(noise(2 * MIB, 1));
    await outcome(guest.writeFile('/f', 'small'));
    expect([await outcome(host.flush()), host.exists('/own'), onError.mock.calls.length]).toEqual([code, false, 1]);
  });
});

test("a guest's unstored changes take no room from the host's will, or from what it may keep waiting", async () => {
  const { visit } = origin(undefined, { maxUnstoredBytes: 4 * MIB });
  const { fs, leave } = await visit();
  const { guest } = await connect(fs.sandbox('/tmp'));
  leave();
  guest.writeFileSync('/large', noise(6 * MIB, 1));
  await until(() => fs.exists('/tmp/large'));
  fs.writeFileSync('/own', 'saved');
  const next = (await visit()).fs;
  expect([await next.readText('/own'), await heardBy(next)]).toEqual(['saved', []]);
});
