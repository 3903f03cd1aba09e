import { bindQt, clearResourceCache, mount } from 'qvfs';
import { checkBehaviour } from '../fixtures/rcc/check.mjs';

export { clearResourceCache };

const freshQt = async () => bindQt(await mount('load', { storage: 'memory' }));

/** Loads into a new binding, and tells what `:/both.txt` then holds, or else the error. */
export async function load(url: string, { abortOnProgress = false, ...options } = {}) {
  const { loadResource, QResource } = await freshQt();
  const controller = new AbortController();
  const outcome = { progress: [], warnings: [] };
  console.warn = (...parts) => outcome.warnings.push(parts.at(-1));
  const onProgress = (progress) => {
    outcome.progress.push(progress);
    if (abortOnProgress) controller.abort();
  };
  await loadResource(url, '', { ...options, onProgress, signal: controller.signal }).catch(({ name, code, message }) =>
    Object.assign(outcome, { name, code, message }),
  );
  return { ...outcome, text: new TextDecoder().decode(new QResource(':/both.txt').uncompressedData()) };
}

export async function loadTogether(...urls: string[]) {
  const { QResource } = await freshQt();
  const results = await Promise.all(urls.map((url) => QResource.registerResource(new URL(url, location.href))));
  const text = new TextDecoder().decode(new QResource(':/both.txt').uncompressedData());
  return { results, text, unregistered: QResource.unregisterResource(new URL(urls[0], location.href)) };
}

export function refuseWrites() {
  IDBObjectStore.prototype.put = () => {
    throw new DOMException('full', 'QuotaExceededError');
  };
}

export async function playScenarios() {
  let count = 0;
  const openWorld = async () => {
    const fs = await mount(`world-${count++}`);
    const qt = bindQt(fs);
    return { qt, tmp: '/tmp', setDefaultLocale: qt.QLocale.setDefault, close: () => fs.close() };
  };
  const read = async (path: string) => new Uint8Array(await (await fetch(path)).arrayBuffer());
  return checkBehaviour(openWorld, await (await fetch('behaviour.json')).json(), read);
}
