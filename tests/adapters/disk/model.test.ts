import { setImmediate as nextTurn } from 'node:timers/promises';
import { afterEach, expect, test, vi } from 'vitest';
import { diskFolder, type SyncOptions } from '../../../src/adapters/disk/index.js';
import { type FileSystem, FsError } from '../../../src/index.js';
import { LONG_RUN, seededRandom } from '../../storage/helpers.js';
import { FakeDisk, hashAtOnce } from './fake-disk.js';
import { unpaired } from './helpers.js';
import { EXCLUDE, type Listing, Model } from './model.js';

const SEEDS = Number(process.env.QVFS_SEEDS ?? (LONG_RUN ? 2000 : 15));
const FIRST_SEED = Number(process.env.QVFS_FIRST_SEED ?? 1);
const options = { timeout: Math.max(SEEDS * 1000, 60_000) };

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

async function asTimePasses<T>(work: Promise<T>): Promise<T> {
  let isOver = false;
  void work.catch(() => {}).then(() => (isOver = true));
  for (; !isOver; vi.advanceTimersByTime(20)) await nextTurn();
  return work;
}

async function forEachSeed(run: (random: ReturnType<typeof seededRandom>, reached: (what: string) => void) => unknown) {
  const reached = new Set<string>();
  for (let seed = FIRST_SEED; seed < FIRST_SEED + SEEDS; seed++) {
    vi.useRealTimers();
    vi.restoreAllMocks();
    hashAtOnce();
    try {
      await run(seededRandom(seed), (what) => reached.add(what));
    } catch (cause) {
      throw new Error(`seed ${seed}`, { cause });
    }
  }
  return [...reached].sort();
}

function listNow(fs: FileSystem, path = '', listing: Listing = {}): Listing {
  for (const { name, type } of fs.list(`/project${path}`)) {
    const own = `${path}/${name}`;
    listing[own] = type === 'file' ? new TextDecoder().decode(fs.readFileSync(`/project${own}`)) : null;
    if (type === 'directory') listNow(fs, own, listing);
  }
  return listing;
}

test('random edits on both sides end in step, with nothing lost and no problem', options, async () => {
  const reached = await forEachSeed(async (random, reached) => {
    const { stored, disk, project } = await unpaired({ exclude: EXCLUDE });
    await new Model([stored, disk], random).run(project, 20, reached);
  });
  const changes = ['changed $ file', 'created $ directory', 'created $ file', 'removed $ directory', 'removed $ file'];
  const all = changes.flatMap((change) => ['disk', 'stored'].map((side) => change.replace('$', side)));
  expect(reached).toEqual([...all, 'both-edited', 'edited-and-removed', 'file-and-folder'].sort());
});

test('so they do on a disk that folds case and refuses names, but for what is reported', options, async () => {
  const reached = await forEachSeed(async (random, reached) => {
    const { stored, disk, project } = await unpaired({ exclude: EXCLUDE, traits: { foldsNames: true } });
    const model = new Model([stored, disk], random, ['a', 'A', 'c.txt', 'C.txt']);
    stored.write('/what?', 'refused');
    await model.run(project, 20, reached);
  });
  expect(reached).toEqual(expect.arrayContaining(['EEXIST', 'EINVAL', 'both-edited']));
});

test('nothing is lost to edits and failures in the middle of passes, whatever their direction', options, async () => {
  const reached = await forEachSeed(async (random, reached) => {
    const { fs, stored } = await unpaired();
    vi.useFakeTimers({ now: 1e12, toFake: ['setTimeout', 'clearTimeout', 'Date'] });
    // On a coarse clock, only reading tells most versions of a file apart.
    const disk = new FakeDisk(random.below(2) ? {} : { clock: () => Date.now() - (Date.now() % 2000) });
    const model = new Model([stored, disk], random);
    const sync = (options?: SyncOptions) =>
      asTimePasses(diskFolder(fs, '/project', disk.handle(), { exclude: EXCLUDE }).sync(options));
    await model.start();
    await sync();
    await fs.preload('/project');
    for (let round = 0; round < 15; round++) {
      await model.editBoth();
      const stop = new AbortController();
      disk.gate = async () => {
        await nextTurn();
        const draw = random.next();
        if (draw < 0.06) model.edit(0, listNow(fs));
        else if (draw < 0.12 && !disk.committing) model.edit(1, disk.list());
        else if (draw > 0.995) stop.abort();
        else if (draw > 0.98) throw new DOMException('', random.pick(['NotFoundError', 'QuotaExceededError', 'Odd']));
      };
      const direction = random.pick(['both', 'both', 'to-disk', 'from-disk'] as const);
      const result = await sync({ direction, signal: stop.signal }).catch((error) => {
        expect(error).toBeInstanceOf(FsError);
        reached(error.code);
      });
      for (const { code } of result?.problems ?? []) reached(code);
      await model.checkNothingLost();
    }
    disk.gate = () => {};
    await model.checkInStep({ sync }, await sync());
    await model.checkNothingLost();
  });
  expect(reached).toEqual(expect.arrayContaining(['ECANCELED', 'EIO', 'ENOSPC']));
});
