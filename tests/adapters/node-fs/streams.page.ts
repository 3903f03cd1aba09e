import { mount } from 'qvfs';
import { createNodeFs } from 'qvfs/fs';
import stream from 'readable-stream';

const PART_SIZE = 64 * 1024;

/** Writes parts of which each is filled with its number, as fast as the stream takes them. */
export async function write(size: number) {
  const fs = createNodeFs(await mount('streams'), { stream });
  function* parts() {
    for (let index = 0; index < size / PART_SIZE; index++) yield new Uint8Array(PART_SIZE).fill(index);
  }
  await stream.promises.pipeline(stream.Readable.from(parts()), fs.createWriteStream('/tmp/large'));
}

/** How many bytes come back, and how many parts are not what `write` made. */
export async function read() {
  const fs = createNodeFs(await mount('streams'), { stream });
  let size = 0;
  let wrongParts = 0;
  await new Promise((resolve, reject) => {
    const reader = fs.createReadStream('/tmp/large').on('close', () => resolve(undefined));
    reader.on('error', reject).on('data', (part) => {
      const expected = (size / PART_SIZE) % 256;
      if (part[0] !== expected || part.at(-1) !== expected) wrongParts++;
      size += part.length;
    });
  });
  return { size, wrongParts };
}

export async function streamWithoutThePackage() {
  createNodeFs(await mount('streams')).createReadStream('/tmp/large');
}
