import { expect, test } from 'vitest';
import type { Tabs } from '../browser-suite.js';
import type { Stall } from './stopped.page.js';

/** Firefox stops the script of a tab that is closed, and goes on to commit the requests that were made so far. */
export function describeStoppedScripts({ newName, openTab, closeTab, nextRequestFor }: Tabs) {
  const stalls: Stall[] = ['creation', 'commit', 'checkpoint', 'compaction'];
  test.each(stalls)('a tab that is closed between two requests of a %s leaves no damage', async (stall) => {
    const name = newName();
    const doomed = await openTab();
    const stalling = nextRequestFor('/stalling');
    await doomed.call.startStalling(stall, name);
    await stalling;
    await closeTab(doomed);
    const { call } = await openTab(name);
    expect([await call.check(), await call.write('/next', 'x')]).toEqual([[], 'ok']);
  });

  test('a commit whose build is stopped under the lock gets no answer, so nothing goes on from half a replay', async () => {
    expect(await (await openTab()).call.answerWhenLockedBuildIsStopped(newName())).toBe('none');
  });
}
