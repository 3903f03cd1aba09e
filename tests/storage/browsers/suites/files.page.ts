import { hash, noise } from '../../helpers.js';
import { patched } from '../raw-database.js';
import { mounted } from '../tabs.page.js';

const PATH = '/recording';
let held: File;
let expected: number;

/** Whole packs, a part of one that compaction has cut, a small edit and a hole. */
export async function writeRecording() {
  const fs = mounted();
  await fs.writeFile(PATH, noise(13e6, 1));
  const handle = fs.open(PATH, 'r+');
  handle.write(noise(3e6, 2), 4.5e6);
  handle.write('edited', 1000);
  handle.write(noise(1e5, 3), 18e6);
  handle.close();
  await fs.compact();
}

/** Tells how many bytes of Blobs were read for it. */
export async function takeRecording() {
  let bytesRead = 0;
  const counting = (read: Blob['arrayBuffer']) =>
    function (this: Blob) {
      bytesRead += this.size;
      return read.call(this);
    };
  held = await patched(Blob.prototype, 'arrayBuffer', counting, () => mounted().getFile(PATH));
  expected = hash(await mounted().readFile(PATH));
  return bytesRead;
}

export async function recordingIsWhole() {
  const byUrl = await (await fetch(URL.createObjectURL(held))).arrayBuffer();
  return [byUrl, await held.arrayBuffer()].every((buffer) => hash(new Uint8Array(buffer)) === expected);
}

/** Each of its packs is then shrunk or deleted. */
export async function cutRecording() {
  const fs = mounted();
  fs.truncate(PATH, 100_000);
  await fs.compact();
}

export const closeMounted = () => mounted().close();
