import { Buffer } from 'buffer';
import git from 'isomorphic-git';
import http from 'isomorphic-git/http/web';
import { mount } from 'qvfs';
import { createNodeFs } from 'qvfs/fs';
import { exportZip } from 'qvfs/zip';

// isomorphic-git's own code needs this global; qvfs does not.
Object.assign(globalThis, { Buffer });

const storage = await mount('git');
const fs = createNodeFs(storage);
const dir = '/home/user/project';
const author = { name: 'Ada', email: 'ada@example.com' };

export const clone = (url: string) => git.clone({ fs, http, dir, url });
export const status = (filepath: string) => git.status({ fs, dir, filepath });
export const log = async () => (await git.log({ fs, dir })).map(({ commit }) => commit.message.trim());
export const push = async () => (await git.push({ fs, http, dir })).ok;

export async function changedFiles() {
  const rows = await git.statusMatrix({ fs, dir });
  return rows.filter(([, ...states]) => states.some((state) => state !== 1)).map(([name]) => name);
}

export async function edit() {
  await fs.promises.appendFile(`${dir}/README.md`, 'Edited in a browser.\n');
  await fs.promises.writeFile(`${dir}/new.sh`, '#!/bin/sh\n', { mode: 0o755 });
  await fs.promises.symlink('src/ä.txt', `${dir}/new-link`);
  await fs.promises.rename(`${dir}/__proto__/constructor`, `${dir}/__proto__/toString`);
}

export async function commit(message: string, names: string[]) {
  for (const filepath of names) {
    const present = await fs.promises.lstat(`${dir}/${filepath}`).catch(() => undefined);
    await (present ? git.add : git.remove)({ fs, dir, filepath });
  }
  await git.commit({ fs, dir, author, message });
}

/** Stages a file and overwrites it with as many bytes, while the clock stands still. */
export async function editWithinOneInstant(filepath: string) {
  const { now } = Date;
  const instant = Math.ceil(now() / 1000) * 1000;
  Date.now = () => instant;
  try {
    await fs.promises.writeFile(`${dir}/${filepath}`, '0');
    await commit('Add a digit', [filepath]);
    const before = await fs.promises.stat(`${dir}/${filepath}`);
    await fs.promises.writeFile(`${dir}/${filepath}`, '1');
    const after = await fs.promises.stat(`${dir}/${filepath}`);
    return [before, after].map(({ mtimeMs }) => Math.floor(mtimeMs / 1000));
  } finally {
    Date.now = now;
  }
}

export async function zip() {
  return new Uint8Array(await new Response(exportZip(storage, dir)).arrayBuffer());
}

export async function commitAndZip(message: string) {
  await commit(message, await changedFiles());
  return zip();
}

let committing = false;

export async function keepCommitting() {
  committing = true;
  for (let count = 0; committing; count++) {
    await fs.promises.writeFile(`${dir}/counter`, String(count));
    await commit(`Count to ${count}`, ['counter']);
  }
}

export function stopCommitting() {
  committing = false;
}
