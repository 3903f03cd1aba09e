// The options of the calls that read bundles, and what those of `fetch` and of their siblings mean to them.

import { onlyIf, readOptions, type OptionRules } from '../../common/options.js';
import type { RccOptions } from '../../rcc/read/bundle.js';
import { limitsOf, type Limits } from '../../rcc/read/limits.js';
import type { LoadResourceOptions } from '../../resources/fetch-bundle.js';

const FETCH_IT_YOURSELF = 'fetch the bundle, and give its bytes to QResource.registerResourceData';

/** What no call that registers a bundle may ignore. */
function borrowedByAny(): OptionRules<RccOptions>['borrowed'] {
  return {
    ...refusing(Object.keys(limitsOf()), 'put it in limits'),
    ...refusing(['mapRoot', 'root', 'prefix'], 'mapRoot is the second argument'),
    maxBytes: onlyIf(undefined, 'use limits.maxBundleSize'),
  };
}

function refusing(names: readonly string[], advice: string): Record<string, ReturnType<typeof onlyIf>> {
  return Object.fromEntries(names.map((name) => [name, onlyIf(undefined, advice)]));
}

export function readLimits(operation: string, given: unknown): Limits {
  return readOptions<Limits>({ operation }, given, {
    defaults: limitsOf(),
    borrowed: { limits: onlyIf(undefined, 'give the limits themselves'), maxBytes: () => 'use maxFileSize' },
  });
}

export function readRccOptions(operation: string, given: unknown): RccOptions {
  const options = readOptions<RccOptions>({ operation }, given, {
    defaults: { localeNumbering: 'auto', limits: undefined },
    borrowed: { ...borrowedByAny(), integrity: onlyIf('', 'only loadResource and registerResource check a hash') },
  });
  return { ...options, limits: readLimits(operation, options.limits) };
}

export function readLoadOptions(operation: string, given: unknown): LoadResourceOptions {
  const options = readOptions<LoadResourceOptions>({ operation }, given, {
    defaults: {
      localeNumbering: 'auto',
      limits: undefined,
      signal: undefined,
      onProgress: undefined,
      integrity: undefined,
      cache: false,
    },
    borrowed: {
      ...borrowedByAny(),
      ...refusing(['headers', 'body'], FETCH_IT_YOURSELF),
      method: onlyIf('GET', FETCH_IT_YOURSELF),
      credentials: onlyIf('same-origin', FETCH_IT_YOURSELF),
      timeout: onlyIf(undefined, 'use signal: AbortSignal.timeout(ms)'),
    },
  });
  return { ...options, limits: readLimits(operation, options.limits) };
}
