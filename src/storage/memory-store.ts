import { toRecord } from './format/pack-format.js';
import type { Commit, Image, NewPack, PackRecord, Store, Tail } from './store.js';

/** Keeps everything in maps, for as long as the object lives. */
export class MemoryStore implements Store {
  readonly log = new Map<number, Uint8Array>();
  readonly pages = new Map<number, Uint8Array>();
  readonly packs = new Map<number, PackRecord<Uint8Array>>();
  checkpoint: { position: number; from: number; bytes: Uint8Array } | undefined;

  async load<T>(open: (image: Image) => Promise<T>): Promise<T> {
    const { log } = this.#tail(this.checkpoint?.from ?? 0);
    return open({ checkpoint: this.checkpoint?.bytes, log, pages: new Map(this.pages) });
  }

  async readAfter(position: number): Promise<Tail> {
    return this.#tail(position);
  }

  async append({ position, record, packs, checkpoint }: Commit): Promise<boolean> {
    if (this.log.has(position) || (this.checkpoint?.position ?? 0) >= position) return false;
    this.log.set(position, record);
    for (const pack of packs) this.packs.set(pack.id, toRecord(pack));
    if (checkpoint) {
      this.checkpoint = { position, from: checkpoint.from, bytes: checkpoint.bytes };
      for (const [id, bytes] of checkpoint.pages) this.pages.set(id, bytes);
      for (const id of checkpoint.freedPages) this.pages.delete(id);
      for (const key of this.log.keys()) if (key <= checkpoint.floor) this.log.delete(key);
    }
    return true;
  }

  async appendLocked(position: number, build: (tail: Tail) => Commit | undefined): Promise<boolean> {
    const commit = build(this.#tail(position));
    return !!commit && this.append(commit);
  }

  async readPacks(ids: readonly number[]): Promise<(PackRecord | undefined)[]> {
    return ids.map((id) => this.packs.get(id));
  }

  async listPacks(): Promise<[number, number][]> {
    return [...this.packs].map(([id, { data }]) => [id, data.length]);
  }

  async rewritePacks(deleted: readonly number[], shrunk: readonly NewPack[]): Promise<void> {
    for (const id of deleted) this.packs.delete(id);
    for (const pack of shrunk) this.packs.set(pack.id, toRecord(pack));
  }

  async releaseReserve(): Promise<void> {
    // Memory has no quota, and so no reserve.
  }

  async releaseDeleted(): Promise<boolean> {
    return false;
  }

  async availableBytes(): Promise<number> {
    return Infinity;
  }

  async persist(): Promise<boolean> {
    return false;
  }

  close(): void {
    // There is no connection to let go of.
  }

  #tail(after: number): Tail {
    const log = [...this.log].filter(([position]) => position > after).map(([, record]) => record);
    return { checkpoint: this.checkpoint && this.checkpoint.position > after ? this.checkpoint.bytes : undefined, log };
  }
}
