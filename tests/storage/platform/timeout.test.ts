import { setImmediate as nextTurn } from 'node:timers/promises';
import { afterEach, expect, test, vi } from 'vitest';
import { Timeout } from '../../../src/common/timeout.js';
import { deleteFileSystem, mount } from '../../../src/index.js';

afterEach(() => void vi.useRealTimers());

function start(milliseconds: number) {
  vi.useFakeTimers();
  const onExpiry = vi.fn();
  const callsAfter = (time: number) => (vi.advanceTimersByTime(time), onExpiry.mock.calls.length);
  return { timeout: new Timeout(milliseconds, onExpiry), callsAfter };
}

test.each([5, 50, 10_000, 3_600_000])('a timeout of %i ms expires then, once', (length) => {
  const { callsAfter } = start(length);
  expect([callsAfter(length - 1), callsAfter(1), callsAfter(2 * length)]).toEqual([0, 1, 1]);
});

test.each([2 ** 31, 2 ** 53, Infinity])('a timeout of %d ms, which no timer takes, does not expire early', (length) => {
  expect(start(length).callsAfter(3_600_000)).toBe(0);
});

test('a restart gives it its whole length again, and a stop ends it', () => {
  const { timeout, callsAfter } = start(1000);
  callsAfter(990);
  timeout.restart();
  expect([callsAfter(999), callsAfter(201)]).toEqual([0, 1]);
  const stopped = start(1000);
  stopped.timeout.stop();
  expect([stopped.callsAfter(5000), vi.getTimerCount()]).toEqual([0, 0]);
});

test('time in which nothing could run does not use it up', async () => {
  const onExpiry = vi.fn();
  const timeout = new Timeout(20, onExpiry);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
  // Each turn of the event loop has at most one tick, and a plain timer would fire within two.
  await nextTurn();
  await nextTurn();
  timeout.stop();
  expect(onExpiry).not.toHaveBeenCalled();
});

test.each([0, -1, NaN, '1000', {}])('a timeout of %o is refused', async (value) => {
  const options = { timeout: value as number };
  const refusal = { code: 'EINVAL', path: 'a', reason: expect.stringContaining('timeout must be a time above 0') };
  await expect(mount('a', options)).rejects.toMatchObject(refusal);
  await expect(deleteFileSystem('a', options)).rejects.toMatchObject(refusal);
});
