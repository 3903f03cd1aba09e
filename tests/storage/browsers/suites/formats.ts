import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import type { DrivenTab, Tabs } from '../browser-suite.js';
import { bundleReleasedCode, hasReleasedCode, RELEASES } from './released.js';

export const readFixture = (name: string) =>
  JSON.parse(readFileSync(new URL(`../../../fixtures/storage/${name}`, import.meta.url), 'utf8'));

/** Expects a database to hold all of a fixture, and tells its format. That of format 3 has the files of format 2. */
export async function expectWhole({ call }: Pick<DrivenTab, 'call'>, name: string, readOnly: boolean, fixture = 1) {
  const { tree, format, ...rest } = await call.describeStored(name, { readOnly });
  const files = Object.entries(JSON.parse(tree)).filter(([path]) => !path.startsWith('/churn'));
  expect(Object.fromEntries(files)).toEqual(readFixture(`format-${Math.min(fixture, 2)}.tree.json`));
  expect(rest).toEqual({ times: [-1, 1e12, 5], problems: [] });
  return format;
}

export function describeFormats({ newName, openTab, closeTab, keepsBlobs, addRoute }: Tabs) {
  async function restored(fixture = 1) {
    const [name, tab] = [newName(), await openTab()];
    await tab.call.restoreDatabase(name, readFixture(`format-${fixture}.json`), keepsBlobs());
    return { name, tab };
  }

  test.each([1, 2, 3])(
    'the stored format %i opens whole, and stays so through checkpoints and compaction',
    async (fixture) => {
      const { name, tab } = await restored(fixture);
      expect(await expectWhole(tab, name, false, fixture)).toBe(3);
      await tab.call.churn(name);
      await expectWhole(tab, name, true, fixture);
      const versions = fixture === 1 ? {} : { first: 'named 1', second: 'changed since the first version' };
      expect(await tab.call.versionsOfFile(name, '/home/user', '\u00e4')).toEqual(versions);
      expect(await tab.call.memoIn(name)).toBe(fixture === 3 ? 'remembered' : null);
    },
  );

  describe('the migration from an older format', () => {
    test('is not made by a read-only mount, which reads on when another page makes it', async () => {
      const { name, tab } = await restored();
      expect(await expectWhole(tab, name, true)).toBe(1);
      const reader = await openTab(name, { readOnly: true });
      await tab.call.churn(name);
      expect(JSON.parse(await reader.call.readsFixture())).toEqual(readFixture('format-1.tree.json'));
    });

    test.each([
      ['is cut off', 'AbortError', 1, 'ENODEV', 1],
      ['finds the quota full, and frees the reserve', 'QuotaExceededError', 1, 'ok', 3],
      ['finds the quota full even then', 'QuotaExceededError', 2, 'ENOSPC', 1],
    ])('loses nothing if it %s', async (_, error, times, code, format) => {
      const { name, tab } = await restored();
      expect(await tab.call.mountWhileMigrationFails(name, error, times)).toBe(code);
      expect([await expectWhole(tab, name, true), await expectWhole(tab, name, false)]).toEqual([format, 3]);
    });

    test('loses nothing if its tab is closed during it, or during the first changes after it', async () => {
      for (const delay of [0, 10, 40]) {
        const { name, tab } = await restored();
        const doomed = await openTab();
        await doomed.call.startMigrating(name, delay);
        await closeTab(doomed);
        expect(await expectWhole(tab, name, false)).toBe(3);
      }
    });

    test.runIf(hasReleasedCode).each(Object.values(RELEASES))(
      'closes a tab that runs the release %s, and keeps all that it was promised',
      async (commit) => {
        addRoute('/released.js', await bundleReleasedCode(commit, 'src/mount.ts'));
        const [name, old] = [newName(), await openTab()];
        await old.call.writeWithReleasedCode(name);
        const { call } = await openTab(name);
        const { acknowledged, ...fate } = await old.call.fateOfReleasedCode();
        expect(fate).toEqual({ code: 'ESTALE', closed: true });
        expect([await call.countWrittenByReleasedCode(), await call.check()]).toEqual([acknowledged, []]);
      },
    );
  });
}
