import { QDir, QDirIterator, QFile, QResource } from 'qvfs';
import { expectEqual, oneByOne, runnerOf, timed } from './tools.js';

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

export const run = runnerOf({
  async use() {
    const bundle = new Uint8Array(await (await fetch('/bundle.rcc')).arrayBuffer());
    const digests: Record<string, string> = await (await fetch('/digests.json')).json();

    const [register, registered] = await timed(() => QResource.registerResourceData(bundle));
    const [walk, paths] = await timed(listFiles);
    const [read, contents] = await timed(() => oneByOne(paths, readFile));

    expectEqual(registered, true, 'result of registering');
    expectEqual(new Set(paths).size, Object.keys(digests).length, 'number of files');
    for (const [index, path] of paths.entries()) {
      const digest = new Uint8Array(await crypto.subtle.digest('SHA-256', contents[index]!.slice()));
      expectEqual(btoa(String.fromCharCode(...digest)), digests[path], `digest of ${path}`);
    }
    return { register, walk, read };
  },
});
