export { exportZip, type ExportZipOptions } from './export-zip.js';
export { importZip, type ImportZipOptions } from './import-zip.js';
export type { DownloadProgress, ZipSource } from './read/source.js';
export type { TransferOptions, TransferProgress } from '../transfer/job.js';
export type { ImportOptions, ImportResult } from '../transfer/write-tree.js';
