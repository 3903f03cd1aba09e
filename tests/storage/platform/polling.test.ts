import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { BrowserPeers } from '../../../src/storage/tabs/browser-peers.js';

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

/** A tab that gets no messages. `held` are the names of the origin's locks. */
function lonelyTab(held: string[] | undefined) {
  vi.useFakeTimers();
  const locks = held && {
    query: async () => ({ held: held.map((name) => ({ name })) }),
    request: async (name: string, _: unknown, hold: () => unknown) => (held.push(name), hold()),
  };
  vi.stubGlobal('navigator', { locks });
  const peers = new BrowserPeers('polled');
  const onHint = (peers.onHint = vi.fn());
  peers.greet();
  onTestFinished(() => peers.close());
  const looksWithin = async (seconds: number) => {
    onHint.mockClear();
    await vi.advanceTimersByTimeAsync(seconds * 1000);
    return onHint.mock.calls.length;
  };
  return { peers, looksWithin };
}

test.each([
  ['with', []],
  ['without', undefined],
])('an idle tab %s locks leaves the database alone for minutes at a time', async (_, held) => {
  const { peers, looksWithin } = lonelyTab(held);
  await peers.post('its own note');
  expect([await looksWithin(290), await looksWithin(20), await looksWithin(280)]).toEqual([0, 1, 0]);
});

test("it looks within 3 seconds when another tab's note appears, changes or goes", async () => {
  const held = ['qvfs:"polled":1'];
  const { looksWithin } = lonelyTab(held);
  expect([await looksWithin(3), await looksWithin(60)]).toEqual([1, 0]);
  held[0] = 'qvfs:"polled":2';
  expect([await looksWithin(3), await looksWithin(60)]).toEqual([1, 0]);
  held[0] = 'qvfs:"another":1';
  expect([await looksWithin(3), await looksWithin(60)]).toEqual([1, 0]);
});

test('with neither locks nor a channel it looks every 3 seconds', async () => {
  vi.stubGlobal('BroadcastChannel', undefined);
  expect(await lonelyTab(undefined).looksWithin(9)).toBe(3);
});
