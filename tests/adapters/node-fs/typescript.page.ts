import { mount } from 'qvfs';
import { createNodeFs } from 'qvfs/fs';
import { compile } from './compiler-host.js';

const storage = await mount('typescript');
const fs = createNodeFs(storage);

export async function save(files: Record<string, string>) {
  for (const [name, text] of Object.entries(files)) {
    await fs.promises.mkdir(`/project/${name}`.replace(/[^/]*$/, ''), { recursive: true });
    await fs.promises.writeFile(`/project/${name}`, text);
  }
}

export const link = (target: string, name: string) => fs.promises.symlink(target, `/project/${name}`);
export const preload = () => storage.preload('/project');
export const check = () => compile(fs, '/project');
export const read = (name: string) => fs.promises.readFile(`/project/${name}`, 'utf8');
export const hasNodeGlobals = () => 'Buffer' in globalThis || 'process' in globalThis;
