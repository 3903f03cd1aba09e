import { bindQt } from 'qvfs';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { world } from './world.js';

// These are the rules without Web Locks, which newer versions of Node have.
beforeEach(() => void vi.stubGlobal('navigator', undefined));
afterEach(() => {
  vi.unstubAllGlobals();
  vi.useRealTimers();
});

test('one object holds the lock at a time', async () => {
  const { QLockFile, QFile } = await world();
  const locks = [1, 2, 3, 4].map(() => new QLockFile('app.lock'));
  const results = await Promise.all(locks.map((lock) => lock.tryLock()));
  expect(results.filter(Boolean)).toHaveLength(1);
  const [winner, loser] = [locks[results.indexOf(true)]!, locks[results.indexOf(false)]!];
  expect([winner.isLocked(), loser.isLocked(), loser.error()]).toEqual([true, false, QLockFile.LockFailedError]);
  expect(await loser.getLockInfo()).toMatchObject({ appname: 'test', pid: expect.any(Number) });
  expect([await winner.lock(), await winner.removeStaleLockFile(), await loser.tryLock(20)]).toEqual([
    false,
    false,
    false,
  ]);
  void winner.unlock();
  expect(await loser.tryLock()).toBe(true);
  await loser.unlock();
  expect([QFile.exists('app.lock'), await loser.getLockInfo()]).toEqual([false, null]);
});

test('lock waits for the holder, and unlock ends a wait', async () => {
  const { QLockFile } = await world();
  const [holder, patient, quitter] = [new QLockFile('l'), new QLockFile('l'), new QLockFile('l')];
  await holder.lock();
  const waits = [patient.lock(), quitter.lock()];
  quitter[Symbol.dispose]();
  setTimeout(() => holder[Symbol.dispose](), 20);
  expect(await Promise.all(waits)).toEqual([true, false]);
});

test('a file that nobody renews goes stale, unless the stale time is 0', async () => {
  const { QLockFile, fs } = await world({ l: 'left behind' });
  const lock = new QLockFile('l');
  expect(await lock.tryLock()).toBe(false);
  fs.setTimes('/home/user/l', { mtime: Date.now() - 31_000 });
  lock.setStaleLockTime(0);
  expect(await lock.tryLock()).toBe(false);
  lock.setStaleLockTime(30_000);
  expect(await lock.tryLock()).toBe(true);
});

test('a live holder renews its lock, and is safe from a less patient rival', async () => {
  const { QLockFile, fs } = await world();
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'Date'] });
  const [holder, rival] = [new QLockFile('l'), new QLockFile('l')];
  rival.setStaleLockTime(1);
  await holder.lock();
  for (let round = 0; round < 10; round++) {
    await vi.advanceTimersByTimeAsync(9000);
    await fs.flush();
    expect(await rival.tryLock()).toBe(false);
  }
  await holder.unlock();
  expect(vi.getTimerCount()).toBe(0);
});

test("a holder that lost its file knows it, and leaves its successor's alone", async () => {
  const { QLockFile } = await world();
  const [first, second] = [new QLockFile('l'), new QLockFile('l')];
  await first.lock();
  expect([await second.removeStaleLockFile(), await second.tryLock(), first.isLocked()]).toEqual([true, true, false]);
  await first.unlock();
  expect(second.isLocked()).toBe(true);
});

test('lock gives up at once where no lock file can be made', async () => {
  const { QLockFile, fs } = await world({ 'shut/f': '' });
  fs.chmod('/home/user/shut', 0o555);
  for (const [lock, error] of [
    [new QLockFile('shut/l'), QLockFile.PermissionError],
    [new QLockFile(':/l'), QLockFile.PermissionError],
    [new (bindQt(fs.snapshot()).QLockFile)('l'), QLockFile.PermissionError],
    [new QLockFile('gone/l'), QLockFile.UnknownError],
    [new QLockFile('shut'), QLockFile.UnknownError],
  ] as const) {
    expect([await lock.lock(), lock.error()]).toEqual([false, error]);
  }
});

test('the file is gone at the end of an `await using` block', async () => {
  const { fs, QLockFile } = await world();
  {
    await using lock = new QLockFile('lock');
    expect(await lock.tryLock()).toBe(true);
  }
  expect(fs.exists('/home/user/lock')).toBe(false);
});
