import { type ErrorCode, FsError } from '../../common/fs-error.js';
import { onlyIf, type OptionRules, readOptions, refusing } from '../../common/options.js';
import type { FileSystem } from '../../index.js';
import { bareTypeOf } from '../web/mime-type.js';
import { fileResponse } from './file-response.js';
import { attachment, headersFor, textResponse } from './headers.js';

/** The options of {@link serveFiles}. */
export interface ServeFilesOptions {
  /** The URL or URL path to serve under, such as `/files/`. Default `/`. */
  prefix?: string;
  /** The folder to serve. Nothing outside it is served, not through a link either. Default `/`. */
  root?: string;
  /** The file that answers for a folder. Default `index.html`. */
  index?: string;
  /** A file, relative to `root`, that answers navigations to missing paths, as a single-page app needs. */
  fallback?: string;
  /**
   * What stored pages may do, as the tokens of the CSP `sandbox` directive. By default they run no scripts and have no
   * origin. With `false` they have all the app's privileges.
   */
  sandbox?: string | false;
  /** More headers for every response. */
  headers?: ConstructorParameters<typeof Headers>[0];
}

/** Answers a request from the file system. Failures become responses: 404, 403, 500 and so on. */
export interface FileServer {
  (request: Request): Promise<Response>;
  /** Whether the request is for this origin and below the prefix. */
  handles(request: Request): boolean;
}

type Mounting = FileSystem | Promise<FileSystem>;

const OPTIONS: OptionRules<ServeFilesOptions> = {
  defaults: { prefix: '/', root: '/', index: 'index.html', fallback: undefined, sandbox: '', headers: undefined },
  borrowed: {
    ...refusing('use root', 'path', 'dir', 'directory', 'folder', 'cwd'),
    ...refusing('use prefix', 'base', 'scope'),
    ...refusing('it serves all that is below root', 'filter', 'exclude', 'ignore', 'include', 'paths'),
    hidden: onlyIf(true, 'it serves all that is below root'),
    dotfiles: onlyIf('allow', 'it serves all that is below root'),
    followLinks: onlyIf(true, 'it follows every link that stays below root'),
  },
};

const STATUSES: Partial<Record<ErrorCode, number>> = {
  EACCES: 403,
  EINVAL: 400,
  EISDIR: 404,
  ELOOP: 404,
  ENAMETOOLONG: 404,
  ENETUNREACH: 503,
  ENOENT: 404,
  ENOLINK: 502,
  ENOTDIR: 404,
  ETIMEDOUT: 504,
};

/**
 * Makes a function that answers requests from a file system, for a service worker's `fetch` listener.
 * Given a function for `fs`, it mounts at the first request, and again if mounting failed or the mount was closed.
 */
export function serveFiles(fs: Mounting | (() => Mounting), options: ServeFilesOptions = {}): FileServer {
  options = readOptions({ operation: 'serveFiles' }, options, OPTIONS);
  const mounted = keepMounted(typeof fs === 'function' ? fs : (): Mounting => fs);
  const prefix = new URL(options.prefix ?? '/', 'http://localhost').pathname.replace(/\/$/, '');
  const pathOf = ({ pathname }: URL): string | undefined =>
    `${pathname}/`.startsWith(`${prefix}/`) ? pathname.slice(prefix.length) : undefined;

  async function serve(request: Request): Promise<Response> {
    if (request.method !== 'GET' && request.method !== 'HEAD') {
      return textResponse(request, options, 405, 'only GET and HEAD are allowed');
    }
    try {
      const path = decodePath(pathOf(new URL(request.url)));
      return await answer(await mounted(), path, request, options);
    } catch (error) {
      if (!(error instanceof FsError)) throw error;
      return textResponse(request, options, STATUSES[error.code] ?? 500, error.reason);
    }
  }

  function handles(request: Request): boolean {
    const url = new URL(request.url);
    return (typeof location === 'undefined' || url.origin === location.origin) && pathOf(url) !== undefined;
  }
  return Object.assign(serve, { handles });
}

/** Gives an open file system that holds every write that any page has been told is stored. */
function keepMounted(mount: () => Mounting): () => Promise<FileSystem> {
  let current: Promise<FileSystem> | undefined;
  return async function upToDate(isRetry = false): Promise<FileSystem> {
    const attempt = (current ??= (async () => mount())());
    let fs: FileSystem | undefined;
    try {
      fs = await attempt;
      await fs.refresh();
      return fs;
    } catch (error) {
      if (current === attempt && (!fs || fs.closed)) current = undefined;
      if (fs?.closed && !isRetry) return upToDate(true);
      throw error;
    }
  };
}

function decodePath(encoded: string | undefined): string {
  // No name holds a slash or NUL, and an encoded slash could smuggle in a `..`.
  if (encoded === undefined || /%2f|%00/i.test(encoded)) throw new FsError('ENOENT', 'serveFiles');
  try {
    return decodeURIComponent(encoded);
  } catch (cause) {
    throw new FsError('EINVAL', 'serveFiles', encoded, { reason: 'the URL is not properly encoded', cause });
  }
}

async function answer(fs: FileSystem, path: string, request: Request, options: ServeFilesOptions): Promise<Response> {
  const url = new URL(request.url);
  const { index = 'index.html', fallback } = options;
  const root = fs.realpath(options.root ?? '/').replace(/\/?$/, '/');
  const isFolder = fs.tryStat(root + path)?.type === 'directory';
  let file = isFolder ? `${root}${path}/${index}` : root + path;
  const isFallback = fallback !== undefined && request.mode === 'navigate' && !fs.exists(file);
  if (isFallback) file = root + fallback;
  if (!fs.realpath(file).startsWith(root)) throw new FsError('ENOENT', 'serveFiles');

  if (isFolder && !isFallback && !path.endsWith('/')) {
    // The page's relative links work only from a URL that ends in a slash.
    url.pathname += '/';
    return Response.redirect(url, 302);
  }
  const headers = headersFor(bareTypeOf(file), options);
  if (url.searchParams.has('download') && !isFallback) {
    headers.set('content-disposition', attachment(file.slice(file.lastIndexOf('/') + 1)));
  }
  return fileResponse(fs, file, request, headers);
}
