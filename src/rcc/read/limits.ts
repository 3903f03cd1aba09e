import { FsError } from '../../common/fs-error.js';
import { type OptionRules, readOptions } from '../../common/options.js';

/** How much a bundle may ask for. Past a limit it is refused with `EFBIG`; `Infinity` lifts one. */
export interface RccLimits {
  /** The bytes of the bundle itself, after any gzip is undone. Default 1 GiB. */
  maxBundleSize?: number;
  /** The bytes that one file may decompress to. Only reading that file fails. Default 512 MiB. */
  maxFileSize?: number;
  /** The uncompressed bytes of all files together. Default 4 GiB. */
  maxTotalSize?: number;
  /** Files, locale variants and folders. Default 1,000,000. */
  maxNodes?: number;
  /** The names in a path. Default 256. */
  maxDepth?: number;
  /** The characters of all paths together, which a few shared names can make huge. Default 256 million. */
  maxPathsLength?: number;
}

export type Limits = Required<RccLimits>;

export const DEFAULT_LIMITS: Limits = {
  maxBundleSize: 2 ** 30,
  maxFileSize: 2 ** 29,
  maxTotalSize: 2 ** 32,
  maxNodes: 1e6,
  maxDepth: 256,
  maxPathsLength: 256e6,
};

const RULES: OptionRules<Limits> = {
  defaults: DEFAULT_LIMITS,
  borrowed: {
    maxBytes: () => 'use maxBundleSize, maxFileSize or maxTotalSize',
    maxEntries: (maxNodes: number) => ({ maxNodes }),
  },
};

/** Fills in the defaults. */
export function limitsOf(given?: RccLimits): Limits {
  return readOptions({ operation: 'limits' }, given, RULES);
}

/** A limit that is not a number refuses everything, so that a mistake cannot lift it. */
export function checkLimit(limits: Limits, name: keyof Limits, amount: number): void {
  if (!(amount <= limits[name])) refuse(`${amount} is more than limits.${name}, ${limits[name]}`, 'EFBIG');
}

/** Throws for a bundle or a request that will not do. The public call adds its own name and path. */
export function refuse(reason: string, code: FsError['code'] = 'EBADMSG'): never {
  throw new FsError(code, 'read', '', { reason });
}
