import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import type { Bytes } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';
import type { Piece } from '../../contents/pieces.js';
import { canReadBlobsSynchronously } from '../indexeddb/blob-pack.js';
import { fetchBytes, fetchBytesSync, fetchError, type RemoteRequest, type RequestSettings } from './requests.js';

/** Browsers make no more to a host over HTTP/1.1, and one that waited in their queue would seem to have stalled. */
export const MAX_REQUESTS = 6;

const FETCH_FIRST = 'it is not on this device yet, and only a worker can fetch synchronously; await fs.preload() of it';

/** Fetches pieces and verifies them. */
export class Fetcher {
  /** What this tab adds to its requests, by the URL of a published folder. Headers may be secret, so none is stored. */
  readonly settings = new Map<string, RequestSettings>();
  readonly #waiting: (() => void)[] = [];
  #free = MAX_REQUESTS;
  readonly #checkOpen: () => void;

  constructor(checkOpen: () => void) {
    this.#checkOpen = checkOpen;
  }

  async fetch(piece: Piece, signal: AbortSignal | undefined): Promise<Bytes> {
    if (--this.#free < 0) await new Promise<void>((resolve) => this.#waiting.push(resolve));
    let bytes: Bytes;
    try {
      this.#checkOpen();
      // The HTTP cache would hold each piece a second time, and a wrong answer for good.
      bytes = await fetchBytes(this.#requestFor(piece), { cache: 'no-store', maxBytes: piece.size, signal });
    } finally {
      this.#free++;
      this.#waiting.shift()?.();
    }
    // The platform's is several times as fast, but a site without HTTPS has none.
    const digest = crypto.subtle ? new Uint8Array(await crypto.subtle.digest('SHA-256', bytes)) : sha256(bytes);
    return verified(piece, bytes, digest);
  }

  fetchSync(piece: Piece): Bytes {
    // The same workers may make a synchronous request for bytes.
    if (!canReadBlobsSynchronously()) throw new FsError('EAGAIN', 'fetch', '', { reason: FETCH_FIRST });
    const bytes = fetchBytesSync(this.#requestFor(piece));
    return verified(piece, bytes, sha256(bytes));
  }

  #requestFor({ site, path, credentials }: Piece): RemoteRequest {
    return { url: site + path, credentials, ...this.settings.get(site) };
  }
}

function verified({ hash, size, site, path }: Piece, bytes: Bytes, digest: Uint8Array): Bytes {
  if (bytes.length === size && bytesToHex(digest) === hash) return bytes;
  const isPage = /^\s*<(!doctype|html)/i.test(new TextDecoder().decode(bytes.subarray(0, 256)));
  const sent = isPage ? 'an HTML page' : bytes.length < size ? 'too few bytes' : 'other bytes';
  throw fetchError('EBADMSG', `the server sent ${sent} for a piece of these contents`, { url: site + path });
}
