// The main benchmark's project, with paths that do not depend on where it is mounted.
import { randomBytes } from '../pages/tools.js';
import { logNormalSizes } from '../project/sizes.js';

export const PROJECT_FILES = 8000;
export const LARGE_TREE_FILES = 10 * PROJECT_FILES;

const FILES_IN_FOLDER = 20;
const sizes = logNormalSizes(LARGE_TREE_FILES);

export const folderOf = (file: number): string => `project/folder-${Math.floor(file / FILES_IN_FOLDER)}`;
export const pathOf = (file: number): string => `${folderOf(file)}/file-${file}.bin`;
export const sizeOf = (file: number): number => sizes[file]!;
export const contentsOf = (file: number): Uint8Array => randomBytes(sizeOf(file), file);
