import { randomBytes, range } from '../pages/tools.js';

/** Files by number, which the server and the page can both make. */
export interface FileSet {
  count: number;
  pathOf(file: number): string;
  sizeOf(file: number): number;
}

/** Sizes from `least` up to `most`, in no order. */
const between = (least: number, most: number) => (file: number) => least + ((file * 611_953) % (most - least));

export const FILE_SETS = {
  tiles: {
    count: 100_000,
    pathOf: (file) => `/${file % 317}/${Math.floor(file / 317)}.png`,
    sizeOf: between(200, 2000),
  },
  lessons: {
    count: 5000,
    pathOf: (file) => `/${Math.floor(file / 25)}/${file % 25}.html`,
    sizeOf: between(1000, 8000),
  },
  films: { count: 100, pathOf: (file) => `/${file}.mp4`, sizeOf: () => 20_000_000 },
} satisfies Record<string, FileSet>;

export type SetName = keyof typeof FILE_SETS;

export const filesOf = (set: FileSet, shrink: number): number[] => range(Math.ceil(set.count / shrink));
export const contentsOf = (set: FileSet, file: number): Uint8Array<ArrayBuffer> => randomBytes(set.sizeOf(file), file);
export const bytesOf = (set: FileSet, shrink: number): number =>
  filesOf(set, shrink).reduce((sum, file) => sum + set.sizeOf(file), 0);
