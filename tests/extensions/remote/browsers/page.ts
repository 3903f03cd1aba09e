import { type FileSystem, mount } from 'qvfs';
import { remoteFolder, type RemoteFolder, type RemoteFolderOptions } from 'qvfs/remote';
import { hash, outcome } from '../../../storage/helpers.js';

let fs: FileSystem;
let assets: RemoteFolder;
let worker: Worker;

export async function open(name: string) {
  fs = await mount(name);
}

export async function update(index = '/assets/index.json', options?: RemoteFolderOptions) {
  assets = remoteFolder(fs, '/assets', index, options);
  return (await assets.update()).changes.length;
}

export const download = (paths: string[]) => outcome(assets.download(paths));
export const evict = (paths: string[]) => assets.evict(paths);
export const status = () => assets.status();
export const check = () => fs.check();
export const refresh = () => fs.refresh();

/** The hash of a file's bytes, or the code of the failure. */
export const read = (path: string) => fs.readFile(path).then(hash, (error) => error.code);

export const inWorker = (...message: unknown[]) =>
  new Promise((resolve, reject) => {
    worker ??= new Worker('/worker.js', { type: 'module' });
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = reject;
    worker.postMessage(message);
  });
