// It does not import qvfs/remote.
import { type FileSystem, mount } from 'qvfs';
import { hash } from '../../../storage/helpers.js';

let fs: FileSystem;

function readSync(path: string) {
  try {
    return hash(fs.readFileSync(path));
  } catch (error) {
    return (error as { code: string }).code;
  }
}

onmessage = async ({ data: [name, ...paths] }: MessageEvent<[string, ...string[]]>) => {
  // Without a cache, every read goes to the store or the server.
  fs ??= await mount(name, { syncReads: true, cacheSize: 0 });
  await fs.refresh();
  const results = paths.map(readSync);
  await fs.flush();
  postMessage(results);
};
