import { mount } from 'qvfs';
import { serveFiles } from 'qvfs/service-worker';

declare const self: ServiceWorkerGlobalScope;

// With no hints from the page, only the refresh before each answer can keep this worker current.
Object.assign(self, { BroadcastChannel: undefined });

const open = () => mount('site');
const servers = [
  serveFiles(open, { prefix: '/files/', root: '/tmp' }),
  serveFiles(open, { prefix: '/styled/', root: '/tmp', sandbox: 'allow-same-origin' }),
  serveFiles(open, { prefix: '/scripted/', root: '/tmp', sandbox: 'allow-scripts' }),
  serveFiles(open, { prefix: '/trusted/', root: '/tmp', sandbox: false, fallback: 'index.html' }),
];

self.addEventListener('activate', (event) => event.waitUntil(self.clients.claim()));
self.addEventListener('fetch', (event) => {
  const server = servers.find((each) => each.handles(event.request));
  if (server) event.respondWith(server(event.request));
});
