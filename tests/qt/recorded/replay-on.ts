import { bindQt, type FileSystem } from 'qvfs';
import { createNodeFs } from 'qvfs/fs';
import { replay } from '../../fixtures/qt/replay.mjs';

export type Trees = Record<string, object[]>;

/** Replays recorded cases, each on a file system that `open` makes. Runs in Node and in a page. */
export async function replayOn(
  open: () => Promise<FileSystem>,
  cases: object[],
  trees: Trees,
  bind: (fs: FileSystem) => object = (fs) => bindQt(fs),
) {
  let fs: FileSystem | undefined;
  const result = await replay(cases, trees, async () => {
    await fs?.close();
    fs = await open();
    return { qt: bind(fs), fs: createNodeFs(fs).promises };
  });
  await fs?.close();
  return result;
}
