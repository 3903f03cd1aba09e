export { type FolderSource, importFolder } from './import-folder.js';
export { mimeType } from './mime-type.js';
export { createObjectUrl, type ObjectUrlOptions } from './object-url.js';
export type { TransferOptions, TransferProgress } from '../transfer/job.js';
export type { ImportOptions, ImportResult } from '../transfer/write-tree.js';
