// A project of ordinary size. With 8,000 files it takes about 146 MB.
import { MIB, randomBytes } from '../pages/tools.js';

export const PROJECT_FILES = 8000;

const FILES_IN_FOLDER = 20;
const MEDIAN_SIZE = 3000;
const SIGMA = 1.9;
const MAX_SIZE = 4 * MIB;

export const folderOf = (file: number): string => `project/folder-${Math.floor(file / FILES_IN_FOLDER)}`;
export const pathOf = (file: number): string => `${folderOf(file)}/file-${file}.bin`;
export const contentsOf = (file: number): Uint8Array => randomBytes(sizeOf(file), file);

/** Log-normal, by the Box-Muller transform. */
export function sizeOf(file: number): number {
  const [, , first, second] = Array.from(
    new Uint32Array(randomBytes(16, file).buffer),
    (word) => (word + 0.5) / 2 ** 32,
  );
  const normal = Math.sqrt(-2 * Math.log(first!)) * Math.cos(2 * Math.PI * second!);
  return Math.min(Math.round(MEDIAN_SIZE * Math.exp(SIGMA * normal)), MAX_SIZE);
}
