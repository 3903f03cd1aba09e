import { mount } from '../../../../src/index.js';
import { newPack } from '../../../../src/storage/format/pack-format.js';
import { openIndexedDbStore } from '../../../../src/storage/indexeddb/indexeddb-store.js';
import { hash, noise, outcome } from '../../helpers.js';
import { patched } from '../raw-database.js';

/** Calls `note` with the target and first argument of each call of a method, for as long as the page lives. */
function spyOn<Target>(prototype: Target, method: keyof Target, note: (target: Target, first: unknown) => void) {
  const original = prototype[method] as (...args: unknown[]) => unknown;
  prototype[method] = function (this: Target, ...args: unknown[]) {
    note(this, args[0]);
    return original.apply(this, args);
  } as Target[keyof Target];
}

const disguises = {
  none() {},
  /** Whatever a script might take for a sign of another engine. */
  globals() {
    Object.assign(Error.prototype, { line: 1, lineNumber: 1 });
    Object.assign(globalThis, { InternalError: class extends Error {}, chrome: {}, safari: {} });
    Object.defineProperty(navigator, 'userAgent', { value: 'Mozilla/5.0 Chrome/1 Safari/1 Firefox/1' });
  },
  unknown() {
    IDBFactory.prototype.cmp = () => {
      throw new TypeError('too few arguments');
    };
  },
};

/** What a page does about each of the engines' faults. */
export async function pathsTaken(name: string, disguise: keyof typeof disguises) {
  const taken = { commitsEarly: false, storesBlobs: false, guardsLog: false, durability: '' };
  disguises[disguise]();
  spyOn(IDBFactory.prototype, 'deleteDatabase', () => (taken.guardsLog = true));
  spyOn(IDBTransaction.prototype, 'commit', ({ mode }) => (taken.commitsEarly ||= mode === 'readwrite'));
  spyOn(IDBObjectStore.prototype, 'put', ({ transaction }, value) => {
    taken.storesBlobs ||= (value as { data?: unknown }).data instanceof Blob;
    taken.durability = transaction.durability;
  });
  // The last test's tab may not have let go of its locks yet, and a mount beside another skips the guard.
  navigator.locks.query = async () => ({ held: [] });
  await (await mount(name)).writeFile('/f', noise(100_000, 1));
  return taken;
}

/** Runs `work` while every Blob that the page makes is broken, as when Chromium has no memory left for them. */
function withBrokenBlobs<T>(work: () => Promise<T>) {
  const unreadable = () => Promise.reject(new DOMException('out of memory', 'NotReadableError'));
  const breaking = (Real: typeof Blob) =>
    function (parts: BlobPart[]) {
      // Whatever stores it without a look loses its bytes.
      const blob = new Real([new Uint8Array(new Real(parts).size)]);
      return Object.assign(blob, { arrayBuffer: unreadable, slice: () => blob });
    };
  return patched(globalThis, 'Blob', breaking, work);
}

async function commitUnderLock(name: string) {
  const options = { isWritable: true, durability: 'relaxed', timeout: 10_000, guardsBrowserLog: false } as const;
  const store = await openIndexedDbStore(name, options);
  const packs = [newPack([noise(100_000, 1)], { id: 10, born: 1 })];
  const commit = { position: 1, record: new Uint8Array(1), packs, checkpoint: undefined, reserve: 0 };
  return withBrokenBlobs(() => outcome(store.appendLocked(0, () => commit)));
}

/** The outcomes of a write, a large one, a compaction and a commit under the lock, and whether the old contents are whole after them. */
export async function brokenBlobs(name: string) {
  const fs = await mount(name);
  await Promise.all([fs.writeFile('/kept', noise(100_000, 1)), fs.writeFile('/gone', noise(200_000, 2))]);
  const codes = await withBrokenBlobs(async () => [
    await outcome(fs.writeFile('/kept', noise(100_000, 3))),
    await outcome(fs.writeFile('/kept', noise(5e6, 3))),
    await outcome(fs.atomic(() => fs.remove('/gone')).then(() => fs.compact())),
  ]);
  codes.push(await commitUnderLock(`${name}, locked`));
  const kept = await (await mount(name)).readFile('/kept');
  return { codes, isWhole: hash(kept) === hash(noise(100_000, 1)), problems: await fs.check() };
}

export async function longTimeouts(name: string) {
  const mountWith = (timeout: number) => outcome(mount(name, { timeout }).then((fs) => fs.close()));
  return [await mountWith(2 ** 31), await mountWith(2 ** 53), await mountWith(Infinity)];
}

/** The page cannot run for longer than the timeout, as behind a dialog. */
export function mountAcrossStall(name: string) {
  const mounting = outcome(mount(name, { timeout: 3000 }));
  for (const end = Date.now() + 4000; Date.now() < end;);
  return mounting;
}
