import { MIN_RESERVE } from '../store.js';

const PIECE_BYTES = MIN_RESERVE;
const MAX_RANDOM_BYTES = 65536;
const PREFIX = 'reserve';

export function reserveKeys(): IDBKeyRange {
  return IDBKeyRange.bound(PREFIX, `${PREFIX}\uffff`);
}

function keysFor(bytes: number): string[] {
  return Array.from({ length: Math.ceil(bytes / PIECE_BYTES) }, (_, index) => (index ? `${PREFIX} ${index}` : PREFIX));
}

/** Random, because browsers compress what they store. */
function newPiece(): Uint8Array {
  const bytes = new Uint8Array(PIECE_BYTES);
  for (let at = 0; at < PIECE_BYTES; at += MAX_RANDOM_BYTES) {
    crypto.getRandomValues(bytes.subarray(at, at + MAX_RANDOM_BYTES));
  }
  return bytes;
}

/** The pieces of filler that hold the reserve's room. Each call only makes requests, in the caller's transaction. */
export class Reserve {
  /** As last seen. Other tabs release and restore pieces too, so every look at the log looks at these. */
  #keys = new Set<string>();

  look(meta: IDBObjectStore, then?: () => void): void {
    const request = meta.getAllKeys(reserveKeys());
    request.onsuccess = (): void => {
      this.#keys = new Set(request.result as string[]);
      then?.();
    };
  }

  lacks(bytes: number): boolean {
    return keysFor(bytes).some((key) => !this.#keys.has(key));
  }

  /** Makes it at least so large. */
  hold(meta: IDBObjectStore, bytes: number): void {
    let piece: Uint8Array | undefined;
    for (const key of keysFor(bytes)) {
      if (this.#keys.has(key)) continue;
      meta.put((piece ??= newPiece()), key);
      meta.transaction.addEventListener('complete', () => this.#keys.add(key));
    }
  }

  /** False if it is no larger than `kept` already. */
  release(meta: IDBObjectStore, kept: number): boolean {
    const keptKeys = new Set(keysFor(kept));
    const released = [...this.#keys].filter((key) => !keptKeys.has(key));
    for (const key of released) meta.delete(key);
    meta.transaction.addEventListener('complete', () => released.forEach((key) => this.#keys.delete(key)));
    return released.length > 0;
  }
}
