import { expect } from 'vitest';
import { bindQt, type FileSystem, QSettings } from '../../../src/index.js';
import { type NewActor, occurrences } from './actor.js';
import type { Tab } from './simulation.js';

const FILE = '/settings/app.ini';

const load = (fs: FileSystem) => bindQt(fs).QSettings.load(FILE, QSettings.IniFormat);

/** What one key has been set to in turn, with null for its removal, and the latest of those known to be stored. */
interface History {
  readonly values: (string | null)[];
  acknowledged: number;
}

/**
 * Each tab changes keys of its own in one settings file. Once `sync` has said so, a key never goes back to an older
 * value, whatever other tabs store. What a leaving page sets is there in the end, or is kept in `lost+found`.
 */
export const settings: NewActor = ({ random: { below } }, reached) => {
  const histories = new Map<string, History>();
  const loaded = new Map<Tab, QSettings>();
  const bequeathed: [key: string, value: string][] = [];
  let count = 0;

  function change(tab: Tab, own: QSettings, value: string | null) {
    const key = `tab${tab.number}/key${below(3)}`;
    const history = histories.get(key) ?? histories.set(key, { values: [null], acknowledged: 0 }).get(key)!;
    if (value === null) own.remove(key);
    else own.setValue(key, value);
    return { key, history, index: history.values.push(value) - 1 };
  }

  async function act(tab: Tab, fs: FileSystem, waits: boolean) {
    if (!loaded.has(tab)) loaded.set(tab, await load(fs));
    const own = loaded.get(tab)!;
    const { key, history, index } = change(tab, own, below(4) ? `value${count++}.` : null);
    if (!waits || !(await own.sync())) return;
    history.acknowledged = Math.max(history.acknowledged, index);
    expect(own.value(key), `what ${key} is in its own tab`).toBe(history.values.at(-1));
    if (own.childGroups().length > 1) reached('settings of two tabs');
  }

  async function judge(stored: FileSystem) {
    const seen = await load(stored);
    expect(seen.lastError()).toBeNull();
    for (const [key, { values, acknowledged }] of histories)
      expect(values.slice(acknowledged), key).toContain(seen.value(key));
    return seen;
  }

  return {
    actions: (tab, fs) => [() => act(tab, fs, true), () => act(tab, fs, true), () => act(tab, fs, false)],
    lastWords(tab) {
      const value = `value${count++}.`;
      if (loaded.has(tab)) bequeathed.push([change(tab, loaded.get(tab)!, value).key, value]);
    },
    comeToRest: (tabs) => Promise.all(tabs.map((tab) => loaded.get(tab)?.sync())),
    always: judge,
    async atTheEnd(listing, stored) {
      const seen = await judge(stored);
      for (const [key, value] of bequeathed) {
        if (seen.value(key) === value) reached('bequeathed setting');
        else
          expect(
            occurrences(value, listing, (path) => path.startsWith('/lost+found/')),
            value,
          ).toBeGreaterThan(0);
      }
    },
  };
};
