/*
 * A preview has three parts. The IDE has the files. The worker, on the preview's origin, serves them, and forgets all
 * when the browser stops it. The two cannot reach each other, so a hidden frame on that origin, the relay, takes a new
 * port from the worker to the IDE whenever the worker needs one.
 */

import { FsError } from '../../common/fs-error.js';

/** What the IDE and the worker say to the relay as they hand it a port. */
export const GREETING = 'qvfs-preview';

/** The query tells the server's `index.html` from the folder's. */
export const relayUrl = (origin: string): string => `${origin}/?qvfs-preview`;

/** The relay of the one preview that an origin shows holds this Web Lock. The browser frees it however the IDE goes. */
export const LOCK = 'qvfs-preview';

export const DEFAULT_TIMEOUT_MS = 15_000;

export const REFUSALS = ['EACCES', 'EBUSY', 'ENODEV'] as const;

/** `connect` comes with the worker's port. */
export type RelayMessage =
  { type: 'ready' } | { type: 'refused'; code: (typeof REFUSALS)[number]; reason: string } | { type: 'connect' };

/** `index` is the frame's place in the IDE's `window.frames`. */
export type IdeMessage = { type: 'reload'; index: number };

/** Reads an option that names one or more origins, none of which may be the caller's own. */
export function readOrigins(operation: string, option: string, given: unknown): string[] {
  const refuse = (reason: string): never => {
    throw new FsError('EINVAL', operation, '', { reason: `${option} ${reason}` });
  };
  const list: unknown[] = Array.isArray(given) && given.length ? given : [given];
  return list.map((each) => {
    const origin =
      originOf(String(each)) ?? refuse(`must be an origin such as https://example.com, not ${String(each)}`);
    return origin === location.origin
      ? refuse(`must not be ${origin}: the IDE and its preview need two origins`)
      : origin;
  });
}

/** Undefined if the text holds more or less than an origin. */
function originOf(text: string): string | undefined {
  try {
    const { origin, href } = new URL(text);
    return href === `${origin}/` && !/[*%]/.test(origin) ? origin : undefined;
  } catch {
    return undefined;
  }
}
