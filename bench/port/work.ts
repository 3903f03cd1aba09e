import type { FileSystem } from 'qvfs';
import {
  expectBytes,
  expectEqual,
  type Figures,
  inBatches,
  KIB,
  MIB,
  oneByOne,
  randomBytes,
  range,
  scattered,
  timed,
} from '../pages/tools.js';

export interface Sizes {
  files: number;
  largeMib: number;
}

const PER_FOLDER = 50;
const AT_A_TIME = 100;

const pathOf = (set: string, index: number): string => `/${set}/${Math.floor(index / PER_FOLDER)}/${index}`;
/** From 1 to 16 KiB. */
const contentsOf = (index: number): Uint8Array => randomBytes(KIB + ((index * 7919) % (15 * KIB)), index);

async function readSmall(fs: FileSystem, order: number[], atATime: number): Promise<number> {
  const read = (index: number): Promise<Uint8Array> => fs.readFile(pathOf('small', index));
  const [time, all] = await timed(() => (atATime > 1 ? inBatches(order, atATime, read) : oneByOne(order, read)));
  order.forEach((index, position) => expectBytes(all[position]!, contentsOf(index), `file ${index}`));
  return time;
}

/** The same work for a direct mount and for a guest. Each step begins in a browser that has just started. */
export const WORK: Record<string, (fs: FileSystem, sizes: Sizes) => Promise<Figures>> = {
  async write(fs, { files, largeMib }) {
    const contents = range(files).map(contentsOf);
    const large = randomBytes(largeMib * MIB, 1);
    const write = (index: number): Promise<void> =>
      fs.writeFile(pathOf('small', index), contents[index]!, { recursive: true });
    const [writeSmall] = await timed(() => inBatches(range(files), AT_A_TIME, write));
    const [writeLarge] = await timed(() => fs.writeFile('/large', large));
    const [writeStream] = await timed(async () => {
      const writer = fs.createWriteStream('/streamed').getWriter();
      for (const piece of range(largeMib)) await writer.write(large.subarray(piece * MIB, (piece + 1) * MIB));
      await writer.close();
    });
    const saves = range(Math.ceil(files / 50));
    const [save] = await timed(() => oneByOne(saves, (index) => fs.writeFile('/note', contents[index]!)));
    return { writeSmall, writeLarge, writeStream, save };
  },

  async readTogether(fs, { files, largeMib }) {
    const readTogether = await readSmall(fs, range(files), AT_A_TIME);
    const [readLarge, large] = await timed(() => fs.readFile('/large'));
    expectBytes(large, randomBytes(largeMib * MIB, 1), 'the large file');
    return { readTogether, readLarge };
  },

  async readInTurn(fs, { files, largeMib }) {
    const readInTurn = await readSmall(fs, range(files), 1);
    let length = 0;
    const [readStream] = await timed(async () => {
      for await (const piece of fs.createReadStream('/streamed')) length += piece.length;
    });
    expectEqual(length, largeMib * MIB, 'length of the stream');
    return { readInTurn, readStream };
  },

  async readScattered(fs, { files }) {
    return { readScattered: await readSmall(fs, scattered(files / 10, files), AT_A_TIME) };
  },

  async preload(fs) {
    const [preload] = await timed(() => fs.preload('/small'));
    expectBytes(fs.readFileSync(pathOf('small', 0)), contentsOf(0), 'a preloaded file');
    return { preload };
  },
};
