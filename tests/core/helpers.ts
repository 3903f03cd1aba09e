import { type FileSystem, mount, type WatchEvent } from '../../src/index.js';

export const memory = () => mount('test', { storage: 'memory' });
export const text = (bytes: Uint8Array) => new TextDecoder().decode(bytes);
export const names = (fs: FileSystem, path: string) =>
  fs
    .list(path)
    .map(({ name }) => name)
    .sort();

/** Watches a path. The result flushes, and gives the events since its last call as short lines. */
export function record(fs: FileSystem, path: string, options?: { recursive?: boolean }) {
  const events: WatchEvent[] = [];
  fs.watch(path, (batch) => events.push(...batch), options);
  return async () => {
    await fs.flush();
    return events.splice(0).map(({ type, path, oldPath }) => [type, oldPath, path].filter(Boolean).join(' '));
  };
}
