import { loadPyodide, type PyodideAPI } from 'pyodide';
import { mount } from 'qvfs';
import { mountInEmscripten } from 'qvfs/emscripten';
import {
  expectBytes,
  expectEqual,
  type Figures,
  oneByOne,
  randomBytes,
  range,
  scattered,
  timed,
} from '../pages/tools.js';
import { contentsOf, folderOf, pathOf } from './project.js';

const SAVES = 10;
const SAVE_SIZE = 2048;

interface Job {
  storage: string;
  files: number;
}

/** Each makes `/work` ready, and gives the call that waits until its changes are stored. */
const MOUNTS: Record<string, (FS: PyodideAPI['FS']) => Promise<() => Promise<void>>> = {
  async qvfs(FS) {
    const fs = await mount('bench', { syncReads: true });
    mountInEmscripten(FS, fs, '/work');
    return () => fs.flush();
  },
  async IDBFS(FS) {
    const sync = (populate: boolean): Promise<void> =>
      new Promise((resolve, reject) => FS.syncfs(populate, (error: unknown) => (error ? reject(error) : resolve())));
    FS.mkdir('/work');
    FS.mount(FS.filesystems.IDBFS, {}, '/work');
    await sync(true);
    return () => sync(false);
  },
};

const [loadTime, pyodide] = await timed(() => loadPyodide({ indexURL: '/pyodide/' }));
const { FS } = pyodide;

/** Gives the project's size. */
export async function storeProject({ storage, files }: Job): Promise<number> {
  const store = await MOUNTS[storage]!(FS);
  FS.chdir('/work');
  let bytes = 0;
  for (const file of range(files)) {
    FS.mkdirTree(folderOf(file));
    FS.writeFile(pathOf(file), contentsOf(file));
    bytes += FS.stat(pathOf(file)).size;
  }
  FS.mkdir('shapes');
  FS.writeFile('shapes/__init__.py', 'from .square import area');
  FS.writeFile('shapes/square.py', 'def area(side): return side * side');
  await store();
  return bytes;
}

export async function startAndSave({ storage, files, run }: Job & { run: number }): Promise<Figures> {
  const [start, store] = await timed(async () => {
    const store = await MOUNTS[storage]!(FS);
    FS.chdir('/work');
    expectEqual(pyodide.runPython('import shapes; shapes.area(7)'), 49, 'area');
    return store;
  });

  const savedIn = (run: number, save: number): Uint8Array => randomBytes(SAVE_SIZE, run * SAVES + save);
  for (const file of scattered(100, files)) expectBytes(FS.readFile(pathOf(file)), contentsOf(file), pathOf(file));
  for (const save of range(run > 0 ? SAVES : 0)) {
    expectBytes(FS.readFile(`saved-${save}`), savedIn(run - 1, save), `save ${save} of the run before`);
  }

  const write = pyodide.runPython('import pathlib; lambda path, data: pathlib.Path(path).write_bytes(data.to_bytes())');
  const [saves] = await timed(() =>
    oneByOne(range(SAVES), (save) => {
      write(`saved-${save}`, savedIn(run, save));
      return store();
    }),
  );
  return { start, loadAndStart: loadTime + start, save: saves / SAVES };
}
