import ignore from 'ignore';
import { expect, test } from 'vitest';
import { moveVersions, versionsOf } from '../../../src/extensions/versions/index.js';
import { type FileSystem, FsError } from '../../../src/index.js';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import { EAGER, LONG_RUN, outcome, seededRandom } from '../../storage/helpers.js';
import { open, packBytes } from '../../storage/stores.js';
import { changesBetween, dumpFolder, dumpVersion } from './helpers.js';

type Random = ReturnType<typeof seededRandom>;

function editAtRandom(fs: FileSystem, { below, pick }: Random) {
  const path = () =>
    pick(['/p', '/p', '/p', '/out']) + Array.from({ length: 1 + below(3) }, () => `/${pick([...'abc'])}`).join('');
  const text = () => pick([...'xyz']).repeat(below(4) * 10);
  const edits = [
    () => fs.writeFileSync(path(), text(), { recursive: true }),
    () => fs.writeFileSync(path(), text(), { recursive: true, append: true }),
    () => fs.mkdir(path(), { recursive: true }),
    () => fs.rename(path(), path()),
    () => fs.copy(path(), path(), { recursive: true }),
    () => fs.remove(path(), { recursive: true }),
    () => fs.symlink(pick(['x', 'y']), path()),
    () => fs.chmod(path(), pick([0o700, 0o755])),
    () => fs.truncate(path(), below(60)),
    () => {
      const folder = path();
      for (let count = below(70); count > 0; count--)
        fs.writeFileSync(`${folder}/${count}`, text(), { recursive: true });
    },
    () => {
      const handle = fs.open('/p/pieces', fs.exists('/p/pieces') ? 'r+' : 'w');
      for (let count = below(6); count > 0; count--) handle.write(`${below(1000)}`, below(300));
      handle.close();
    },
  ];
  try {
    pick(edits)();
  } catch (error) {
    if (!(error instanceof FsError)) throw error;
  }
}

type Listing = Record<string, string>;

/** A whole copy of what a version should hold, and the lists of patterns that it leaves out. */
interface Copy {
  listing: Listing;
  lists: string[][];
}

const LISTS = [[], ['/a/b'], ['c/'], ['/b/*', '!/b/a', '1?'], ['a/**/c', '/pieces']];
const isFolder = (line?: string) => !!line?.startsWith('directory');
const only = (listing: Listing, keeps: (path: string) => boolean) =>
  Object.fromEntries(Object.entries(listing).filter(([path]) => keeps(path)));

function without(lists: string[][], listing: Listing) {
  const rules = lists.map((list) => ignore().add(list));
  return only(
    listing,
    (path) => !rules.some((each) => each.ignores(path.slice(1) + (isFolder(listing[path]) ? '/' : ''))),
  );
}

const between = (from: Listing, to: Listing, lists: string[][]) =>
  changesBetween(without(lists, from), without(lists, to));

/** What is left out stays, with the folders above it. Undefined if that is in the way. */
function restored(now: Listing, saved: Listing, lists: string[][]) {
  const [compared, wanted] = [without(lists, now), without(lists, saved)];
  const leftOut = Object.keys(now).filter((path) => !compared[path]);
  const staying = only(now, (path) => leftOut.some((each) => each === path || each.startsWith(`${path}/`)));
  const isInTheWay = (path: string) => wanted[path] && !(isFolder(wanted[path]) && compared[path]);
  return Object.keys(staying).some(isInTheWay) ? undefined : { ...staying, ...wanted };
}

function versionsThatChanged(copies: Map<string, Copy>, path: string, list: string[]) {
  let last: Copy = { listing: {}, lists: [] };
  return [...copies].flatMap(([id, copy]) => {
    const [before, line] = [last, copy.listing[path] ?? last.listing[path]];
    if (!line || !without([list, ...copy.lists], { [path]: line })[path]) return [];
    last = copy;
    if (!before.listing[path] || !copy.listing[path])
      return [{ id, change: copy.listing[path] ? 'created' : 'removed' }];
    const changes = between(before.listing, copy.listing, [list, ...before.lists, ...copy.lists]);
    return changes.some((each) => `${each.path}/`.startsWith(`${path}/`)) ? [{ id, change: 'changed' }] : [];
  });
}

