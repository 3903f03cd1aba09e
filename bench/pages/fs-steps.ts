import { Buffer } from 'buffer';
import git, { type PromiseFsClient } from 'isomorphic-git';
import * as set from './file-set.js';
import { expectBytes, expectEqual, inBatches, oneByOne, runnerOf, timed, type Runner } from './tools.js';

/** The part of Node's promise API that all the file systems share. */
interface Promises {
  mkdir(path: string): Promise<unknown>;
  readdir(path: string): Promise<string[]>;
  stat(path: string): Promise<{ size: number }>;
  readFile(path: string): Promise<Uint8Array>;
  writeFile(path: string, data: Uint8Array): Promise<void>;
}

export interface System {
  promises: Promises;
  /** Waits until all that has resolved is stored, for a system whose promises do not mean that. */
  flush?(): Promise<void>;
}

const { BATCH, files, folders, pathOf } = set;
const gitFiles = files.slice(0, files.length / 10);

function repository({ promises }: System): { fs: PromiseFsClient; dir: string } {
  // isomorphic-git needs this global, whatever file system it runs on.
  Object.assign(globalThis, { Buffer });
  return { fs: { promises } as unknown as PromiseFsClient, dir: '/repo' };
}

/** The workloads for one file system. Each step runs in a newly started browser. */
export function stepsFor(mount: () => Promise<System>): Runner {
  /** Some systems open their database only on the first call. */
  async function ready(): Promise<System> {
    const system = await mount();
    await system.promises.readdir('/');
    return system;
  }

  return runnerOf({
    async write() {
      const contents = files.map(set.contentsOf);
      const { promises, flush } = await ready();
      const [write] = await timed(async () => {
        await inBatches(folders, BATCH, (folder) => promises.mkdir(folder));
        await inBatches(files, BATCH, (file) => promises.writeFile(pathOf(file), contents[file]!));
        await flush?.();
      });
      return { write };
    },

    async mount() {
      const [time, names] = await timed(async () => (await mount()).promises.readdir('/'));
      expectEqual(names.filter((name) => name.startsWith('folder-')).length, folders.length, 'number of folders');
      return { mount: time };
    },

    async stat() {
      const { promises } = await ready();
      const [stat, stats] = await timed(() =>
        oneByOne(folders, async (folder) => {
          const names = await promises.readdir(folder);
          return Promise.all(names.map((name) => promises.stat(`${folder}/${name}`)));
        }),
      );
      expectEqual(stats.flat().filter(({ size }) => size === set.FILE_SIZE).length, files.length, 'number of files');
      return { stat };
    },

    async read() {
      const { promises } = await ready();
      const [read, contents] = await timed(() => inBatches(files, BATCH, (file) => promises.readFile(pathOf(file))));
      set.expectFiles(contents, files);
      return { read };
    },

    async random() {
      const { promises } = await ready();
      const [random, contents] = await timed(() =>
        oneByOne(set.randomFiles, (file) => promises.readFile(pathOf(file))),
      );
      set.expectFiles(contents, set.randomFiles);
      return { random };
    },

    async save() {
      const edits = set.savedFiles.map((file) => [pathOf(file), set.editOf(file)] as const);
      const { promises, flush } = await ready();
      const [save] = await timed(() => oneByOne(edits, (edit) => promises.writeFile(...edit).then(flush)));
      return { save };
    },

    async checkSaves() {
      const { promises } = await ready();
      set.expectFiles(
        await oneByOne(set.savedFiles, (file) => promises.readFile(pathOf(file))),
        set.savedFiles,
        set.editOf,
      );
      return {};
    },

    async writeLarge() {
      const contents = set.largeContents();
      const { promises, flush } = await ready();
      const [time] = await timed(() => promises.writeFile('/large.bin', contents).then(flush));
      return { 'write-large': time };
    },

    async readLarge() {
      const { promises } = await ready();
      const [time, contents] = await timed(() => promises.readFile('/large.bin'));
      expectBytes(contents, set.largeContents(), 'the large file');
      return { 'read-large': time };
    },

    async commit() {
      const system = await ready();
      const { promises, flush } = system;
      const repo = repository(system);
      const inRepo = (file: number): string => repo.dir + pathOf(file);
      const repoFolders = new Set([repo.dir, ...gitFiles.map((file) => inRepo(file).replace(/\/[^/]*$/, ''))]);
      await oneByOne([...repoFolders], (folder) => promises.mkdir(folder));
      await inBatches(gitFiles, BATCH, (file) => promises.writeFile(inRepo(file), set.contentsOf(file)));
      await git.init(repo);
      await flush?.();

      const [time] = await timed(async () => {
        await git.add({ ...repo, filepath: '.' });
        await git.commit({ ...repo, message: 'Add the files', author: { name: 'Bench', email: 'bench@example.com' } });
        await flush?.();
      });
      return { git: time };
    },

    async checkCommit() {
      const repo = { ...repository(await ready()), cache: {} };
      const oid = await git.resolveRef({ ...repo, ref: 'HEAD' });
      const read = async (file: number): Promise<Uint8Array> =>
        (await git.readBlob({ ...repo, oid, filepath: pathOf(file).slice(1) })).blob;
      set.expectFiles(await inBatches(gitFiles, 50, read), gitFiles);
      return {};
    },
  });
}
