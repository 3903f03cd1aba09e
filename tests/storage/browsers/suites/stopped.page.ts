import { openIndexedDbStore } from '../../../../src/storage/indexeddb/indexeddb-store.js';
import { noise } from '../../helpers.js';
import { patched } from '../raw-database.js';
import { mounted, open } from '../tabs.page.js';

const STALL_MS = 1200;

/** Keeps the script running, once, before the first call of a method that `isDue` picks. */
function stallBefore<Target>(
  prototype: Target,
  method: keyof Target,
  isDue: (target: Target, first: unknown) => boolean,
) {
  const original = prototype[method] as (...args: unknown[]) => unknown;
  prototype[method] = function (this: Target, ...args: unknown[]) {
    if (isDue(this, args[0])) {
      prototype[method] = original as Target[keyof Target];
      // Nothing else leaves a page while its script runs.
      const request = new XMLHttpRequest();
      request.open('GET', '/stalling', false);
      request.send();
      for (const end = Date.now() + STALL_MS; Date.now() < end;);
    }
    return original.apply(this, args);
  } as Target[keyof Target];
}

const stallBeforePutIn = (store: string) => stallBefore(IDBObjectStore.prototype, 'put', ({ name }) => name === store);

/** Each stalls when some of a transaction's requests are made, and the others are not. */
const stalls = {
  async creation(name: string) {
    stallBefore(IDBDatabase.prototype, 'createObjectStore', (_, store) => store === 'log');
    await open(name);
  },
  async commit(name: string) {
    await open(name);
    stallBeforePutIn('packs');
    await mounted().writeFile('/f', 'contents');
  },
  async checkpoint(name: string) {
    await open(name);
    stallBeforePutIn('pages');
    for (let index = 0; index < 5000; index++) mounted().mkdir(`/tmp/${index}`);
  },
  async compaction(name: string) {
    await open(name);
    await Promise.all([mounted().writeFile('/kept', noise(1e5, 1)), mounted().writeFile('/gone', noise(1e6, 2))]);
    mounted().remove('/gone');
    stallBeforePutIn('packs');
    await mounted().compact();
  },
};

export type Stall = keyof typeof stalls;

export const startStalling = (stall: Stall, name: string) => void setTimeout(() => stalls[stall](name), 50);

/** To the store, a listener that is stopped is like one that never runs. */
export async function answerWhenLockedBuildIsStopped(name: string) {
  const options = { isWritable: true, durability: 'relaxed', timeout: 10_000, guardsBrowserLog: false } as const;
  const store = await openIndexedDbStore(name, options);
  const withoutListener = (getAll: IDBObjectStore['getAll']) =>
    function (this: IDBObjectStore, range: IDBKeyRange) {
      return Object.defineProperty(getAll.call(this, range), 'onsuccess', { set() {} });
    };
  let answer = 'none';
  await patched(IDBObjectStore.prototype, 'getAll', withoutListener, async () => {
    void store.appendLocked(0, () => undefined).then((result) => (answer = result));
  });
  // This waits for the lock.
  await store.listPacks();
  return answer;
}
