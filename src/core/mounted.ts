import type { FileSystem } from './file-system.js';

const mounted: FileSystem[] = [];

export function rememberMounted(fs: FileSystem): void {
  mounted.push(fs);
  fs.addEventListener('close', () => mounted.splice(mounted.indexOf(fs), 1), { once: true });
}

/** The first file system that was mounted and is still open. */
export function firstMounted(): FileSystem | undefined {
  return mounted.find((fs) => !fs.closed);
}
