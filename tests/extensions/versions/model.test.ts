import { expect, test } from 'vitest';
import { versionsOf } from '../../../src/extensions/versions/index.js';
import { type FileSystem, FsError } from '../../../src/index.js';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import { EAGER, LONG_RUN, seededRandom } from '../../storage/helpers.js';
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

test.each(Array.from({ length: LONG_RUN ? 300 : 3 }, (_, seed) => seed))(
  'versions agree with whole copies, through edits, removals and compaction in two tabs (seed %i)',
  async (seed) => {
    const random = seededRandom(seed);
    const store = new MemoryStore();
    const tabs = [await open(store, { tuning: EAGER }), await open(store, { tuning: EAGER })];
    const all = tabs.map((fs) => ({ fs, versions: versionsOf(fs, '/p') }));
    const copies = new Map<string, Record<string, string>>();
    await tabs[0]!.atomic(() => tabs[0]!.mkdir('/p'));
    for (let turn = 0; turn < 40; turn++) {
      const { fs, versions } = random.pick(all);
      await fs.refresh();
      for (let count = random.below(8); count > 0; count--) editAtRandom(fs, random);
      await fs.compact();
      const now = await dumpFolder(fs, '/p');
      const [id, other] = [random.pick([...copies.keys()]), random.pick([...copies.keys()])];
      const choice = random.below(10);
      if (!id || choice < 5) copies.set((await versions.save()).id, now);
      else if (choice < 7) {
        await versions.remove(id);
        copies.delete(id);
      } else {
        expect(await versions.diff(id)).toEqual(changesBetween(copies.get(id)!, now));
        expect(await versions.diff(id, other)).toEqual(changesBetween(copies.get(id)!, copies.get(other)!));
        const { backup, changes } = await versions.restore(id);
        copies.set(backup!.id, now);
        expect(changes).toEqual(changesBetween(now, copies.get(id)!));
        expect(await dumpFolder(fs, '/p')).toEqual(copies.get(id));
      }
    }
    await Promise.all(tabs.map((fs) => fs.close()));

    const fs = await open(store, { tuning: EAGER });
    const versions = versionsOf(fs, '/p');
    expect((await versions.list()).map(({ id }) => id)).toEqual([...copies.keys()]);
    for (const [id, copy] of copies) expect(await dumpVersion(versions, id)).toEqual(copy);
    expect(await fs.check()).toEqual([]);
    await versions.prune({ keep: 0 });
    for (const path of ['/p', '/out']) fs.remove(path, { recursive: true, force: true });
    await fs.compact();
    expect(packBytes(store)).toBe(0);
    await fs.close();
  },
);
