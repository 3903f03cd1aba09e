import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { type FileSystem, type FsConflictEvent, FsError } from '../../src/index.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import type { Commit } from '../../src/storage/store.js';
import { names, record, text } from '../core/helpers.js';
import { dump, EAGER, outcome } from './helpers.js';
import { gated, open, twoTabs } from './stores.js';

function conflictsOf(fs: FileSystem) {
  const seen: string[] = [];
  const note = ({ error, path, savedAs }: FsConflictEvent) => seen.push(`${error.code} ${path} ${savedAs}`);
  fs.addEventListener('conflict', note);
  return seen;
}

describe('a tab that is behind', () => {
  test('merges equal folders, appends after the other, and wins with a later whole file', async () => {
    const { a, b } = await twoTabs();
    const conflicts = conflictsOf(b);
    for (const [fs, word] of [[a, 'first'] as const, [b, 'late'] as const]) {
      fs.mkdir('/d');
      fs.writeFileSync(`/d/${word}`, '');
      fs.writeFileSync('/d/whole', word);
      fs.open('/d/log', 'a').write(word);
      await fs.flush();
    }
    expect(names(b, '/d')).toEqual(['first', 'late', 'log', 'whole']);
    expect([await b.readText('/d/whole'), await b.readText('/d/log'), conflicts]).toEqual(['late', 'firstlate', []]);
  });

  test('has its promise rejected with the usual code', async () => {
    const { a, b } = await twoTabs();
    a.rmdir('/tmp');
    await a.writeFile('/lock', 'a', { exclusive: true });
    const results = [b.writeFile('/lock', 'b', { exclusive: true }), b.writeFile('/tmp/f', ''), b.writeFile('/ok', '')];
    expect(await Promise.all(results.map(outcome))).toEqual(['EEXIST', 'ENOENT', 'ok']);
    expect([await b.readText('/lock'), b.exists('/lost+found')]).toEqual(['a', false]);
  });

  test('keeps answered bytes that have no place left', async () => {
    const { a, b } = await twoTabs();
    await b.writeFile('/tmp/old', '0123');
    const conflicts = conflictsOf(b);
    await a.refresh();
    await a.atomic(() => a.remove('/tmp', { recursive: true }));
    b.writeFileSync('/tmp/whole', 'one');
    const [created, appended] = [b.open('/tmp/new', 'w'), b.open('/tmp/old', 'a')];
    created.write('two');
    created.close();
    appended.write('three');
    appended.write('four');
    await b.flush();
    expect(conflicts).toEqual(['whole', 'new', 'old'].map((name) => `ENOENT /tmp/${name} /lost+found/${name}`));
    const kept = ['whole', 'new', 'old'].map((name) => b.readText(`/lost+found/${name}`));
    expect(await Promise.all(kept)).toEqual(['one', 'two', 'threefour']);
  });

  test("writes through a handle to where the other tab's rename has put the file", async () => {
    const { a, b } = await twoTabs();
    await b.writeFile('/f', 'ab');
    const handle = b.open('/f', 'r+');
    await a.refresh();
    await a.atomic(() => a.rename('/f', '/tmp/g'));
    handle.write('X', 0);
    handle.close();
    await b.flush();
    expect([await b.readText('/tmp/g'), b.exists('/f')]).toEqual(['Xb', false]);
  });

  test('moves a handle over when both tabs made the file', async () => {
    const { a, b } = await twoTabs();
    await a.writeFile('/f', 'a');
    b.writeFileSync('/f', 'b');
    const handle = b.open('/f', 'r+');
    await b.flush();
    handle.write('!');
    expect(await b.readText('/f')).toBe('b!');
  });

  test('cannot make a cycle of folders', async () => {
    const { a, b } = await twoTabs();
    const conflicts = conflictsOf(b);
    await a.atomic(() => a.rename('/tmp', '/home/tmp'));
    b.rename('/home', '/tmp/home');
    await b.flush();
    expect([conflicts, await b.check()]).toEqual([['ENOENT /home undefined'], []]);
  });

  test('appends safely at a position that a checkpoint has truncated, and reads past compacted packs', async () => {
    const { a, b, store } = await twoTabs({ tuning: EAGER });
    await a.writeFile('/f', 'old contents');
    const reader = await open(store);
    for (let count = 0; count < 30; count++) await a.writeFile('/f', `version ${count}`);
    await a.compact();
    expect(store.log.has(2)).toBe(false);
    await b.writeFile('/mine', 'b');
    expect(await reader.readText('/f')).toBe('version 29');
    expect(await dump(await open(store))).toMatchObject({ '/f': 'file 644 version 29', '/mine': 'file 644 b' });
  });

  test('gets its turn beside one that always commits first', async () => {
    const store = new MemoryStore();
    const busy = await open(store);
    let count = 0;
    const starved = await open(
      gated(store, async (method, perform) => {
        if (method.startsWith('append')) await busy.writeFile('/busy', String(count++));
        return perform();
      }),
    );
    await starved.writeFile('/mine', 'x');
    expect(await starved.readText('/busy')).toBe('2');
  });
});

