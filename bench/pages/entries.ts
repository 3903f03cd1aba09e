// A tree of many small files, to see how costs grow with its size.
import { mount, type FileSystem } from 'qvfs';
import {
  expectBytes,
  expectEqual,
  inBatches,
  oneByOne,
  randomBytes,
  range,
  runnerOf,
  scattered,
  setting,
  sized,
  timed,
} from './tools.js';

const FILE_SIZE = 64;
const LONG_TASK = 50;
const count = sized(setting('files'));
const perFolder = setting('perFolder');
const folderCount = Math.ceil(count / perFolder);

const folderPath = (folder: number): string => `/data/group-${Math.floor(folder / 200)}/folder-${folder}`;
const pathOf = (file: number): string => `${folderPath(Math.floor(file / perFolder))}/file-${file}.bin`;
const contentsOf = (file: number, edit: number): Uint8Array => randomBytes(FILE_SIZE, edit * count + file);

/** Stays mounted after a step, so that its heap can be measured. */
let fs: FileSystem;

async function timeMount(): Promise<number> {
  const [time, entries] = await timed(async () => (fs = await mount('bench')).list('/data'));
  expectEqual(entries.length, Math.ceil(folderCount / 200), 'number of groups');
  return time;
}

async function expectEdit(edit: number): Promise<void> {
  for (const file of scattered(100, count)) {
    expectBytes(await fs.readFile(pathOf(file)), contentsOf(file, edit), pathOf(file));
  }
}

function countFiles(folder: string): number {
  let found = 0;
  for (const { name } of fs.list(folder)) {
    const { type, size } = fs.stat(`${folder}/${name}`);
    found += type === 'directory' ? countFiles(`${folder}/${name}`) : Number(size === FILE_SIZE);
  }
  return found;
}

const pause = (milliseconds = 0): Promise<void> => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** The length of every main-thread task over 50 ms during some work. */
async function longTasksOf(work: () => Promise<void>): Promise<number[]> {
  const lengths: number[] = [];
  const observer = new PerformanceObserver((list) => lengths.push(...list.getEntries().map((task) => task.duration)));
  await pause();
  observer.observe({ type: 'longtask' });
  await work();
  await pause(200);
  observer.disconnect();
  return lengths;
}

async function blockOnPurpose(): Promise<void> {
  await pause();
  const end = performance.now() + 2 * LONG_TASK;
  while (performance.now() < end);
}

export const run = runnerOf({
  async write() {
    fs = await mount('bench');
    const [write] = await timed(async () => {
      for (const folder of range(folderCount)) fs.mkdir(folderPath(folder), { recursive: true });
      await inBatches(range(count), 1000, (file) => fs.writeFile(pathOf(file), contentsOf(file, 0)));
    });
    return { write: write / count };
  },

  async walk() {
    const mount = await timeMount();
    const [walk, found] = await timed(() => countFiles('/data'));
    expectEqual(found, count, 'number of files');
    return { mount, walk: walk / count };
  },

  async change() {
    await timeMount();
    await expectEdit(0);
    const sample = scattered(100, count);
    const [save] = await timed(() => oneByOne(sample, (file) => fs.writeFile(pathOf(file), contentsOf(file, 1))));

    const paths = range(500).flatMap(() => sample.map(pathOf));
    const [stat, bytes] = await timed(() => paths.reduce((sum, path) => sum + fs.stat(path).size, 0));
    expectEqual(bytes, paths.length * FILE_SIZE, 'total size');

    const moves = range(50).flatMap((): [string, string][] => [
      ['/data', '/moved'],
      ['/moved', '/data'],
    ]);
    const [rename] = await timed(() => oneByOne(moves, (move) => fs.atomic(() => fs.rename(...move))));
    await expectEdit(1);
    return { save: save / sample.length, stat: stat / paths.length, rename: rename / moves.length };
  },

  /** Rewrites every file twice in small commits, which brings on checkpoints. */
  async edit() {
    await timeMount();
    expectEqual((await longTasksOf(blockOnPurpose)).length > 0, true, 'report of a task that blocks on purpose');
    const order = scattered(count, count);
    const lengths = await longTasksOf(async () => {
      for (const edit of [2, 3])
        await inBatches(order, 100, (file) => fs.writeFile(pathOf(file), contentsOf(file, edit)));
    });
    return { editTasks: lengths.length, longestEditTask: Math.max(0, ...lengths) };
  },

  async compact() {
    const mountAfterEdits = await timeMount();
    const lengths = await longTasksOf(() => fs.compact());
    await expectEdit(3);
    await fs.close();
    return { mountAfterEdits, compactTasks: lengths.length, longestCompactTask: Math.max(0, ...lengths) };
  },

  async reopen() {
    return { mountAfterClose: await timeMount() };
  },
});
