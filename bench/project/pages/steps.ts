import { type Figures, inBatches, oneByOne, runnerOf, type Runner, sized, timed } from '../../pages/tools.js';
import { randomNumbers } from '../sizes.js';
import * as project from './project.js';

const AGING_CHANGES = 20_000;

/** What the workload asks of a system. Files are known by their number. */
export interface System {
  makeFolder?(path: string): Promise<unknown>;
  write(file: number, contents: Uint8Array<ArrayBuffer>): Promise<unknown>;
  read(file: number): Promise<Uint8Array>;
  remove?(file: number): Promise<unknown>;
  /** Waits until all that has resolved is stored, for a system whose promises do not mean that. */
  flush?(): Promise<unknown>;
}

interface Promises {
  mkdir(path: string): Promise<unknown>;
  writeFile(path: string, data: Uint8Array): Promise<unknown>;
  readFile(path: string): Promise<Uint8Array>;
  unlink(path: string): Promise<unknown>;
}

/** For a file system with Node's promise API. */
export function systemOver(promises: Promises): System {
  return {
    makeFolder: (path) => promises.mkdir(path),
    write: (file, contents) => promises.writeFile(project.pathOf(file), contents),
    read: (file) => promises.readFile(project.pathOf(file)),
    remove: (file) => promises.unlink(project.pathOf(file)),
  };
}

/** Each step runs in a newly started browser. `open` is told the step, and its time does not count. */
export function stepsFor(open: (step: string) => Promise<System>): Runner {
  const { files, singles, BATCH } = project;

  async function write(step: string, which: number[], atOnce: number): Promise<Figures> {
    const contents = new Map(which.map((file) => [file, project.contentsOf(file)]));
    const system = await open(step);
    const folders = project.foldersOf(which);
    const older = new Set(which === files ? [] : project.foldersOf(files));
    const [time] = await timed(async () => {
      await inBatches(folders, atOnce, async (folder) => older.has(folder) || system.makeFolder?.(folder));
      await inBatches(which, atOnce, (file) => system.write(file, contents.get(file)!));
      await system.flush?.();
    });
    return { [step]: time };
  }

  async function read(step: string, which: number[], atOnce: number): Promise<Figures> {
    const system = await open(step);
    const readOne = async (file: number): Promise<void> => project.glanceAt(await system.read(file), file);
    const [time] = await timed(() => (atOnce > 1 ? inBatches(which, atOnce, readOne) : oneByOne(which, readOne)));
    Object.assign(globalThis, { keptForTheHeapProbe: system });
    return { [step]: time };
  }

  return runnerOf({
    writeAll: () => write('writeAll', files, BATCH),
    readInOrder: () => read('readInOrder', files, 1),
    readShuffled: () => read('readShuffled', project.shuffled, BATCH),
    readRandom: () => read('readRandom', project.randomFiles, 1),
    writeSingles: () => write('writeSingles', singles, 1),
    readSingles: () => read('readSingles', singles, singles.length),

    /** Saves files anywhere in the project, one at a time. Every third change removes one, which the next brings back. */
    async age() {
      const system = await open('age');
      const picks = randomNumbers(sized(AGING_CHANGES), 4);
      for (let change = 0; change < picks.length; change++) {
        const file = Math.floor(picks[change]! * files.length);
        if (change % 3 === 0) await system.remove?.(file).then(() => change++);
        await system.write(file, project.contentsOf(file));
      }
      return {};
    },

    async verify() {
      const system = await open('verify');
      await inBatches([...files, ...singles], BATCH, async (file) => project.expectFile(await system.read(file), file));
      return { megabytes: files.reduce((sum, file) => sum + project.sizes[file]!, 0) / 1e6 };
    },
  });
}
