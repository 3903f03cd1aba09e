import { bindQt, deleteFileSystem, mount, type FileSystem } from 'qvfs';
import { createNodeFs } from 'qvfs/fs';
import { replay } from '../fixtures/qt/replay.mjs';

/** Replays recorded cases, each on a new file system. Runs in Node and in a page. */
export async function replayOn(storage: 'memory' | 'indexeddb', cases: object[], trees: Record<string, object[]>) {
  let fs: FileSystem | undefined;
  const name = `replay-${Math.random()}`;
  const discard = async () => {
    await fs?.close();
    if (fs && storage === 'indexeddb') await deleteFileSystem(name);
  };
  const result = await replay(cases, trees, async () => {
    await discard();
    fs = await mount(name, { storage });
    return { qt: bindQt(fs), fs: createNodeFs(fs).promises };
  });
  await discard();
  return result;
}
