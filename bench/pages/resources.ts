import { unzlibSync } from 'fflate';
import { QDir, QDirIterator, QFile, QResource } from 'qvfs';
import { LENGTH_SIZE } from '../../src/rcc/format.js';
import { readRcc, type RccFile } from '../../src/rcc/index.js';
import { unzstd } from '../../src/rcc/zstd/frame.js';
import { expectEqual, oneByOne, runnerOf, timed } from './tools.js';

/** The least that gives a file's contents in a buffer of their own: no path, no device, no promise and no checksum. */
const BARE: Record<RccFile['compression'], (file: RccFile) => Uint8Array> = {
  none: ({ data }) => data.slice(),
  zlib: ({ data, size }) => unzlibSync(data.subarray(LENGTH_SIZE), { out: new Uint8Array(size) }),
  zstd: ({ data, size }) => unzstd(data, size),
};

async function fetchBundle(): Promise<Uint8Array> {
  return new Uint8Array(await (await fetch('/bundle.rcc')).arrayBuffer());
}

function listFiles(): string[] {
  const paths: string[] = [];
  const iterator = new QDirIterator(':/', QDir.Files | QDir.Hidden, QDirIterator.Subdirectories);
  while (iterator.hasNext()) paths.push(iterator.next());
  return paths;
}

async function readFile(path: string): Promise<Uint8Array> {
  const file = new QFile(path);
  if (!file.open(QFile.ReadOnly)) throw new Error(`Cannot open ${path}`);
  const contents = await file.readAll();
  file.close();
  return contents;
}

async function verify(paths: string[], contents: Uint8Array[]): Promise<void> {
  const digests: Record<string, string> = await (await fetch('/digests.json')).json();
  expectEqual(new Set(paths).size, Object.keys(digests).length, 'number of files');
  for (const [index, path] of paths.entries()) {
    const digest = new Uint8Array(await crypto.subtle.digest('SHA-256', contents[index]!.slice()));
    expectEqual(btoa(String.fromCharCode(...digest)), digests[path], `digest of ${path}`);
  }
}

export const run = runnerOf({
  async qvfs() {
    const bundle = await fetchBundle();
    const [register, registered] = await timed(() => QResource.registerResourceData(bundle));
    const [walk, paths] = await timed(listFiles);
    const [read, contents] = await timed(() => oneByOne(paths, readFile));
    expectEqual(registered, true, 'result of registering');
    await verify(paths, contents);
    return { register, walk, read };
  },

  async floor() {
    const files = readRcc(await fetchBundle()).entries.filter((entry) => entry.type === 'file');
    const [read, contents] = await timed(() => files.map((file) => BARE[file.compression](file)));
    await verify(
      files.map(({ path }) => `:${path}`),
      contents,
    );
    return { read };
  },
});