test.each(Array.from({ length: LONG_RUN ? 300 : 6 }, (_, seed) => seed))(
  'versions agree with whole copies, through edits, exclusions, removals and compaction in two tabs (seed %i)',
  async (seed) => {
    const random = seededRandom(seed);
    const store = new MemoryStore();
    const tabs = [await open(store, { tuning: EAGER }), await open(store, { tuning: EAGER })];
    const all = [0, 0, 0, 1].map((tab, index) => {
      const list = seed % 3 ? LISTS[(seed + (index >> 1) * index) % LISTS.length]! : [];
      return { fs: tabs[tab]!, list, versions: versionsOf(tabs[tab]!, '/p', { exclude: list }) };
    });
    const copies = new Map<string, Copy>();
    const keyOf = (lists: string[][]) => [...new Set(lists.map(String).filter(Boolean))].sort().join(' ');
    await tabs[0]!.atomic(() => tabs[0]!.mkdir('/p'));
    for (let turn = 0; turn < 40; turn++) {
      const { fs, list, versions } = random.pick(all);
      await fs.refresh();
      for (let count = random.below(8); count > 0; count--) editAtRandom(fs, random);
      await fs.compact();
      const now = await dumpFolder(fs, '/p');
      const [id, other] = [random.pick([...copies.keys()]), random.pick([...copies.keys()])];
      const choice = random.below(11);
      if (!id || choice < 5) {
        const [latestId, latest] = [...copies].at(-1) ?? [];
        const ifChanged = choice > 1;
        const isSame = latest && keyOf(latest.lists) === keyOf([list]) && !between(latest.listing, now, [list]).length;
        const version = await versions.save('', { ifChanged });
        expect(version.id === latestId).toBe(ifChanged && !!isSame);
        const listing = without([list], now);
        expect(version.files).toBe(Object.values(listing).filter((line) => line.startsWith('file')).length);
        copies.set(version.id, { listing, lists: [list] });
      } else if (choice < 7) {
        await versions.remove(id);
        copies.delete(id);
      } else if (choice < 8) {
        await moveVersions(fs, '/p', '/elsewhere');
        expect(await versions.list()).toEqual([]);
        await moveVersions(random.pick(tabs), '/elsewhere', '/p');
        for (const path of ['/a', '/b/a', '/c/c', '/pieces'])
          expect(await versions.list({ path })).toMatchObject(versionsThatChanged(copies, path, list));
      } else {
        const [from, to] = [copies.get(id)!, copies.get(other)!];
        const lists = [list, ...from.lists];
        expect(await versions.diff(id)).toEqual(between(from.listing, now, lists));
        expect(await versions.diff(id, other)).toEqual(between(from.listing, to.listing, [...lists, ...to.lists]));
        const expected = restored(now, from.listing, lists);
        if (expected) {
          const { backup, changes } = await versions.restore(id);
          copies.set(backup!.id, { listing: without(lists, now), lists });
          expect(changes).toEqual(changesBetween(now, expected));
        } else expect(await outcome(versions.restore(id))).toBe('ENOTEMPTY');
        expect(await dumpFolder(fs, '/p')).toEqual(expected ?? now);
      }
    }
    await Promise.all(tabs.map((fs) => fs.close()));

    const fs = await open(store, { tuning: EAGER });
    const versions = versionsOf(fs, '/p');
    expect((await versions.list()).map(({ id }) => id)).toEqual([...copies.keys()]);
    for (const [id, copy] of copies) expect(await dumpVersion(versions, id)).toEqual(copy.listing);
    expect(await fs.check()).toEqual([]);
    await versions.prune({ keep: 0 });
    for (const path of ['/p', '/out']) fs.remove(path, { recursive: true, force: true });
    await fs.compact();
    expect(packBytes(store)).toBe(0);
    await fs.close();
  },
);
