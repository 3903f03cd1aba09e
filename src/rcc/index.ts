export type { RccOptions } from './bundle.js';
export type { CompressionAlgorithm, CompressionOptions } from './compression-options.js';
export type { ZstdEncoder } from './compressor.js';
export type { RccLimits } from './limits.js';
export type { LocaleNumbering } from './locales.js';
export { parseQrc, type ParseQrcOptions, type QrcFile } from './parse-qrc.js';
export type { RccInput } from './rcc-input.js';
export {
  readRcc,
  type RccContents,
  type RccDirectory,
  type RccEntry,
  type RccFile,
  type ReadRccOptions,
} from './read-rcc.js';
export { writeRcc, type WriteRccOptions } from './write-rcc.js';
