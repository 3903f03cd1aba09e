export type { RccOptions } from './read/bundle.js';
export type { CompressionAlgorithm, CompressionOptions } from './write/compression-options.js';
export type { ZstdEncoder } from './write/compressor.js';
export type { RccLimits } from './read/limits.js';
export type { LocaleNumbering } from './locales.js';
export { parseQrc, type ParseQrcOptions, type QrcFile } from './qrc/parse-qrc.js';
export type { RccInput } from './write/rcc-input.js';
export {
  readRcc,
  type RccContents,
  type RccDirectory,
  type RccEntry,
  type RccFile,
  type ReadRccOptions,
} from './read/read-rcc.js';
export { writeRcc, type WriteRccOptions } from './write/write-rcc.js';
