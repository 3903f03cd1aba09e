import { packInMemory, type PackRecord, toRecord } from './format/pack-format.js';
import type { AppendResult, BuildCommit, Commit, Image, NewPack, PackInfo, Store, StoredPack, Tail } from './store.js';

/** Keeps everything in maps, for as long as the object lives. */
export class MemoryStore implements Store {
  readonly identity = 0;
  readonly log = new Map<number, Uint8Array>();
  readonly pages = new Map<number, Uint8Array>();
  readonly packs = new Map<number, PackRecord & { born: number }>();
  checkpoint: { position: number; from: number; bytes: Uint8Array } | undefined;
  /** Resolves when the locked append that is under way has ended. */
  #lock: Promise<void> | undefined;

  async load<T>(open: (image: Image) => Promise<T>): Promise<T> {
    const { log } = this.#tail(this.checkpoint?.from ?? 0);
    return open({ checkpoint: this.checkpoint?.bytes, log, pages: new Map(this.pages) });
  }

  async readAfter(position: number): Promise<Tail> {
    return this.#tail(position);
  }

  async append({ position, record, packs, checkpoint }: Commit): Promise<AppendResult> {
    while (this.#lock) await this.#lock;
    if (this.log.has(position)) return 'lost';
    const isTruncated = (this.checkpoint?.position ?? 0) >= position;
    if (isTruncated && checkpoint) return 'lost';
    this.#addPacks(packs);
    if (isTruncated) return 'stranded';
    this.log.set(position, record);
    if (checkpoint) {
      this.checkpoint = { position, from: checkpoint.from, bytes: checkpoint.bytes };
      for (const [id, bytes] of checkpoint.pages) this.pages.set(id, bytes);
      for (const id of checkpoint.freedPages) this.pages.delete(id);
      for (const key of this.log.keys()) if (key <= checkpoint.floor) this.log.delete(key);
    }
    return 'stored';
  }

  async appendLocked(position: number, build: BuildCommit): Promise<AppendResult> {
    while (this.#lock) await this.#lock;
    let unlock = (): void => undefined;
    this.#lock = new Promise((resolve) => (unlock = resolve));
    let commit: Commit | undefined;
    try {
      commit = await build(this.#tail(position), this);
    } finally {
      this.#lock = undefined;
      unlock();
    }
    // Those who wait go on only after this.
    return commit ? this.append(commit) : 'lost';
  }

  async openPacks(ids: readonly number[]): Promise<(StoredPack | undefined)[]> {
    return ids.map((id) => this.openPackSync(id));
  }

  openPackSync(id: number): StoredPack | undefined {
    const record = this.packs.get(id);
    return record && packInMemory(record);
  }

  async listPacks(next?: { after: number; count: number }): Promise<PackInfo[]> {
    const packs = [...this.packs].map(([id, { data, born }]) => ({ id, size: data.length, born }));
    return packs
      .filter(({ id }) => !next || id > next.after)
      .sort((a, b) => a.id - b.id)
      .slice(0, next?.count);
  }

  async addPack(pack: NewPack, _reserve: number): Promise<void> {
    if (!this.packs.has(pack.id)) this.#addPacks([pack]);
  }

  async rewritePacks(deleted: readonly number[], shrunk: readonly NewPack[]): Promise<void> {
    for (const id of deleted) this.packs.delete(id);
    this.#addPacks(shrunk);
  }

  /** Memory has no quota, and so no reserve. */
  async releaseReserve(): Promise<boolean> {
    return false;
  }

  async *reclaim(): AsyncGenerator<undefined, void> {
    // What is deleted is gone at once.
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

  #addPacks(packs: readonly NewPack[]): void {
    for (const pack of packs) this.packs.set(pack.id, { ...toRecord(pack), born: pack.born });
  }

  #tail(after: number): Tail {
    const log = [...this.log].filter(([position]) => position > after).map(([, record]) => record);
    return { checkpoint: this.checkpoint && this.checkpoint.position > after ? this.checkpoint.bytes : undefined, log };
  }
}
