// What a user does to fill a disk, and to get out again. It runs in Node and in a page.

import { versionsOf } from '../../../src/extensions/versions/index.js';
import type { FileSystem } from '../../../src/index.js';
import { hash, noise, outcome, seededRandom } from '../helpers.js';

const range = (count: number) => Array.from({ length: count }, (_, index) => index);

/** Repeats `work` until it fails, and gives the code. */
const untilRefused = (work: (count: number) => Promise<unknown>) =>
  outcome(async () => {
    for (let count = 0; ; count++) await work(count);
  });

export function userOf(mounted: () => FileSystem) {
  const versions = () => versionsOf(mounted(), '/project');
  const change = (work: (fs: FileSystem) => unknown) => mounted().atomic(() => work(mounted()));
  const write = (path: string, size: number, seed = size) =>
    mounted().writeFile(path, noise(size, seed), { recursive: true });
  const writeFiles = (indexes: number[], size: number) =>
    change((fs) => indexes.forEach((at) => fs.writeFileSync(`/project/${at}`, noise(size, at), { recursive: true })));

  return {
    write: (path: string, size: number) => outcome(write(path, size)),
    writeProject: (files: number, size: number) => outcome(writeFiles(range(files), size)),
    /** The names do not shorten each other in the log. */
    writeEmptyFiles: (count: number) =>
      outcome(
        change((fs) => {
          fs.mkdir('/project');
          for (const at of range(count)) fs.writeFileSync(`/project/${noise(8, at).join('')}`, '');
        }),
      ),

    fillWithVersions(files: number, size: number, seed: number) {
      const { below } = seededRandom(seed);
      const edited = () => range(files / 20).map(() => below(files));
      return untilRefused(() => writeFiles(edited(), size).then(() => versions().save()));
    },
    fillWithFiles: (folder: string, size: number) => untilRefused((count) => write(`${folder}/${count}`, size, count)),
    fillWithNames: (folder: string) =>
      untilRefused((count) =>
        change((fs) => range(200).forEach((at) => fs.mkdir(`${folder}/${count}/${at}`, { recursive: true }))),
      ),
    /** Writes ever smaller files, until not even a tiny one fits. */
    async fillToTheBrim(folder: string) {
      const codes = new Set<string>();
      for (const size of [1 << 20, 1 << 16, 1 << 12, 16])
        codes.add(await untilRefused((count) => write(`${folder}/${size}-${count}`, size, count)));
      return [...codes].join();
    },

    remove: (path: string) => outcome(change((fs) => fs.remove(path, { recursive: true }))),
    rename: (from: string, to: string) => outcome(change((fs) => fs.rename(from, to))),
    /** Each with a commit of its own, of every so many files. */
    removeSingly: (folder: string, every: number) =>
      outcome(async () => {
        for (const { name } of mounted().list(folder))
          if (+name % every === 0) await change((fs) => fs.unlink(`${folder}/${name}`));
      }),
    /** Synchronously, so that both wait for the same commit. */
    async removeThenMakeFolders(path: string) {
      const fs = mounted();
      fs.remove(path);
      for (const at of range(3000)) fs.mkdir(`/tmp/${noise(40, at).join('')}`);
      await outcome(fs.flush());
      return fs.exists(path);
    },
    save: () => outcome(versions().save()),
    removeOldest: () => outcome(async () => versions().remove((await versions().list())[0]!.id)),
    prune: (keep: number) => outcome(versions().prune({ keep })),
    compact: () => outcome(mounted().compact()),

    /** Reads every file of a folder, and gives the names of those that are not as they were written. */
    async wrongIn(folder: string, size: number) {
      const wrong = [];
      for (const { name } of mounted().list(folder)) {
        if (hash(await mounted().readFile(`${folder}/${name}`)) !== hash(noise(size, +name))) wrong.push(name);
      }
      return wrong;
    },
    check: () => mounted().check(),
  };
}

export type User = ReturnType<typeof userOf>;
