import { mount } from 'qvfs';
import { createNodeFs } from 'qvfs/fs';

const storage = await mount('typescript');
const fs = createNodeFs(storage);

export async function save(files: Record<string, string>) {
  for (const [name, text] of Object.entries(files)) {
    await fs.promises.mkdir(`/project/${name}`.replace(/[^/]*$/, ''), { recursive: true });
    await fs.promises.writeFile(`/project/${name}`, text);
  }
}

export const link = (target: string, name: string) => fs.promises.symlink(target, `/project/${name}`);

export async function read(name: string) {
  await storage.refresh();
  return fs.promises.readFile(`/project/${name}`, 'utf8');
}

let compiler: Worker | undefined;

export function check() {
  const worker = (compiler ??= new Worker('/worker.js', { type: 'module' }));
  worker.postMessage('compile');
  return new Promise((resolve, reject) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = ({ message }) => reject(new Error(message));
  });
}
