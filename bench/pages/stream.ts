// One file far larger than the memory that it may take.
import { mount } from 'qvfs';
import * as set from './file-set.js';
import {
  expectBytes,
  expectEqual,
  inBatches,
  KIB,
  MIB,
  oneByOne,
  randomBytes,
  runnerOf,
  scattered,
  sized,
  timed,
} from './tools.js';

const PATH = '/huge.bin';
const SIZE = sized(1024 * MIB);
const PART = 4 * KIB;

// The file repeats one pattern, so that making and checking it takes no memory. Its prime length shows up misplaced chunks.
const PERIOD = 1_000_003;
const pattern = new Uint8Array(2 * PERIOD);
for (const start of [0, PERIOD]) pattern.set(randomBytes(PERIOD, 0), start);
const expectedAt = (position: number, length: number): Uint8Array =>
  pattern.subarray(position % PERIOD, (position % PERIOD) + length);

function expectChunk(chunk: Uint8Array, position: number): void {
  for (let offset = 0; offset < chunk.length; offset += PERIOD) {
    const part = chunk.subarray(offset, offset + PERIOD);
    expectBytes(part, expectedAt(position + offset, part.length), `the chunk at ${position + offset}`);
  }
}

export const run = runnerOf({
  async streamIn() {
    const fs = await mount('bench');
    const [time] = await timed(async () => {
      const writer = fs.createWriteStream(PATH).getWriter();
      for (let position = 0; position < SIZE; position += 256 * KIB) {
        await writer.write(expectedAt(position, Math.min(256 * KIB, SIZE - position)));
      }
      await writer.close();
    });
    return { time };
  },

  async streamOut() {
    const fs = await mount('bench');
    let position = 0;
    const [time] = await timed(async () => {
      for await (const chunk of fs.createReadStream(PATH)) {
        expectChunk(chunk, position);
        position += chunk.length;
      }
    });
    expectEqual(position, SIZE, 'length');
    return { time };
  },

  async addSmallFiles() {
    const fs = await mount('bench');
    for (const folder of set.folders) fs.mkdir(folder);
    await inBatches(set.files, set.BATCH, (file) => fs.writeFile(set.pathOf(file), set.contentsOf(file)));
    return {};
  },

  async readParts() {
    const fs = await mount('bench');
    const files = set.randomFiles.slice(0, 20);
    const starts = scattered(20, 1000).map((thousandths) => Math.floor(((SIZE - PART) * thousandths) / 1000));
    // The first read of a session pays for more than itself.
    await fs.readFile(PATH, { end: 1 });
    const [small, contents] = await timed(() => oneByOne(files, (file) => fs.readFile(set.pathOf(file))));
    const [part, parts] = await timed(() =>
      oneByOne(starts, (start) => fs.readFile(PATH, { start, end: start + PART })),
    );
    set.expectFiles(contents, files);
    starts.forEach((start, index) => expectBytes(parts[index]!, expectedAt(start, PART), `the part at ${start}`));
    return { small: small / files.length, part: part / starts.length };
  },
});
