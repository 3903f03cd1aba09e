import type { FileSystem } from '../../src/index.js';
import type { Tuning } from '../../src/storage/tuning.js';

/** Small enough that a few dozen changes meet page splits, checkpoints, truncation, compaction and merging. */
export const EAGER: Tuning = {
  pageRows: 8,
  instalmentRows: 10,
  logRecords: 4,
  keptLogBytes: 0,
  minGarbage: 16,
  minLoosePacks: 4,
  maxLoosePacks: 12,
  maxSmallBlobs: 3,
  leaseReach: 4,
};

export const LONG_RUN = !!globalThis.process?.env.QVFS_LONG;

/** Mulberry32. */
export function seededRandom(seed: number) {
  const next = () => {
    let mixed = (seed = (seed + 0x6d2b79f5) | 0);
    mixed = Math.imul(mixed ^ (mixed >>> 15), mixed | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (limit: number) => Math.floor(next() * limit);
  return { next, below, pick: <T>(items: readonly T[]) => items[below(items.length)]! };
}

/** Every path with a line that describes it: a file's text, or its length and hash if it is long. */
export async function dump(fs: FileSystem): Promise<Record<string, string>> {
  const lines: Promise<[string, string]>[] = [];
  const visit = (folder: string) => {
    for (const { name, type } of fs.list(folder || '/')) {
      const path = `${folder}/${name}`;
      const mode = fs.lstat(path).mode.toString(8);
      const body = type === 'file' ? fs.readFile(path).then(summarize) : type === 'symlink' ? fs.readlink(path) : '';
      lines.push(Promise.resolve(body).then((text) => [path, `${type} ${mode} ${text}`]));
      if (type === 'directory') visit(path);
    }
  };
  visit('');
  return Object.fromEntries((await Promise.all(lines)).sort(([a], [b]) => (a < b ? -1 : 1)));
}

function summarize(bytes: Uint8Array): string {
  return bytes.length < 20_000 ? new TextDecoder().decode(bytes) : `${bytes.length} bytes #${hash(bytes)}`;
}

/** FNV-1a, which can be continued over several parts. */
export function hash(bytes: Uint8Array, value = 0x811c9dc5): number {
  for (let index = 0; index < bytes.length; index++) value = Math.imul(value ^ bytes[index]!, 0x01000193);
  return value >>> 0;
}

/** Bytes that do not compress, the same for the same seed. */
export function noise(size: number, seed: number): Uint8Array<ArrayBuffer> {
  const words = new Int32Array(Math.ceil(size / 4));
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  for (let index = 0; index < words.length; index++) {
    state ^= state << 13;
    state ^= state >>> 17;
    words[index] = state ^= state << 5;
  }
  return new Uint8Array(words.buffer, 0, size);
}

/** `'ok'`, or the code that the work fails with. */
export async function outcome(work: Promise<unknown> | (() => unknown)): Promise<string> {
  try {
    await (typeof work === 'function' ? work() : work);
    return 'ok';
  } catch (error) {
    const { name, code } = error as { name: string; code: string };
    return name === 'FsError' ? code : `not an FsError: ${String(error)}`;
  }
}
