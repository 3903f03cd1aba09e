// The options of the calls that read bundles, and what those of `fetch` and of their siblings mean to them.

import { onlyIf, readOptions, refusing, type OptionRules } from '../../common/options.js';
import type { RccOptions } from '../../rcc/read/bundle.js';
import { DEFAULT_LIMITS, type Limits } from '../../rcc/read/limits.js';
import { DEFAULT_STALL_TIMEOUT } from '../../resources/download.js';
import type { LoadResourceOptions } from '../../resources/fetch-bundle.js';

const FETCH_IT_YOURSELF = 'fetch the bundle, and give its bytes to QResource.registerResourceData';

/** What no call that registers a bundle may ignore. */
const BY_ANY_REGISTRATION = {
  ...refusing('put it in limits', ...Object.keys(DEFAULT_LIMITS)),
  ...refusing('mapRoot is the second argument', 'mapRoot', 'root', 'prefix'),
  maxBytes: onlyIf(undefined, 'use limits.maxBundleSize'),
};

const LIMITS: OptionRules<Limits> = {
  defaults: DEFAULT_LIMITS,
  borrowed: { limits: onlyIf(undefined, 'give the limits themselves'), maxBytes: () => 'use maxFileSize' },
};

export const REGISTER: OptionRules<RccOptions> = {
  defaults: { localeNumbering: 'auto', limits: undefined },
  borrowed: { ...BY_ANY_REGISTRATION, integrity: onlyIf('', 'only loadResource and registerResource check a hash') },
};

export const LOAD: OptionRules<LoadResourceOptions> = {
  defaults: {
    ...REGISTER.defaults,
    signal: undefined,
    onProgress: undefined,
    integrity: undefined,
    cache: false,
    stallTimeout: DEFAULT_STALL_TIMEOUT,
  },
  borrowed: {
    ...BY_ANY_REGISTRATION,
    ...refusing(FETCH_IT_YOURSELF, 'headers', 'body'),
    method: onlyIf('GET', FETCH_IT_YOURSELF),
    credentials: onlyIf('same-origin', FETCH_IT_YOURSELF),
    timeout: onlyIf(undefined, 'use stallTimeout, or signal: AbortSignal.timeout(ms)'),
  },
};

export function readLimits(operation: string, given: unknown): Limits {
  return readOptions({ operation }, given, LIMITS);
}

/** Also reads the limits among them. */
export function readRccOptions<Options extends RccOptions>(
  operation: string,
  given: unknown,
  rules: OptionRules<Options>,
): Options {
  const options = readOptions({ operation }, given, rules);
  return options.limits === undefined ? options : { ...options, limits: readLimits(operation, options.limits) };
}
