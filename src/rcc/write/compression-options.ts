/** The names that rcc gives its algorithms. `best` is zstd 19 if that can be written, else zlib 9. */
export type CompressionAlgorithm = 'none' | 'zlib' | 'zstd' | 'best';

/** How to compress, for a whole bundle or for one file. */
export interface CompressionOptions {
  /** The default is `zlib`, which every Qt reads and every machine writes alike. */
  compression?: CompressionAlgorithm;
  /** 1 to 9 for zlib (default 6), 1 to 22 for zstd (default 14). `best` takes none. */
  level?: number;
  /** The percentage that compression must save, or else the file is stored as it is. The default is 70. */
  threshold?: number;
}

export const ALGORITHMS: readonly CompressionAlgorithm[] = ['none', 'zlib', 'zstd', 'best'];

/** To zstd, 0 means its own default. */
const LEVELS = { zlib: [1, 9], zstd: [0, 22] } as const;

/** Whether an algorithm has this level. */
export function hasLevel(algorithm: 'zlib' | 'zstd', level: number | undefined): level is number {
  return level !== undefined && level >= LEVELS[algorithm][0] && level <= LEVELS[algorithm][1];
}

/** Says what is wrong with the options, if anything is. */
export function compressionProblem({ compression, level, threshold }: CompressionOptions): string | undefined {
  if (compression !== undefined && !ALGORITHMS.includes(compression)) {
    return `unknown compression algorithm '${compression}'; use one of ${ALGORITHMS.join(', ')}`;
  }
  if (threshold !== undefined && !Number.isFinite(threshold)) return 'the threshold must be a number';
  if (level === undefined) return undefined;
  if (!Number.isInteger(level)) return 'the compression level must be a whole number';
  if ((compression === 'zlib' || compression === 'zstd') && !hasLevel(compression, level)) {
    return `invalid compression level '${String(level)}'; ${compression} takes ${LEVELS[compression].join(' to ')}`;
  }
  return undefined;
}
