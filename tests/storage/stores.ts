import { FileSystem } from '../../src/index.js';
import { viewOfVolume } from '../../src/mount.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import type { Store } from '../../src/storage/store.js';
import { openVolume, type VolumeOptions } from '../../src/storage/volume.js';

type Gate = (method: string, perform: () => Promise<unknown>, args: unknown[]) => Promise<unknown>;

/** A connection to a shared store whose every call passes through `gate`. */
export function gated(store: MemoryStore, gate: Gate): Store {
  const call =
    (method: keyof Store & keyof MemoryStore) =>
    (...args: unknown[]) =>
      gate(method, () => (store[method] as (...args: unknown[]) => Promise<unknown>)(...args), args);
  const methods = ['load', 'readAfter', 'append', 'appendLocked', 'openPacks', 'listPacks', 'rewritePacks'] as const;
  return {
    ...Object.fromEntries(methods.map((method) => [method, call(method)])),
    identity: store.identity,
    addPack: call('addPack'),
    releaseReserve: call('releaseReserve'),
    reclaim: () => store.reclaim(),
    availableBytes: () => store.availableBytes(),
    persist: () => store.persist(),
    close() {},
  } as Store;
}

export async function open(store: Store, options: Partial<VolumeOptions> = {}) {
  return FileSystem.over(viewOfVolume(await openVolume({ name: 'test', store, ...options })));
}

/** Two tabs on one store that never hear from each other. */
export async function twoTabs(options: Partial<VolumeOptions> = {}) {
  const store = new MemoryStore();
  const a = await open(store, options);
  return { store, a, b: await open(store, options) };
}

export function packBytes(store: MemoryStore): number {
  return [...store.packs.values()].reduce((size, { data }) => size + data.length, 0);
}

/** As much of `localStorage` as wills use. Its items are its own properties, as in the real one. */
export class FakeStorage {
  readonly #items = this as unknown as Record<string, string>;
  readonly #capacity: number;

  constructor(capacity = Infinity) {
    this.#capacity = capacity;
  }

  getItem(key: string) {
    return this.#items[key] ?? null;
  }

  setItem(key: string, value: string) {
    if (Object.values(this.#items).join('').length + value.length > this.#capacity) throw new Error('over the quota');
    this.#items[key] = value;
  }

  removeItem(key: string) {
    Reflect.deleteProperty(this.#items, key);
  }
}
