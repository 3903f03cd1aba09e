import { mount } from 'qvfs';
import { exportZip, importZip } from 'qvfs/zip';

const mounted = mount('zip');

export async function importUrl(url: string, path: string, { abortAt = Infinity, maxBytes = 2 ** 31 } = {}) {
  const controller = new AbortController();
  const onProgress = ({ loaded }: { loaded: number }) => loaded >= abortAt && controller.abort();
  return importZip(await mounted, await fetch(url), path, { onProgress, maxBytes, signal: controller.signal });
}

/** Resolves part of the way through, with the import stuck there. */
export function importHalf(url: string, path: string) {
  return new Promise<void>((resolve) => {
    const onProgress = ({ loaded, total }: { loaded: number; total: number }) => {
      if (loaded < total / 2) return;
      Blob.prototype.arrayBuffer = () => new Promise(() => resolve());
    };
    void mounted.then(async (fs) => importZip(fs, await fetch(url), path, { onProgress }));
  });
}

export async function copyThroughZip(from: string, to: string) {
  const fs = await mounted;
  await importZip(fs, exportZip(fs, from, { level: 1 }), to);
}

export async function digest(path: string) {
  const bytes = (await (await mounted).readFile(path)) as Uint8Array<ArrayBuffer>;
  return new Uint8Array(await crypto.subtle.digest('SHA-256', bytes));
}

export async function state() {
  const fs = await mounted;
  return { names: fs.list('/tmp').map(({ name }) => name), problems: await fs.check() };
}
