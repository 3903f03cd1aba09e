// A classic script, for a worker, a service worker and a frame.

import { probe } from './places.probe.js';

addEventListener('message', async ({ ports }) => ports[0]!.postMessage(await probe()));
