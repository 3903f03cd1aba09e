import { concatenate } from '../../common/bytes.js';
import { chunksOf } from '../../common/streams.js';
import type { FileSystem, Stat } from '../../index.js';
import { OPENING_LENGTH, takesCharset, withCharset } from '../web/charset.js';
import { allowsRange, failedPrecondition, type Validators } from './conditions.js';
import { parseRange } from './range.js';

/**
 * Answers a GET or HEAD of one file, and adds its charset to the type in `headers`.
 * All reads begin before the first `await`, so that the headers and the body are of the same version.
 */
export async function fileResponse(
  fs: FileSystem,
  path: string,
  request: Request,
  headers: Headers,
): Promise<Response> {
  fs.open(path).close(); // A file that cannot be read is refused whatever the method and the conditions.
  const stat = fs.stat(path);
  const now = new Date();
  const validators = validatorsOf(stat, now);
  headers.set('date', now.toUTCString());
  headers.set('etag', validators.etag);
  headers.set('last-modified', new Date(validators.modified).toUTCString());
  headers.set('accept-ranges', 'bytes');

  const failure = failedPrecondition(request.headers, validators);
  if (failure) return emptyResponse(failure, headers);

  const isGet = request.method === 'GET';
  const wanted = isGet && allowsRange(request.headers, validators) ? request.headers.get('range') : null;
  const range = parseRange(wanted ?? '', stat.size);
  if (range === 'unsatisfiable') {
    headers.set('content-range', `bytes */${stat.size}`);
    return emptyResponse(416, headers);
  }
  if (range) headers.set('content-range', `bytes ${range.start}-${range.end - 1}/${stat.size}`);
  headers.set('content-length', String(range ? range.end - range.start : stat.size));

  const body = isGet ? fs.createReadStream(path, range) : null;
  const type = headers.get('content-type') ?? '';
  try {
    if (takesCharset(type)) headers.set('content-type', withCharset(type, await readOpening(fs, path)));
  } catch (error) {
    body?.cancel().catch(() => undefined);
    throw error;
  }
  return new Response(body, { status: range ? 206 : 200, headers });
}

function validatorsOf({ id, revision, birthtimeMs, mtimeMs }: Stat, now: Date): Validators {
  return {
    // Ids start again in a new database, which the time of birth tells apart.
    etag: `"${[id, revision, birthtimeMs].map((part) => part.toString(36)).join('-')}"`,
    // HTTP allows no time in the future.
    modified: Math.floor(Math.min(mtimeMs, now.getTime()) / 1000) * 1000,
  };
}

/** A cache copies the headers of a 304 over its own, so a type without its charset must not be among them. */
function emptyResponse(status: number, headers: Headers): Response {
  headers.delete('content-type');
  headers.delete('content-disposition');
  return new Response(null, { status, headers });
}

/** Unlike `readFile`, a stream never moves on to a newer version. */
async function readOpening(fs: FileSystem, path: string): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of chunksOf(fs.createReadStream(path, { end: OPENING_LENGTH }))) chunks.push(chunk);
  return concatenate(chunks);
}
