// A project of small files, and its saved versions.
import { mount, type FileSystem } from 'qvfs';
import { versionsOf } from 'qvfs/versions';
import {
  expectBytes,
  expectEqual,
  type Figures,
  inBatches,
  randomBytes,
  range,
  runnerOf,
  scattered,
  setting,
  sized,
  timed,
} from '../pages/tools.js';

const FILE_SIZE = 500;
const count = sized(setting('files'));
const perFolder = setting('perFolder');
const edited = scattered(sized(1000), count);

function pathOf(file: number): string {
  const folder = Math.floor(file / perFolder);
  return `/project/package-${Math.floor(folder / 20)}/folder-${folder}/file-${file}.ts`;
}

const contentsOf = (file: number, edit: number): Uint8Array => randomBytes(FILE_SIZE, edit * count + file);
const pause = (milliseconds: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** How long some work takes, and the longest that the page waits for a turn meanwhile. */
async function timedWithStall(work: () => Promise<unknown>): Promise<[time: number, stall: number]> {
  let [last, longest] = [performance.now(), 0];
  const note = (): void => {
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(note);
  const [time] = await timed(work);
  await pause(0);
  note();
  clearInterval(timer);
  return [time, longest];
}

/** The size of all values in the database. The browser's own count also has records that it has yet to let go of. */
async function storedBytes(name: string): Promise<number> {
  const answerOf = <T>(request: IDBRequest<T>): Promise<T> =>
    new Promise((resolve, reject) => {
      request.onsuccess = () => resolve(request.result);
      request.onerror = () => reject(request.error);
    });
  const sizeOf = (value: unknown): number => {
    if (value instanceof Blob) return value.size;
    if (ArrayBuffer.isView(value)) return value.byteLength;
    return typeof value === 'object' && value ? Object.values(value).reduce((sum, each) => sum + sizeOf(each), 0) : 8;
  };
  const database = await answerOf(indexedDB.open(name));
  let bytes = 0;
  for (const store of database.objectStoreNames) {
    bytes += sizeOf(await answerOf(database.transaction(store).objectStore(store).getAll()));
  }
  database.close();
  return bytes;
}

async function mounted(work: (fs: FileSystem) => Promise<Figures>, name = 'bench'): Promise<Figures> {
  const fs = await mount(name);
  const figures = await work(fs);
  await fs.close();
  return { ...figures, stored: await storedBytes(name) };
}

/** With `isScattered`, a file of another folder lies between each two, so that no two files make one extent. */
async function writeProject(fs: FileSystem): Promise<Figures> {
  await inBatches(range(count), 1000, async (file) => {
    const written = fs.writeFile(pathOf(file), contentsOf(file, 0), { parents: true });
    if (setting('isScattered')) await fs.writeFile(`/other/${file}`, 'between', { parents: true });
    await written;
  });
  return {};
}

async function timeMount(name: string): Promise<Figures> {
  const [time, entries] = await timed(async () => (await mount(name)).list('/project'));
  expectEqual(entries.length, Math.ceil(count / perFolder / 20), 'number of packages');
  return { mount: time };
}

export const run = runnerOf({
  write: () => mounted(writeProject),
  mount: () => timeMount('bench'),
  /** The same project in a database that gets no edits and no versions. */
  writePlain: () => mounted(writeProject, 'plain'),
  mountPlain: () => timeMount('plain'),

  first: () =>
    mounted(async (fs) => {
      const versions = versionsOf(fs, '/project');
      const [first, stall] = await timedWithStall(() => versions.save('the first'));
      const [{ id, files } = { id: '', files: 0 }] = await versions.list();
      expectEqual(files, count, 'number of files');
      await fs.writeFile(pathOf(0), contentsOf(0, 1));
      const [second] = await timed(() => versions.save('the second'));
      const [diff, changes] = await timed(() => versions.diff(id));
      expectEqual(changes.length, 1, 'number of changes');
      const [open, old] = await timed(() => versions.open(id));
      expectBytes(await old.readFile(pathOf(0).slice('/project'.length)), contentsOf(0, 0), 'the old file');
      const [restore] = await timed(() => versions.restore(id));
      expectBytes(await fs.readFile(pathOf(0)), contentsOf(0, 0), 'the restored file');
      return { first, stall, second, diff, open, restore };
    }),

  history: () =>
    mounted(async (fs) => {
      const versions = versionsOf(fs, '/project');
      const [time] = await timed(async () => {
        for (const file of edited) {
          await fs.writeFile(pathOf(file), contentsOf(file, 1));
          await versions.save(`After an edit of file ${file}`);
        }
      });
      const all = await versions.list();
      expectEqual((await versions.diff(all[0]!.id)).length, edited.length - 1, 'number of changes');
      return { save: time / edited.length };
    }),
});
