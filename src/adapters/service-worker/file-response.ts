import type { FileSystem } from '../../index.js';
import { parseRange } from './range.js';

/** Answers a GET or HEAD of one file. It is synchronous, so that the headers and the body are of the same version. */
export function fileResponse(fs: FileSystem, path: string, request: Request, headers: Headers): Response {
  const { id, revision, birthtimeMs, mtimeMs, size } = fs.stat(path);
  // Ids start again in a new database, which the time of birth tells apart.
  const etag = `"${[id, revision, birthtimeMs].map((part) => part.toString(36)).join('-')}"`;
  headers.set('etag', etag);
  headers.set('last-modified', new Date(mtimeMs).toUTCString());
  headers.set('accept-ranges', 'bytes');

  const known = request.headers.get('if-none-match')?.split(',') ?? [];
  if (known.some((tag) => [etag, `W/${etag}`, '*'].includes(tag.trim()))) {
    return new Response(null, { status: 304, headers });
  }

  const isSameVersion = (request.headers.get('if-range') ?? etag) === etag;
  const range = isSameVersion ? parseRange(request.headers.get('range') ?? '', size) : undefined;
  if (range === 'unsatisfiable') {
    headers.set('content-range', `bytes */${size}`);
    return new Response(null, { status: 416, headers });
  }
  if (range) headers.set('content-range', `bytes ${range.start}-${range.end - 1}/${size}`);
  headers.set('content-length', String(range ? range.end - range.start : size));

  if (request.method === 'HEAD') fs.open(path).close(); // It fails where a GET would.
  const body = request.method === 'HEAD' ? null : fs.createReadStream(path, range);
  return new Response(body, { status: range ? 206 : 200, headers });
}
