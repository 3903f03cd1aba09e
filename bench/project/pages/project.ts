// The files of a project of ordinary size: most are small, and most of the bytes are in a few large ones.
import { expectBytes, expectEqual, randomBytes, range, scattered, setting, sized } from '../../pages/tools.js';
import { logNormalSizes, randomNumbers } from '../sizes.js';

const FILES_PER_FOLDER = 20;

export const BATCH = 100;

function shuffle(items: number[]): number[] {
  const keys = randomNumbers(items.length, 3);
  return [...items].sort((a, b) => keys[a]! - keys[b]!);
}

export const files = range(sized(setting('files')));
/** Files that are added later, each saved by itself. */
export const singles = range(sized(1000)).map((index) => files.length + index);
export const sizes = logNormalSizes(files.length + singles.length);
export const shuffled = shuffle(files);
export const randomFiles = scattered(sized(500), files.length);

const folderOf = (file: number): string => `/folder-${Math.floor(file / FILES_PER_FOLDER)}`;

export const foldersOf = (which: number[]): string[] => [...new Set(which.map(folderOf))];
export const pathOf = (file: number): string => `${folderOf(file)}/file-${file}.bin`;
export const contentsOf = (file: number): Uint8Array<ArrayBuffer> => randomBytes(sizes[file]!, file);

const firstBytes = sizes.map((_, file) => randomBytes(1, file)[0]);

/** Cheap enough for a timed read, which cannot keep a project's worth of contents to compare afterwards. */
export function glanceAt(bytes: Uint8Array, file: number): void {
  expectEqual(bytes.length, sizes[file], 'length of a file');
  expectEqual(bytes[0], firstBytes[file], 'first byte of a file');
}

export function expectFile(bytes: Uint8Array, file: number): void {
  expectBytes(bytes, contentsOf(file), pathOf(file));
}
