import { mount } from 'qvfs';
import { serveFiles } from 'qvfs/service-worker';
import { FILE_SYSTEM, PREVIEW_FOLDER } from './src/names.js';

declare const self: ServiceWorkerGlobalScope;
/** Put here by service-worker-plugin.ts. */
declare const BUILD: { version: string; files: string[] };

const app = import.meta.env.DEV ? { version: 'dev', files: [] } : BUILD;
const cacheName = `${FILE_SYSTEM}-${app.version}`;
const { scope } = self.registration;

// Stored pages get their styles and images, but run no scripts.
const storedFiles = serveFiles(() => mount(FILE_SYSTEM), {
  prefix: scope + PREVIEW_FOLDER,
  sandbox: 'allow-same-origin',
});

async function install(): Promise<void> {
  await (await caches.open(cacheName)).addAll(app.files);
  await self.skipWaiting();
}

async function activate(): Promise<void> {
  for (const name of await caches.keys()) {
    if (name.startsWith(`${FILE_SYSTEM}-`) && name !== cacheName) await caches.delete(name);
  }
  await self.clients.claim();
}

/** The page comes from the network when there is one, so that a new build shows at once. The rest is hashed. */
async function appFile(request: Request): Promise<Response> {
  const options = { cacheName, ignoreVary: true };
  if (request.mode !== 'navigate') return (await caches.match(request, options)) ?? fetch(request);
  return fetch(request).catch(async () => (await caches.match('index.html', options)) ?? Response.error());
}

self.addEventListener('install', (event) => event.waitUntil(install()));
self.addEventListener('activate', (event) => event.waitUntil(activate()));
self.addEventListener('fetch', (event) => {
  const { request } = event;
  if (storedFiles.handles(request)) event.respondWith(storedFiles(request));
  else if (request.url.startsWith(scope)) event.respondWith(appFile(request));
});
