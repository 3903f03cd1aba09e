import * as example from './example.js';

type Step = keyof typeof example;

export function inPage(step: Step): Promise<unknown> {
  return example[step]();
}

export function inWorker(step: Step): Promise<unknown> {
  const worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
  worker.postMessage(step);
  return new Promise((resolve, reject) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = ({ message }) => reject(new Error(message));
  });
}
