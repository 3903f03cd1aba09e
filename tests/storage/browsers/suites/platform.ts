import { describe, expect, test } from 'vitest';
import { LONG_RUN } from '../../helpers.js';
import type { Driver, Tabs } from '../browser-suite.js';

const PATHS = {
  chromium: { commitsEarly: true, storesBlobs: true, guardsLog: true, durability: 'relaxed' },
  firefox: { commitsEarly: false, storesBlobs: true, guardsLog: false, durability: 'default' },
  webkit: { commitsEarly: false, storesBlobs: false, guardsLog: false, durability: 'relaxed' },
  unknown: { commitsEarly: false, storesBlobs: false, guardsLog: true, durability: 'default' },
};

export function describePlatform({ newName, openTab }: Tabs, engine: () => Driver['engine']) {
  describe('the engine', () => {
    test.each(['none', 'globals'] as const)('is recognised, with this disguise: %s', async (disguise) => {
      expect(await (await openTab()).call.pathsTaken(newName(), disguise)).toEqual(PATHS[engine()]);
    });

    test('gets the safe path for every fault if it is not recognised', async () => {
      expect(await (await openTab()).call.pathsTaken(newName(), 'unknown')).toEqual(PATHS.unknown);
    });
  });

  test('a broken Blob is never stored', async ({ skip }) => {
    skip(!PATHS[engine()].storesBlobs, 'this engine is given no Blobs');
    const expected = { codes: Array(4).fill('ENOSPC'), isWhole: true, problems: [] };
    expect(await (await openTab()).call.brokenBlobs(newName())).toEqual(expected);
  });

  test('a timeout may be of any length', async () => {
    expect(await (await openTab()).call.longTimeouts(newName())).toEqual(['ok', 'ok', 'ok']);
  });

  test.runIf(LONG_RUN)('a timeout does not count the time in which the page could not run', async () => {
    expect(await (await openTab()).call.mountAcrossStall(newName())).toBe('ok');
  });
}
