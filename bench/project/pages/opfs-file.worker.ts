// The platform's limit: all contents end to end in one OPFS file. It has no names, no atomic writes and no second tab.
import { sizes } from './project.js';
import { stepsFor } from './steps.js';

interface SyncAccessHandle {
  read(target: Uint8Array, options: { at: number }): number;
  write(source: Uint8Array, options: { at: number }): number;
}

let end = 0;
const offsets = sizes.map((size) => (end += size) - size);

const run = stepsFor(async () => {
  const file = await (await navigator.storage.getDirectory()).getFileHandle('bench', { create: true });
  const handle = await (file as unknown as { createSyncAccessHandle(): SyncAccessHandle }).createSyncAccessHandle();
  return {
    write: async (file, contents) => handle.write(contents, { at: offsets[file]! }),
    async read(file) {
      const bytes = new Uint8Array(sizes[file]!);
      handle.read(bytes, { at: offsets[file]! });
      return bytes;
    },
  };
});

onmessage = async ({ data }) => postMessage(await run(data).catch((error: unknown) => error));
