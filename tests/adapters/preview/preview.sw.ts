import { servePreview } from 'qvfs/preview';

declare const IDE: string;

// No other test may pass by waiting for a timeout.
const timeout = location.hostname.startsWith('impatient') ? 100 : Infinity;
servePreview({ ide: IDE, fallback: 'index.html', timeout });

// The browser frees this lock when it stops the worker.
if (typeof document === 'undefined') void navigator.locks.request('running', () => new Promise(() => {}));
