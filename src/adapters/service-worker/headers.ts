import { asBytes } from '../../common/bytes.js';

interface HeaderOptions {
  sandbox?: string | false;
  headers?: ConstructorParameters<typeof Headers>[0];
}

/** The types for which a browser makes a page with a player. */
const PLAYABLE = /^(audio\/|video\/|application\/(ogg|vnd\.apple\.mpegurl)$)/;

/** The headers that every response has. */
export function headersFor(type: string, { sandbox = '', headers: given }: HeaderOptions): Headers {
  const headers = new Headers(given);
  headers.set('content-type', type);
  headers.set('x-content-type-options', 'nosniff');
  if (!headers.has('cache-control')) headers.set('cache-control', 'no-cache');
  // Policies add up, so one among the given headers cannot lift the sandbox.
  if (sandbox !== false) headers.append('content-security-policy', `sandbox ${tokensFor(type, sandbox)}`);
  return headers;
}

/** A response that says in plain text why there is no file. */
export function textResponse(request: Request, options: HeaderOptions, status: number, text: string): Response {
  const headers = headersFor('text/plain; charset=utf-8', options);
  if (status === 405) headers.set('allow', 'GET, HEAD');
  return new Response(request.method === 'HEAD' ? null : `${status}: ${text}\n`, { status, headers });
}

/**
 * A player asks for its file again, and without an origin that request would miss the service worker.
 * So it keeps its origin, and in exchange never runs scripts.
 */
function tokensFor(type: string, sandbox: string): string {
  if (!PLAYABLE.test(type)) return sandbox;
  const others = sandbox.split(/\s+/).filter((token) => token && !/^allow-(scripts|same-origin)$/i.test(token));
  return [...others, 'allow-same-origin'].join(' ');
}

/** A `Content-Disposition` that saves under this name (RFC 6266): exactly, and in plain ASCII for old clients. */
export function attachment(name: string): string {
  const plain = name.replace(/[^ -~]|["%;\\]/gu, '_');
  const exact = Array.from(asBytes(name), (byte) => {
    const character = String.fromCharCode(byte);
    return /[\w.~-]/.test(character) ? character : `%${byte.toString(16).toUpperCase().padStart(2, '0')}`;
  });
  return `attachment; filename="${plain}"; filename*=UTF-8''${exact.join('')}`;
}
