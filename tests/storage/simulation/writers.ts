import { expect } from 'vitest';
import type { FileHandle, FileSystem } from '../../../src/index.js';
import { flushes, FOLDERS, isStored, type NewActor, occurrences } from './actor.js';
import type { Tab } from './simulation.js';

const LOGS = ['/log', ...FOLDERS.map((folder) => `${folder}/log`)];

type Fate = 'open' | 'acknowledged' | 'refused' | 'in doubt' | 'bequeathed';

/** Tokens are only ever appended and moved, so each one that was acknowledged must be found exactly once. */
export const tokens: NewActor = ({ random: { pick, below } }, reached) => {
  const all: { tab: Tab; text: string; fate: Fate }[] = [];
  const handles = new Map<Tab, FileHandle>();
  const newToken = (tab: Tab, fate: Fate) => all[all.push({ tab, text: `<${all.length}>`, fate }) - 1]!;

  async function answered(tab: Tab, fs: FileSystem, write: (text: string) => unknown) {
    const token = newToken(tab, 'refused');
    const written = write(token.text);
    token.fate = 'open';
    const flushed = flushes(fs);
    if (written instanceof Promise) await written.catch(() => (token.fate = 'refused'));
    if (token.fate === 'open') token.fate = (await flushed) ? 'acknowledged' : 'in doubt';
  }

  async function promised(tab: Tab, fs: FileSystem, write: (text: string) => Promise<unknown>) {
    if (tab.deferred) return answered(tab, fs, write);
    const token = newToken(tab, 'open');
    await write(token.text).then(
      () => (token.fate = 'acknowledged'),
      () => (token.fate = 'refused'),
    );
  }

  function handleOf(tab: Tab, fs: FileSystem) {
    if (!handles.has(tab) || !below(4)) {
      handles.get(tab)?.close();
      handles.delete(tab);
      handles.set(tab, fs.open(pick(LOGS), 'a'));
    }
    return handles.get(tab)!;
  }

  return {
    actions: (tab, fs) => [
      () => promised(tab, fs, (text) => fs.writeFile(pick(LOGS), text, { append: true })),
      () => answered(tab, fs, (text) => fs.writeFileSync(pick(LOGS), text, { append: true })),
      () => answered(tab, fs, (text) => fs.writeFileSync(`${pick(FOLDERS)}/${below(9)}`, text, { append: true })),
      () => answered(tab, fs, (text) => handleOf(tab, fs).write(text)),
      () => fs.mkdir(pick(FOLDERS), { recursive: true }),
      () => fs.rmdir(pick(FOLDERS)),
      () => fs.rename(pick(FOLDERS), pick(FOLDERS), { overwrite: false }),
      () => fs.atomic(() => fs.rename(pick(LOGS), `${pick(FOLDERS)}/old${below(99)}`, { overwrite: false })),
      () => fs.readText(pick(LOGS)),
    ],
    lastWords(tab, fs) {
      fs.writeFileSync('/log', newToken(tab, 'bequeathed').text, { append: true });
    },
    atTheEnd(listing) {
      const allowed = { acknowledged: [1], refused: [0], open: [0, 1], 'in doubt': [0, 1], bequeathed: [1] };
      for (const { tab, text, fate } of all) {
        let found = occurrences(text, listing);
        // Where the log no longer says whether a will was stored, its bytes are kept in lost+found as well.
        if (tab.state === 'left' && fate !== 'acknowledged' && found > 1) {
          found = Math.max(
            occurrences(text, listing, (path) => !path.startsWith('/lost+found/')),
            1,
          );
        }
        expect(allowed[fate], `${text}, which is ${fate}`).toContain(found);
        reached(`${fate} token`);
      }
      if ('/lost+found' in listing) reached('lost+found');
    },
  };
};

/** Gems move by a copy and a removal in one group, into folders that vanish. Half a group would lose or double one. */
export const gems: NewActor = ({ random: { pick, below } }, reached) => {
  const acknowledged: string[] = [];
  let count = 0;
  return {
    actions: (tab, fs) => [
      async () => {
        const name = `gem${count++}`;
        if (await isStored(tab, (own) => own.writeFile(`/home/${name}`, `(${name})`))) acknowledged.push(name);
      },
      () => {
        const from = pick(['/home', ...FOLDERS].filter((folder) => fs.exists(folder)));
        const name = pick(fs.list(from).filter(({ name }) => name.startsWith('gem')))?.name;
        const to = `${pick(FOLDERS)}/${below(2) ? name : `gem${count++}`}`;
        if (!name) return;
        if (tab.deferred) reached('deferred group');
        return fs.atomic(() => {
          fs.copy(`${from}/${name}`, to, { overwrite: false });
          fs.remove(`${from}/${name}`);
        });
      },
    ],
    atTheEnd(listing) {
      for (const name of acknowledged) expect(occurrences(`(${name})`, listing), name).toBe(1);
    },
  };
};

