import { FsError } from '../../common/fs-error.js';
import { connectFileSystem } from '../../extensions/port/index.js';
import type { FileSystem } from '../../index.js';
import { textResponse } from '../service-worker/headers.js';
import { type FileServer, serveFiles, type ServeFilesOptions } from '../service-worker/index.js';
import { GREETING, LOCK, relayUrl } from './protocol.js';

/** What is used of a service worker's globals. Their own types cannot be loaded beside those of a page. */
declare const self: {
  clients: { matchAll(options: object): Promise<(Pick<MessagePort, 'postMessage'> & { url: string })[]> };
  skipWaiting(): Promise<void>;
  addEventListener(type: 'install', listener: () => void): void;
  addEventListener(
    type: 'fetch',
    listener: (event: { request: Request; respondWith(response: Promise<Response>): void }) => void,
  ): void;
};

const NO_IDE = 'no IDE has this preview open';

/** Answers every request for this origin from the folder of the IDE whose relay holds the lock. */
export function runWorker(given: ServeFilesOptions, timeout: number | undefined): void {
  // The origin is what confines these pages.
  const options = { ...given, sandbox: false } as const;
  let current: { relay: string; serve: FileServer; gone: Promise<void> } | undefined;

  async function answer(request: Request): Promise<Response> {
    const refuse = (): Response => textResponse(request, options, 503, NO_IDE);
    const { held } = await navigator.locks.query();
    const relay = held?.find(({ name, mode }) => name === LOCK && mode === 'exclusive')?.clientId;
    if (!relay) return refuse();
    if (current?.relay !== relay) {
      const forget = (): void => void (current?.relay === relay && (current = undefined));
      const gone = navigator.locks.request(LOCK, { mode: 'shared' }, forget);
      current = { relay, serve: serveFiles(() => connect(timeout), options), gone };
    }
    // An IDE that crashes, or goes while the worker connects, says no goodbye.
    return Promise.race([current.serve(request), current.gone.then(refuse)]);
  }

  self.addEventListener('install', () => void self.skipWaiting());
  self.addEventListener('fetch', (event) => {
    if (isForFolder(event.request.url)) event.respondWith(answer(event.request));
  });
}

/** The relay's page and this script come from the server. */
function isForFolder(url: string): boolean {
  const { origin, pathname } = new URL(url);
  return origin === location.origin && pathname !== location.pathname && url !== relayUrl(origin);
}

/** Only the relay with the lock passes a port on. It cannot be picked out, as Chromium's locks have ids of their own. */
async function connect(timeout: number | undefined): Promise<FileSystem> {
  const pages = await self.clients.matchAll({ includeUncontrolled: true });
  const relays = pages.filter(({ url }) => url === relayUrl(location.origin));
  if (!relays.length) throw new FsError('ESTALE', 'servePreview', '', { reason: NO_IDE });
  const connections = relays.map((relay) => {
    const { port1, port2 } = new MessageChannel();
    relay.postMessage(GREETING, [port2]);
    return connectFileSystem(port1, { timeout });
  });
  return Promise.race(connections);
}
