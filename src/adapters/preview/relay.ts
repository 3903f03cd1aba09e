import { type IdeMessage, GREETING, LOCK, type RelayMessage } from './protocol.js';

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

/**
 * Takes the lock, or gives false if another relay says that it has it. A lock that is held proves nothing, as its page
 * may be going. The question also ends any page in the back/forward cache, so one that returns has no successor.
 */
function takeOrigin(): Promise<boolean> {
  const others = new BroadcastChannel(LOCK);
  const waiting = new AbortController();
  others.onmessage = ({ data }): void => void (data === 'taken' && waiting.abort());
  others.postMessage('anyone?');
  return new Promise((resolve, reject) => {
    function hold(): Promise<unknown> {
      others.onmessage = ({ data }): void => void (data === 'anyone?' && others.postMessage('taken'));
      others.postMessage('taken');
      resolve(true);
      // A page in that cache would keep its lock, and answer nothing.
      return new Promise((release) => addEventListener('pagehide', release, { once: true }));
    }
    function take(): void {
      navigator.locks
        .request(LOCK, { signal: waiting.signal }, hold)
        .catch((error: unknown) => (waiting.signal.aborted ? resolve(false) : reject(error)));
    }
    take();
    addEventListener('pageshow', ({ persisted }) => persisted && take());
  });
}

/** Unlike `ready`, this also waits for a worker that is registered a second time. */
async function startWorker(script: string): Promise<void> {
  // Chromium can hold up a second `register` until the IDE's page has loaded all its images.
  const known = await navigator.serviceWorker.getRegistration('/');
  if (known?.active?.scriptURL === script) return;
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
