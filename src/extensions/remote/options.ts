// The arguments of each call, and what the options of similar calls mean to it.
import { FsError } from '../../common/fs-error.js';
import { onlyIf, type OptionRules, readOptions, refusing } from '../../common/options.js';
import { checkTimeout } from '../../common/timeout.js';
import type { Call, RequestSettings } from '../../engine.js';
import type { DownloadOptions, RemoteFolderOptions, UpdateOptions } from './types.js';

const CREDENTIALS: unknown[] = ['omit', 'same-origin', 'include'];

const BY_ANY = {
  ...refusing('give paths to download or evict', 'exclude', 'filter', 'ignore', 'include', 'paths'),
  dryRun: onlyIf(false, 'no call of a remote folder has a dry run'),
};
const BY_CALLS = { ...BY_ANY, ...refusing('give it to remoteFolder', 'headers', 'credentials', 'timeout') };

const FOLDER: OptionRules<RemoteFolderOptions> = {
  defaults: { headers: undefined, credentials: 'same-origin', timeout: undefined },
  borrowed: {
    ...BY_ANY,
    ...refusing('give it to update or download', 'signal', 'onProgress'),
    fetch: onlyIf(undefined, 'use headers and credentials'),
    integrity: onlyIf(undefined, 'the index has the hash of every piece'),
    stallTimeout: (timeout: number) => ({ timeout }),
    withCredentials: (value: boolean) => ({ credentials: value ? 'include' : 'same-origin' }),
  },
};

export const UPDATE: OptionRules<UpdateOptions> = {
  defaults: { restore: false, signal: undefined },
  borrowed: {
    ...BY_CALLS,
    ...Object.fromEntries(['force', 'overwrite'].map((name) => [name, onlyIf(false, 'it never replaces an edit')])),
  },
};

export const DOWNLOAD: OptionRules<DownloadOptions> = {
  defaults: { onProgress: undefined, signal: undefined },
  borrowed: { ...BY_CALLS, recursive: onlyIf(true, 'list the files') },
};

export const NO_OPTIONS: OptionRules<object> = {
  defaults: {},
  borrowed: { ...BY_ANY, recursive: onlyIf(true, 'list the files'), force: onlyIf(false, 'it never takes an edit') },
};

export function settingsOf(call: Call, given: unknown): RequestSettings {
  const { headers, credentials = 'same-origin', timeout } = readOptions(call, given, FOLDER);
  if (!CREDENTIALS.includes(credentials))
    throw call.error('EINVAL', `credentials must be one of ${CREDENTIALS.join(', ')}`);
  if (timeout !== undefined) checkTimeout(call.operation, timeout);
  const current = (): [string, string][] => {
    try {
      return [...new Headers(typeof headers === 'function' ? headers() : headers)];
    } catch (cause) {
      // The platform's message would quote the header, which may be a secret.
      throw new FsError('EINVAL', call.operation, '', { reason: 'the headers are not valid', cause });
    }
  };
  if (typeof headers !== 'function') current();
  return { headers: current, credentials, timeout };
}

/** The URL of an index, and that of the published folder which it lies in. */
export function locate(call: Call, given: unknown): { index: string; site: string } {
  try {
    // Anything else would be turned into a relative URL, such as 'undefined'.
    const url = new URL(typeof given === 'string' ? given : (given as URL).href.toString(), baseUrl());
    if (given && !url.username && !url.password) return { index: url.href, site: new URL('.', url).href };
  } catch {
    // It is refused below.
  }
  throw call.error('EINVAL', 'the index needs a URL without a password, and outside a browser an absolute one');
}

/** What `fetch` starts from. */
function baseUrl(): string | undefined {
  const { document, location } = globalThis as Partial<typeof globalThis>;
  return document?.baseURI ?? location?.href;
}

export function pathsOf(call: Call, given: unknown = '/'): string[] {
  const paths: unknown[] = [given].flat();
  if (paths.every((path) => typeof path === 'string')) return paths;
  throw call.error('EINVAL', 'it takes a path or an array of paths, and then the options');
}

export function checkSignal(call: Call, signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw call.error('ECANCELED', undefined, signal.reason);
}
