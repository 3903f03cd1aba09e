import { canReadBlobsSynchronously } from '../../../../src/storage/indexeddb/blob-pack.js';
import { openIndexedDbStore } from '../../../../src/storage/indexeddb/indexeddb-store.js';
import { CONFORMANCE } from '../../conformance.js';

export async function conform(name: string, rule: string) {
  const options = { durability: 'relaxed', isWritable: true, timeout: Infinity, guardsBrowserLog: false } as const;
  const [a, b] = [await openIndexedDbStore(name, options), await openIndexedDbStore(name, options)];
  try {
    await CONFORMANCE[rule]!(a, b, canReadBlobsSynchronously());
    return 'conforms';
  } finally {
    for (const store of [a, b]) store.close();
  }
}

/** Where packs can be read synchronously too. */
export async function conformInWorker(name: string, rule: string) {
  const code = `import { conform } from '${location.origin}/conformance.js';
    postMessage(await conform(...${JSON.stringify([name, rule])}).catch(String));`;
  const worker = new Worker(URL.createObjectURL(new Blob([code], { type: 'text/javascript' })), { type: 'module' });
  return new Promise((resolve) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = ({ message }) => resolve(message);
  }).finally(() => worker.terminate());
}