describe('a commit that fails', () => {
  async function withSwitch(options = {}) {
    const store = new MemoryStore();
    const fault: { test?: (commit: Commit) => boolean; code: 'EIO' | 'ENOSPC' } = { code: 'EIO' };
    const failing = gated(store, async (method, perform, [commit]) => {
      if (method === 'append' && fault.test?.(commit as Commit)) throw new FsError(fault.code, 'injected');
      return perform();
    });
    const fs = await open(failing, options);
    await fs.writeFile('/f', 'stored');
    return { fs, fault, store };
  }

  test('is taken back and reported to each who asks, once', async () => {
    const { fs, fault } = await withSwitch();
    const before = await dump(fs);
    const errors: string[] = [];
    fs.addEventListener('error', ({ error }) => errors.push(error.code));
    const events = record(fs, '/');
    fault.test = () => true;
    fs.mkdir('/d');
    const [old, fresh] = [fs.open('/f', 'r+'), fs.open('/new', 'w')];
    old.write('changed', 0);
    expect(await outcome(fs.writeFile('/g', ''))).toBe('EIO');
    fault.test = undefined;
    expect([await dump(fs), errors, text(await old.read())]).toEqual([before, ['EIO'], 'stored']);
    for (const flusher of [fs, old])
      expect([await outcome(flusher.flush()), await outcome(flusher.flush())]).toEqual(['EIO', 'ok']);
    expect(await outcome(() => fresh.write('into nothing'))).toBe('ESTALE');
    expect(await events()).toEqual([]);
  });

  test('under deferred durability is reported by flush', async () => {
    const { fs, fault } = await withSwitch({ deferred: true });
    await fs.flush();
    fault.test = () => true;
    await fs.writeFile('/f', 'lost');
    expect([await outcome(fs.flush()), await fs.readText('/f')]).toEqual(['EIO', 'stored']);
  });

  test('for want of space still lets an earlier removal through', async () => {
    const { fs, fault } = await withSwitch();
    Object.assign(fault, { code: 'ENOSPC', test: (commit: Commit) => commit.packs.length > 0 });
    fs.remove('/f');
    expect(await outcome(fs.writeFile('/g', 'too much'))).toBe('ENOSPC');
    expect([await outcome(fs.flush()), fs.exists('/f')]).toEqual(['ok', false]);
  });

  test('only for its checkpoint still stores the change', async () => {
    const { fs, fault, store } = await withSwitch({ tuning: EAGER });
    Object.assign(fault, { code: 'ENOSPC', test: (commit: Commit) => !!commit.checkpoint });
    for (let count = 0; count < 10; count++) await fs.writeFile(`/tmp/${count}`, '');
    expect([store.checkpoint, (await open(store)).list('/tmp').length]).toEqual([undefined, 10]);
  });
});

test('a commit that was stored although its answer was lost is not made twice', async () => {
  const store = new MemoryStore();
  const fs = await open(
    gated(store, async (method, perform) => (method === 'append' ? perform().then(perform) : perform())),
  );
  await fs.writeFile('/log', 'once', { append: true });
  expect(await (await open(store)).readText('/log')).toBe('once');
});

test('changes made while a commit is in flight share the next', async () => {
  const store = new MemoryStore();
  const fs = await open(store);
  await Promise.all(Array.from({ length: 500 }, (_, index) => fs.writeFile(`/tmp/${index}`, 'x')));
  expect([store.log.size, store.packs.size]).toEqual([2, 1]);
});

test('writes that nobody looks at keep to the clock, however many are stored in a millisecond', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  const { a } = await twoTabs();
  const handle = a.open('/log', 'a');
  for (let count = 0; count < 50; count++) {
    await a.writeFile('/log', 'x', { append: true });
    handle.write('y', handle.size);
  }
  expect(a.stat('/log').mtimeMs - Date.now()).toBeLessThanOrEqual(1);
});
