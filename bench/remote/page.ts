import { mount, type FileSystem } from 'qvfs';
import { remoteFolder } from 'qvfs/remote';
import { batchesOf, expectBytes, expectEqual, oneByOne, runnerOf, setting, timed } from '../pages/tools.js';
import { contentsOf, FILE_SETS, filesOf, type SetName } from './file-sets.js';

/** Chromium refuses some thousands of requests at once. */
const URLS_PER_ADD_ALL = 1000;

const { tiles, lessons } = FILE_SETS;
const shrink = setting('shrink');

const remote = (fs: FileSystem, name: SetName) => remoteFolder(fs, `/${name}`, `/${name}/index.json`);

function countFiles(fs: FileSystem, folder: string): number {
  const below = fs.list(folder).map(({ name, type }) => (type === 'file' ? 1 : countFiles(fs, `${folder}/${name}`)));
  return below.reduce((sum, count) => sum + count, 0);
}

async function download(name: SetName): Promise<number> {
  const folder = remote(await mount('bench'), name);
  const [time] = await timed(async () => {
    await folder.update();
    await folder.download(['/']);
  });
  return time;
}

/** The server refuses everything by now. */
async function verify(name: SetName): Promise<Record<string, never>> {
  const [fs, set] = [await mount('bench'), FILE_SETS[name]];
  for (const file of filesOf(set, shrink)) {
    expectBytes(await fs.readFile(`/${name}${set.pathOf(file)}`), contentsOf(set, file), set.pathOf(file));
  }
  return {};
}

export const run = runnerOf({
  async list() {
    const fs = await mount('bench');
    const start = performance.now();
    await remote(fs, 'tiles').update();
    const update = performance.now() - start;
    expectEqual(countFiles(fs, '/tiles'), filesOf(tiles, shrink).length, 'number of files');
    return { update, list: performance.now() - start };
  },

  async firstRead() {
    const fs = await mount('bench');
    remote(fs, 'tiles');
    const file = filesOf(tiles, shrink).length >> 1;
    const [firstRead, bytes] = await timed(() => fs.readFile(`/tiles${tiles.pathOf(file)}`));
    expectBytes(bytes, contentsOf(tiles, file), 'the first file');
    return { firstRead };
  },

  downloadLessons: async () => ({ download: await download('lessons') }),
  verifyLessons: () => verify('lessons'),
  downloadFilms: async () => ({ download: await download('films') }),
  verifyFilms: () => verify('films'),

  async addAll() {
    const cache = await caches.open('bench');
    const urls = filesOf(lessons, shrink).map((file) => `/plain${lessons.pathOf(file)}`);
    const [download] = await timed(() => oneByOne(batchesOf(urls, URLS_PER_ADD_ALL), (batch) => cache.addAll(batch)));
    expectEqual((await cache.keys()).length, urls.length, 'number of cached files');
    return { download };
  },
});
