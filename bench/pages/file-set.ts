import { expectBytes, KIB, MIB, randomBytes, range, scattered, sized } from './tools.js';

export const FILE_SIZE = 2 * KIB;
export const BATCH = 1000;
export const LARGE_SIZE = sized(64 * MIB);

/** The files that every system works on, by number. */
export const files = range(sized(10_000));
export const folders = range(sized(200)).map((index) => `/folder-${index}`);
export const randomFiles = scattered(200, files.length);
export const savedFiles = scattered(100, files.length);

export const pathOf = (file: number): string =>
  `${folders[Math.floor((file * folders.length) / files.length)]}/file-${file}.bin`;
export const contentsOf = (file: number): Uint8Array<ArrayBuffer> => randomBytes(FILE_SIZE, file);
export const editOf = (file: number): Uint8Array<ArrayBuffer> => contentsOf(files.length + file);
export const largeContents = (): Uint8Array<ArrayBuffer> => randomBytes(LARGE_SIZE, 0);

export function expectFiles(actual: Uint8Array[], which: number[], expected = contentsOf): void {
  which.forEach((file, index) => expectBytes(actual[index]!, expected(file), pathOf(file)));
}