/** One tab wins each exclusive name, and transactions count without losing a step. */
export const contests: NewActor = ({ random: { below } }) => {
  const winners = new Map<string, string[]>();
  const increments = { begun: 0, acknowledged: 0 };
  let claims = 0;
  return {
    actions: (tab, fs) => [
      async () => {
        const [path, text] = [`/home/claim${below(4)}`, `claim ${claims++}`];
        if (await isStored(tab, (own) => own.writeFile(path, text, { exclusive: true }))) {
          winners.set(path, [...(winners.get(path) ?? []), text]);
        }
      },
      async () => {
        increments.begun++;
        await fs.transaction(async (tx) => {
          for (const path of ['/count', '/home/count']) {
            await tx.writeFile(path, String(Number(tx.exists(path) ? await tx.readText(path) : 0) + 1));
          }
        });
        increments.acknowledged++;
      },
    ],
    atTheEnd(listing) {
      for (const [path, texts] of winners) expect([listing[path]]).toEqual(texts.map((text) => `file 644 ${text}`));
      expect(listing['/count']).toBe(listing['/home/count']);
      const count = Number(listing['/count']?.split(' ')[2] ?? 0);
      expect(count).toBeGreaterThanOrEqual(increments.acknowledged);
      expect(count).toBeLessThanOrEqual(increments.begun);
    },
  };
};

/** Each tab raises a time of its own folder and file, while all write there in transactions. No time may fall back. */
export const attributes: NewActor = (simulation, reached) => {
  const { pick } = simulation.random;
  const acknowledged = new Map<string, number>();
  const folderOf = ({ number }: Tab) => `/home/of${number}`;
  let time = 0;
  return {
    actions: (tab, fs) => [
      async () => {
        const [path, atimeMs] = [pick([folderOf(tab), `${folderOf(tab)}/file`]), ++time];
        const mark = (own: FileSystem) => {
          own.mkdir(folderOf(tab), { recursive: true });
          own.open(`${folderOf(tab)}/file`, 'a').close();
          own.setTimes(path, { atime: atimeMs });
        };
        if (await isStored(tab, (own) => own.atomic(() => mark(own)))) {
          acknowledged.set(path, Math.max(atimeMs, acknowledged.get(path) ?? 0));
        }
      },
      () => {
        const path = `${folderOf(pick(simulation.living))}/${pick(['file', `new${time}`])}`;
        return fs.transaction((tx) => tx.writeFile(path, 'x'));
      },
    ],
    always(stored) {
      for (const [path, atimeMs] of acknowledged) {
        expect(stored.stat(path).atimeMs, path).toBeGreaterThanOrEqual(atimeMs);
        expect(stored.stat(path).atimeMs, path).toBeLessThanOrEqual(time);
      }
    },
    atTheEnd: () => acknowledged.size && reached('attribute'),
  };
};

const BOX = '/home/user';
const LIMITS = { quota: 120, maxEntries: 7 };

/** What goes through a sandbox stays inside it and within its limits, while its folders are taken away under it. */
export const sandboxes: NewActor = ({ random: { pick, below } }, reached) => {
  const boxes = new Map<Tab, FileSystem>();
  const boxOf = (tab: Tab) => boxes.get(tab) ?? boxes.set(tab, tab.fs!.sandbox(BOX, LIMITS)).get(tab)!;
  const path = () => `${pick(['', '/in', '/in'])}/${below(4)}`;
  const text = () => '{boxed}'.repeat(1 + below(6));
  return {
    actions: (tab, fs) => [
      () => boxOf(tab).writeFileSync(path(), text(), { parents: true, append: !below(2) }),
      () => boxOf(tab).transaction((tx) => tx.writeFile(path(), text())),
      () => {
        const handle = boxOf(tab).open(path(), 'w');
        handle.write(text());
        handle.close();
      },
      () => fs.remove(`${BOX}/${pick(['in', 'in', 'lost+found', '0', '1'])}`, { recursive: true }),
    ],
    lastWords: (tab) => boxOf(tab).writeFileSync(path(), text()),
    always(stored) {
      const sizesIn = (folder: string): number[] =>
        stored.list(folder).flatMap(({ name, type }) => {
          return type === 'directory' ? [0, ...sizesIn(`${folder}/${name}`)] : [stored.stat(`${folder}/${name}`).size];
        });
      const sizes = sizesIn(BOX);
      expect(sizes.length).toBeLessThanOrEqual(LIMITS.maxEntries);
      expect(sizes.reduce((sum, size) => sum + size, 0)).toBeLessThanOrEqual(LIMITS.quota);
      if (stored.exists(`${BOX}/lost+found`)) reached('rescue in a sandbox');
    },
    atTheEnd: (listing) => expect(occurrences('{boxed}', listing, (path) => !path.startsWith(`${BOX}/`))).toBe(0),
  };
};
