import { FsError } from './fs-error.js';

/** Also reads the Blobs of jsdom, which users' tests pass, and which may have no method to read them with. */
export async function readBlob(blob: Blob): Promise<ArrayBuffer> {
  if (typeof blob.arrayBuffer === 'function') return blob.arrayBuffer();
  if (typeof FileReader !== 'function') {
    const reason = "only a FileReader can read this Blob; copy jsdom's to the global object";
    throw new FsError('ENOTSUP', 'read', '', { reason });
  }
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = (): void => resolve(reader.result as ArrayBuffer);
    reader.onerror = (): void => reject(reader.error ?? new Error('the Blob is unreadable'));
    reader.readAsArrayBuffer(blob);
  });
}
