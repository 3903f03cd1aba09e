import type { Figures, Runner } from '../../pages/tools.js';

export const run: Runner = (step) =>
  new Promise<Figures>((resolve, reject) => {
    const worker = new Worker(`/worker.js${location.search}`, { type: 'module' });
    worker.onerror = ({ message }) => reject(new Error(message));
    worker.onmessage = ({ data }) => (data instanceof Error ? reject(data) : resolve(data));
    worker.postMessage(step);
  });
