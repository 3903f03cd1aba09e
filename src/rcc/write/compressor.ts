import { compressionProblem, hasLevel, type CompressionOptions } from './compression-options.js';
import { deflateWithLength } from './deflate.js';
import { FLAG_ZLIB, FLAG_ZSTD } from '../format.js';
import { builtInZstd } from '../host.js';
import { about, badInput, contentsOf, type RccInput } from './rcc-input.js';

/** Compresses bytes into one zstd frame whose header states their length. Gives nothing if zstd is not to be had. */
export type ZstdEncoder = (data: Uint8Array, level: number) => Uint8Array | undefined;

/** A file's bytes as they are stored, and the flags of its node. */
export interface Payload {
  bytes: Uint8Array;
  flags: number;
}

interface Settings extends CompressionOptions {
  formatVersion: number;
  zstd?: ZstdEncoder | false;
}

const DEFAULT_THRESHOLD = 70;
const ZLIB_LEVELS = { usual: 6, best: 9 };
/** What 0 means to zstd is `own`; the other two are rcc's choices. */
const ZSTD_LEVELS = { own: 3, usual: 14, best: 19 };

/** Decides, by rcc's rules, how each file of one bundle is stored. */
export class Compressor {
  readonly #settings: Settings;
  readonly #warn: (message: string) => void;
  #zstd: ZstdEncoder | false;
  #warnedOfFallback = false;

  constructor(settings: Settings, warn: (message: string) => void) {
    const { compression, level, zstd = builtInZstd } = settings;
    this.#settings = settings;
    this.#warn = warn;
    this.#zstd = zstd;
    if (compression === undefined && level !== undefined && !hasLevel('zlib', level)) warn(ignoring(level));
  }

  payloadOf(input: RccInput): Payload {
    const settings = this.#settings;
    const named = input.compression ?? settings.compression;
    const problem = compressionProblem({ ...input, compression: named });
    if (problem) throw badInput(input, problem);
    // Qt 6's rcc ignores any level unless an algorithm is named, so .qrc files with compress="0" are about.
    if (named === undefined && input.level !== undefined && !hasLevel('zlib', input.level)) {
      this.#warn(about(input, ignoring(input.level)));
    }

    const raw = { bytes: contentsOf(input), flags: 0 };
    const size = raw.bytes.length;
    if (named === 'none' || size === 0) return raw;
    const level = input.level ?? settings.level;
    const threshold = input.threshold ?? settings.threshold ?? DEFAULT_THRESHOLD;

    // An older format is chosen for an older Qt, so it gets zstd only where a file asks for it by name.
    if (named === 'zstd' || (named === 'best' && settings.formatVersion >= 3)) {
      const asked = hasLevel('zstd', level) ? level || ZSTD_LEVELS.own : ZSTD_LEVELS.usual;
      const frame = this.#zstd && this.#zstd(raw.bytes, named === 'best' ? ZSTD_LEVELS.best : asked);
      if (frame) return 100 * frame.length < size * (100 - threshold) ? { bytes: frame, flags: FLAG_ZSTD } : raw;
      this.#zstd = false;
      if (named === 'zstd') this.#warnOfFallback();
    }

    const asked = named !== 'zstd' && hasLevel('zlib', level) ? level : ZLIB_LEVELS.usual;
    const packed = deflateWithLength(raw.bytes, named === 'best' ? ZLIB_LEVELS.best : asked);
    return Math.trunc((100 * (size - packed.length)) / size) >= threshold ? { bytes: packed, flags: FLAG_ZLIB } : raw;
  }

  #warnOfFallback(): void {
    if (this.#warnedOfFallback) return;
    this.#warnedOfFallback = true;
    const why = this.#settings.zstd === false ? 'it is turned off' : 'no encoder is at hand (Node has one from 22.15)';
    this.#warn(`using zlib instead of zstd, because ${why}`);
  }
}

function ignoring(level: number): string {
  return `ignoring the compression level ${level}; zlib takes 1 to 9, and the algorithm 'none' turns it off`;
}
