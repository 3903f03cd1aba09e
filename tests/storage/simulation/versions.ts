import { expect } from 'vitest';
import { moveVersions, type Versions, versionsOf } from '../../../src/extensions/versions/index.js';
import type { FileSystem } from '../../../src/index.js';
import { dump } from '../helpers.js';
import { codeOf, isStored, type Listing, type NewActor } from './actor.js';

const FOLDER = '/versioned';
/** The history of this folder moves to and fro. */
const TRAVELLER = ['/tmp', '/renamed'];
/** The second rule holds at one of the two names of a folder only. */
const exclude = ['/.git', '/left/cache'];

/**
 * Two files always change together, so any true picture of the folder has them alike. A version never changes, stays
 * from the moment that its save resolves until someone removes it, and is gone once its removal resolves.
 * No version has what is excluded, and no restore takes any of it back. A history that moves loses no version.
 */
export const savedVersions: NewActor = (simulation, reached) => {
  const { pick, below } = simulation.random;
  const pictures = new Map<string, Listing>();
  const [saved, doomed, removed] = [new Set<string>(), new Set<string>(), new Set<string>()];
  /** Kept, or the garbage collector would decide what a save has to read. */
  const byTab = new Map<FileSystem, Versions>();
  const [commits, travellers] = [new Set<string>(), new Set<string>()];
  let count = 0;

  function judgePair(listing: Listing) {
    const twins = Object.entries(listing).filter(([path]) => path.endsWith('/twin'));
    expect(twins.map(([, line]) => line)).toEqual(listing['/twin'] ? [listing['/twin'], listing['/twin']] : []);
  }

  async function judge(fs: FileSystem, id: string) {
    const version = await versionsOf(fs, FOLDER).open(id);
    try {
      const listing = await dump(version);
      judgePair(listing);
      expect(Object.keys(listing).filter((path) => /^\/(\.git|left\/cache)/.test(path))).toEqual([]);
      expect(listing).toEqual(pictures.get(id) ?? listing);
      pictures.set(id, listing);
    } catch (error) {
      if (codeOf(error) === 'ESTALE') expect(simulation.keepsLeases, 'contents were lost').toBe(false);
      throw error;
    } finally {
      await version.close().catch(() => {});
    }
  }

  function edit(fs: FileSystem) {
    const text = `${count++},`.repeat(1 + below(20));
    return fs.transaction((tx) => {
      tx.mkdir(FOLDER, { recursive: true });
      // A restore leaves a folder that holds something excluded, so both can be there.
      if (tx.exists(`${FOLDER}/left/cache`) && !tx.exists(`${FOLDER}/left/twin`))
        tx.remove(`${FOLDER}/left`, { recursive: true });
      const [from, to] = tx.exists(`${FOLDER}/left`) ? ['left', 'right'] : ['right', 'left'];
      if (tx.exists(`${FOLDER}/${from}`)) tx.rename(`${FOLDER}/${from}`, `${FOLDER}/${to}`);
      if (!below(3)) tx.writeFileSync(`${FOLDER}/${to}/cache`, text, { recursive: true });
      const append = !below(2);
      for (const path of ['twin', `${to}/twin`]) tx.writeFileSync(`${FOLDER}/${path}`, text, { append, parents: true });
    });
  }

  return {
    actions(tab, fs) {
      const versions = byTab.get(fs) ?? byTab.set(fs, versionsOf(fs, FOLDER, { exclude })).get(fs)!;
      const anyId = () => pick([...saved].filter((id) => !doomed.has(id))) ?? 'none';
      return [
        () => edit(fs),
        () => edit(fs),
        async () => saved.add((await versions.save()).id),
        async () => {
          const { id } = await versions.save('', { ifChanged: true });
          if (saved.has(id)) reached('skipped save');
          saved.add(id);
        },
        async () => {
          const path = `${FOLDER}/.git/${count++}`;
          if (await isStored(tab, (own) => own.writeFile(path, '', { recursive: true }))) commits.add(path);
        },
        async () => {
          const [from, to] = below(2) ? TRAVELLER : TRAVELLER.toReversed();
          if (below(2)) travellers.add((await versionsOf(fs, '/tmp').save()).id);
          else await moveVersions(fs, from!, to!);
        },
        () => versions.list({ path: '/twin' }),
        () => judge(fs, anyId()),
        () => versions.diff(anyId()),
        async () => {
          const { backup } = await (below(2) ? versions : versionsOf(fs, FOLDER)).restore(anyId());
          saved.add(backup!.id);
          reached('restored version');
        },
        async () => {
          const id = anyId();
          doomed.add(id);
          await versions.remove(id);
          removed.add(id);
          reached('removed version');
        },
      ];
    },
    async always(stored) {
      const ids = (await versionsOf(stored, FOLDER).list()).map(({ id }) => id);
      expect([...saved].filter((id) => !doomed.has(id) && !ids.includes(id))).toEqual([]);
      expect(ids.filter((id) => removed.has(id))).toEqual([]);
      for (const id of ids) if (!pictures.has(id)) await judge(stored, id);
      expect([...commits].filter((path) => !stored.exists(path))).toEqual([]);
      const [here = [], there = []] = await Promise.all(TRAVELLER.map((path) => versionsOf(stored, path).list()));
      expect(
        [...here, ...there]
          .map(({ id }) => id)
          .filter((id) => travellers.has(id))
          .sort(),
      ).toEqual([...travellers].sort());
      if (there.length) reached('moved history');
      if (ids.length) reached('saved version');
    },
    async atTheEnd(_listing, stored) {
      for (const { id } of await versionsOf(stored, FOLDER).list()) await judge(stored, id);
      if (stored.exists(FOLDER)) judgePair(await dump(stored.sandbox(FOLDER)));
    },
  };
};
