import { versionsOf } from '../../../src/extensions/versions/index.js';
import { type FileSystem, mount } from '../../../src/index.js';
import { hash, noise, outcome } from '../../storage/helpers.js';

const FILES = 20;

let fs: FileSystem;
let isWriting = false;

const versions = () => versionsOf(fs, '/p');

export async function open(name: string) {
  fs = await mount(name);
}

/** Gives all files the same number, again and again, and compacts their old contents away. */
export async function startWriting() {
  const write = (round: number) =>
    fs.atomic(() => {
      for (let file = 0; file < FILES; file++)
        fs.writeFileSync(`/p/${file % 4}/${file}`, `${round} `.repeat(50), { recursive: true });
    });
  await write(0);
  isWriting = true;
  void (async () => {
    for (let round = 1; isWriting; round++) {
      await write(round);
      if (round % 10 === 0) await fs.compact();
    }
  })();
}

export const save = async () => (await versions().save()).id;
export const list = async () => (await versions().list()).map(({ id }) => id);
export const remove = (id: string) => outcome(versions().remove(id));
export const restore = (id: string) => outcome(versions().restore(id));
export const check = () => fs.check();

/** The different contents among the files of a version. */
export async function textsIn(id: string) {
  const version = await versions().open(id);
  const texts = await Promise.all(Array.from({ length: FILES }, (_, file) => version.readText(`/${file % 4}/${file}`)));
  await version.close();
  return [...new Set(texts)];
}

export const writeNoise = (path: string, size: number, seed: number) =>
  outcome(fs.writeFile(path, noise(size, seed), { recursive: true }));

export const hasNoise = async (path: string, size: number, seed: number) =>
  hash(await fs.readFile(path)) === hash(noise(size, seed));

/** Writes smaller and smaller files until none fits. */
export async function fillUp() {
  let count = 0;
  for (const size of [1 << 20, 1 << 16, 1 << 12]) while ((await writeNoise(`/fill/${count++}`, size, count)) === 'ok');
}
