import { deleteFileSystem, type FileSystem, mount } from 'qvfs';

let fs: FileSystem;

export async function start() {
  fs = await mount('site');
  const claimed = new Promise((resolve) => navigator.serviceWorker.addEventListener('controllerchange', resolve));
  await navigator.serviceWorker.register('/sw.js', { type: 'module' });
  await claimed;
}

export async function write(files: Record<string, string>) {
  for (const [name, text] of Object.entries(files)) await fs.writeFile(`/tmp/${name}`, text);
}

export async function writeBytes(name: string, bytes: number[]) {
  await fs.writeFile(`/tmp/${name}`, Uint8Array.from(bytes));
}

export async function get(url: string, headers = {}) {
  const response = await fetch(url, { headers });
  return [response.status, await response.text()];
}

export async function writeAndFetch(rounds: number) {
  const seen = [];
  for (let round = 0; round < rounds; round++) {
    await write({ counter: `${round}` });
    seen.push(Number((await get('/files/counter'))[1]));
  }
  return seen;
}

export async function startAfresh() {
  await fs.close();
  await deleteFileSystem('site');
  fs = await mount('site');
}
