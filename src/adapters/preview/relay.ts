import { Timeout } from '../../common/timeout.js';
import { type IdeMessage, LOCK, GREETING, type RelayMessage } from './protocol.js';

/** The browser frees the lock of a page that has just gone a moment later. */
const HANDOVER_MS = 500;

/** Waits for the greeting of the IDE whose hidden frame this page is. */
export function runRelay(ides: readonly string[], workerScript: string): void {
  addEventListener('message', ({ data, source, origin, ports: [ide] }) => {
    if (data !== GREETING || source !== parent || !ide) return;
    const tell = (message: RelayMessage): void => ide.postMessage(message);
    if (!ides.includes(origin)) return tell({ type: 'refused', code: 'EACCES', reason: `does not serve ${origin}` });
    relayFor(ide, workerScript).then(tell, (error) =>
      tell({ type: 'refused', code: 'ENODEV', reason: `cannot run its service worker: ${String(error)}` }),
    );
  });
}

async function relayFor(ide: MessagePort, workerScript: string): Promise<RelayMessage> {
  if (!isSecureContext) throw new Error('it and the IDE must be on HTTPS or localhost');
  if (!(await takeOrigin())) return { type: 'refused', code: 'EBUSY', reason: 'shows another preview' };
  navigator.serviceWorker.onmessage = ({ ports }): void =>
    ide.postMessage({ type: 'connect' } satisfies RelayMessage, [...ports]);
  // Some apps unregister every service worker as they start.
  ide.onmessage = ({ data }: MessageEvent<IdeMessage>): void =>
    void startWorker(workerScript).then(() => reload(data.index));
  await startWorker(workerScript);
  return { type: 'ready' };
}

/** Holds the lock for as long as this page lives. False if another page has it. */
function takeOrigin(): Promise<boolean> {
  const waiting = new AbortController();
  const timer = new Timeout(HANDOVER_MS, () => waiting.abort());
  return new Promise((resolve, reject) => {
    function hold(): Promise<never> {
      timer.stop();
      resolve(true);
      return new Promise(() => undefined);
    }
    navigator.locks
      .request(LOCK, { signal: waiting.signal }, hold)
      .catch((error: unknown) => (waiting.signal.aborted ? resolve(false) : reject(error)));
  });
}

/** Unlike `ready`, this also waits for a worker that is registered a second time. */
async function startWorker(script: string): Promise<void> {
  const registration = await navigator.serviceWorker.register(script, { scope: '/' });
  while (!registration.active) {
    const worker = registration.installing ?? registration.waiting;
    if (!worker) throw new Error('it was not installed');
    await new Promise((resolve) => worker.addEventListener('statechange', resolve, { once: true }));
  }
}

function reload(index: number): void {
  try {
    parent[index]?.location.reload();
  } catch {
    // The frame has followed a link to another site, or has not loaded yet.
  }
}
