import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import type { DiskWatchOptions } from '../../../src/adapters/disk/index.js';
import { LONG_RUN, seededRandom } from '../../storage/helpers.js';
import { type FakeDisk, hashAtOnce } from './fake-disk.js';
import { before, brief, inStep, unpaired } from './helpers.js';
import { EXCLUDE, Model } from './model.js';

let page: EventTarget;

beforeEach(() => {
  hashAtOnce();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  page = new EventTarget();
  vi.stubGlobal('addEventListener', page.addEventListener.bind(page));
});
afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

const wait = (milliseconds: number) => vi.advanceTimersByTimeAsync(milliseconds);

function observe(disk: FakeDisk) {
  vi.stubGlobal(
    'FileSystemObserver',
    class {
      constructor(readonly listener: (records: object[]) => void) {}
      async observe() {
        disk.onChange = (type, path) => this.listener([{ type, relativePathComponents: path.split('/').slice(1) }]);
      }
      disconnect() {
        disk.onChange = () => {};
      }
    },
  );
}

/** Gives the way to take what the watch has told since. */
async function watch({ project, disk }: Awaited<ReturnType<typeof unpaired>>, options?: DiskWatchOptions) {
  const told: string[] = [];
  const watcher = project.watch({
    onSync: (result) => told.push(brief(result).join()),
    onError: ({ code }) => told.push(code),
    ...options,
  });
  onTestFinished(() => watcher.close());
  await wait(200);
  disk.calls = [];
  return { watcher, news: () => told.splice(0) };
}

test('it makes the folder, carries stored edits at once, and looks at the disk on focus and at the interval', async () => {
  const scene = await unpaired();
  const { stored, disk } = scene;
  disk.write('/a', 'a');
  const { news } = await watch(scene, { interval: 10_000 });
  stored.write('/b', 'b');
  await wait(100);
  expect(news()).toEqual(['created stored /a', 'created disk /b']);
  disk.write('/a', 'one');
  await wait(1000);
  expect(news()).toEqual([]);
  page.dispatchEvent(new Event('focus'));
  await wait(100);
  expect(news()).toEqual(['changed stored /a']);
  disk.write('/a', 'two');
  await wait(10_000);
  expect(news()).toEqual(['changed stored /a']);
});

test('with an observer it looks only at what has changed, and then rests', async () => {
  const scene = await inStep(['/d/a', '/d/b', '/e/c'], { exclude: 'node_modules' });
  const { stored, disk } = scene;
  observe(disk);
  const { news } = await watch(scene);
  disk.write('/d/a', 'new');
  await wait(100);
  expect(disk.calls.filter((call) => call.startsWith('list'))).toEqual([]);
  stored.rename('/d/b', '/d/moved');
  await wait(1000);
  expect(news()).toEqual(['', 'changed stored /d/a', 'removed disk /d/b,created disk /d/moved']);
  expect(disk.calls.filter((call) => /\/e|anchor/.test(call))).toEqual([]);
  disk.write('/node_modules/x', 'x');
  disk.calls = [];
  await wait(60_000);
  expect([news(), disk.calls]).toEqual([[], []]);
});

test('hints alone keep random edits in step', async () => {
  for (let seed = 1; seed <= (LONG_RUN ? 500 : 10); seed++) {
    const scene = await unpaired({ exclude: EXCLUDE });
    const random = seededRandom(seed);
    const model = new Model([scene.stored, scene.disk], random);
    await model.start();
    observe(scene.disk);
    const { watcher } = await watch(scene, { interval: 1e9 });
    for (let round = 0; round < 15; round++) {
      await model.editBoth();
      await wait(2000);
      await model.checkNothingLost();
      expect((await scene.project.sync({ dryRun: true })).changes, `seed ${seed}`).toEqual([]);
    }
    await watcher.close();
  }
});

test.each(['unknown', 'errored'])(
  'after a record of the type %s it looks at everything, and observes on',
  async (type) => {
    const scene = await inStep(['/d/a']);
    observe(scene.disk);
    const { news } = await watch(scene);
    scene.disk.file('/d/a').bytes = new Uint8Array(1);
    scene.disk.onChange(type, '/anchor');
    await wait(100);
    expect(news()).toEqual(['', 'changed stored /d/a']);
    await wait(6000);
    scene.disk.write('/b', 'b');
    await wait(100);
    expect(news()).toEqual(['created stored /b']);
  },
);

test('a folder that is emptied file by file stops it, once, until the files are back', async () => {
  const scene = await inStep(['/a', '/b', '/d/c']);
  const { stored, disk } = scene;
  const all = disk.list();
  observe(disk);
  const { news } = await watch(scene);
  for (const path of ['/a', '/b', '/d', '/anchor']) {
    disk.remove(path);
    await wait(100);
  }
  await wait(20_000);
  expect([news(), await stored.list()]).toEqual([['', 'ESTALE'], all]);
  await scene.project.forget();
  await wait(6000);
  expect(disk.list()).toEqual(all);
});

test('a removal beside nothing but folders is carried after a look at everything', async () => {
  const scene = await inStep(['/d/a']);
  observe(scene.disk);
  const { news } = await watch(scene);
  scene.disk.remove('/anchor');
  await wait(1000);
  expect(news()).toEqual(['', 'removed stored /anchor']);
});

test('a write that fails is told once, and tried again at the interval and no sooner', async () => {
  const scene = await inStep([]);
  const { stored, disk } = scene;
  observe(disk);
  const { news } = await watch(scene);
  disk.room = 0;
  stored.write('/a', 'a');
  await wait(1000);
  disk.calls = [];
  await wait(3000);
  expect(disk.calls).toEqual([]);
  await wait(20_000);
  disk.room = Infinity;
  await wait(6000);
  expect(news()).toEqual(['', 'ENOSPC /a', 'created disk /a']);
});

test('it goes on by itself when the permission is back', async () => {
  const scene = await inStep([]);
  observe(scene.disk);
  const { news } = await watch(scene);
  scene.disk.permission = 'none';
  scene.stored.write('/a', 'a');
  await wait(20_000);
  scene.disk.permission = 'readwrite';
  await wait(6000);
  expect(news()).toEqual(['', 'EACCES', 'created disk /a']);
});

test('closing it, in the middle of a write, or closing the file system, ends it in silence', async () => {
  const scene = await inStep(['/a']);
  const { fs, stored, disk } = scene;
  observe(disk);
  const first = await watch(scene);
  before(disk, 'write /a', () => void first.watcher[Symbol.dispose]());
  stored.write('/a', 'new');
  await wait(60_000);
  expect([first.news(), disk.list()]).toEqual([[''], { '/anchor': '/anchor', '/a': '/a' }]);
  const second = await watch(scene);
  await fs.close();
  await wait(60_000);
  expect([second.news(), disk.calls]).toEqual([['changed disk /a'], []]);
});
