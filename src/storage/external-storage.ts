import type { Peers, Store } from './store.js';

/** The options of `mount` that concern a store. */
export interface StoreOptions {
  readonly durability: 'strict' | 'relaxed';
  /** Whether the store may be made, migrated and changed. Otherwise a missing one is `ENOENT`. */
  readonly isWritable: boolean;
  readonly timeout: number;
}

/** Opens and deletes the stores of one place by name. */
export interface Driver {
  open(name: string, options: StoreOptions): Promise<{ store: Store; peers?: Peers }>;
  delete(name: string, timeout: number): Promise<void>;
}

/** A place for file systems outside the browser, as `sqliteStorage` gives it. It is only for the `storage` option. */
export class ExternalStorage {
  readonly #driver: Driver;

  /** @internal */
  constructor(driver: Driver) {
    this.#driver = driver;
  }

  /** @internal Undefined for any other value. */
  static driverOf(storage: unknown): Driver | undefined {
    return storage instanceof ExternalStorage ? storage.#driver : undefined;
  }
}
