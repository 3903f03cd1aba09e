function runInWorker(name) {
  const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
  worker.postMessage(name);
  return new Promise((resolve, reject) => {
    worker.onmessage = ({ data }) => (data.failure ? reject(new Error(data.failure)) : resolve(data.result));
    worker.onerror = ({ message }) => reject(new Error(message));
  });
}

globalThis.pageModule = Promise.resolve({ runInWorker });
