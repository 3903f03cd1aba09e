import { FsError } from '../../../src/index.js';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import { type AppendResult, type Commit, MIN_RESERVE, type NewPack } from '../../../src/storage/store.js';

/** What a database spends on keeping a record. */
const RECORD_BYTES = 100;

const sum = (sizes: number[]) => sizes.reduce((total, size) => total + size + RECORD_BYTES, 0);
const inPieces = (bytes: number) => Math.ceil(bytes / MIN_RESERVE) * MIN_RESERVE;

/** Has Chromium's rule: all that a transaction puts must fit, whatever it deletes, and deleting alone always works. */
export class QuotaStore extends MemoryStore {
  #reserve = 0;

  constructor(readonly quota: number) {
    super();
  }

  get usage(): number {
    const packs = [...this.packs.values()].map(({ data }) => data);
    const values = [...this.log.values(), ...this.pages.values(), ...packs, this.checkpoint?.bytes ?? []];
    return this.#reserve + sum(values.map(({ length }) => length));
  }

  override async append(commit: Commit): Promise<AppendResult> {
    if (this.log.has(commit.position)) return 'lost';
    const { record, packs, checkpoint } = commit;
    const values = [record, ...(checkpoint ? [checkpoint.bytes, ...checkpoint.pages.map(([, page]) => page)] : [])];
    const growth = Math.max(inPieces(commit.reserve) - this.#reserve, 0);
    this.#admit(growth + sum([...values.map(({ length }) => length), ...packs.map(({ size }) => size)]));
    this.#reserve += growth;
    return super.append(commit);
  }

  override async addPack(pack: NewPack, reserve: number): Promise<void> {
    const growth = Math.max(inPieces(reserve) - this.#reserve, 0);
    this.#admit(growth + sum([pack.size]));
    this.#reserve += growth;
    return super.addPack(pack, reserve);
  }

  override async rewritePacks(deleted: readonly number[], shrunk: readonly NewPack[]): Promise<void> {
    if (shrunk.length) this.#admit(sum(shrunk.map(({ size }) => size)));
    return super.rewritePacks(deleted, shrunk);
  }

  override async releaseReserve(kept = 0): Promise<boolean> {
    if (this.#reserve <= inPieces(kept)) return false;
    this.#reserve = inPieces(kept);
    return true;
  }

  #admit(bytes: number): void {
    if (this.usage + bytes > this.quota) throw new FsError('ENOSPC', 'storage');
  }
}
