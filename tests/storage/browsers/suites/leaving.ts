import { describe, expect, test } from 'vitest';
import { LONG_RUN } from '../../helpers.js';
import type { Tabs } from '../browser-suite.js';

const ROUNDS = LONG_RUN ? 20 : 3;
/** 1 MiB in all. */
export const SIZES = [10, 200_000, (1 << 20) - 200_100];

const POLL = { timeout: 10_000 };

/**
 * A browser that `stopsListeners` may cut one of a closing tab's listeners short. Those that finish must still count.
 * What is left when Chromium ends the tab's process is tested in `ended-process.system.test.ts`.
 */
export function describeLeaving({ newName, openTab, closeTab }: Tabs, stopsListeners: boolean) {
  describe.each(['reloaded', 'closed'])('saves made as a page is %s', (fate) => {
    test.each(['alone', 'beside a busy tab'])('are there on the next visit, once and in order, %s', async (company) => {
      const name = newName();
      const other = await openTab(company === 'alone' ? undefined : name);
      if (company !== 'alone') await other.call.start('writeNonstop', 1e9);
      let tab = await openTab(name);
      let expected = '^';
      for (let round = 0; round < ROUNDS; round++) {
        await tab.call.saveOnLeaving(round, SIZES);
        if (round % 2) await tab.call.keepBusy();
        if (fate === 'reloaded') await tab.reload();
        else tab = await closeTab(tab, { keepsProcess: true }).then(() => openTab());
        await tab.call.open(name);
        const states = () => tab.call.statesOfListeners(round, SIZES);
        const saved = () => tab.call.savedOnLeaving(round, SIZES);
        let wanted: unknown[] = [true, true, true];
        if (fate === 'closed') {
          // A tab that is being closed may still be running when the next has mounted.
          const mustFinish = SIZES.length - Number(stopsListeners);
          await expect
            .poll(states, POLL)
            .toSatisfy((all: string[]) => all.filter((state) => state === 'finished').length >= mustFinish);
          if (stopsListeners) wanted = (await states()).map((state) => state === 'finished' || expect.any(Boolean));
          await expect.poll(saved, POLL).toEqual(wanted);
        }
        expect(await saved(), `round ${round}`).toEqual(wanted);
        expected += wanted.map((isDue, index) => `(${round}-${index} )${isDue === true ? '' : '?'}`).join('');
      }
      await other.call.stop();
      await expect.poll(() => tab.call.read('/saves')).toMatch(new RegExp(`${expected}$`));
      expect(await tab.call.check()).toEqual([]);
    });
  });
}
