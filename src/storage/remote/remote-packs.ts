import { FsError } from '../../common/fs-error.js';
import { findPiece, idInRow, isAbsent, markHere, type Piece } from '../../contents/pieces.js';
import { gone } from '../../contents/supply.js';
import type { Change } from '../../core/tree/change-set.js';
import { newPack, packInMemory, toRecord } from '../format/pack-format.js';
import { fullReserve } from '../journal/full-quota.js';
import type { Journal } from '../journal/journal.js';
import type { OpenPacks } from '../packs/open-packs.js';
import { VerifiedPack } from '../packs/verified-pack.js';
import type { NewPack, Store } from '../store.js';
import { Fetcher } from './fetcher.js';

/** So many pieces that are not going to be stored stay in memory, for the reads that follow the first. */
const MAX_SPARE = 8;

export interface RemotePacksParts {
  readonly store: Store;
  readonly journal: Journal;
  readonly openPacks: OpenPacks;
  readonly readOnly: boolean;
  /** How much of what was fetched synchronously may wait in memory. */
  readonly maxUnstoredBytes: number;
  checkOpen(): void;
  /** Yields whenever a pack that was refused is worth another try. */
  makeRoom(pack: NewPack, reserve: number): AsyncIterator<undefined, void>;
}

/** A piece that can be read. */
interface Arrival {
  readonly pack: VerifiedPack;
  /** Until the store has it. */
  unstored?: NewPack | undefined;
}

const ignore = (): undefined => undefined;
const hasCode = (error: unknown, code: string): boolean => error instanceof FsError && error.code === code;

/**
 * Opens pieces: from the store, or else from their server, and then stores them. That is no commit, so a piece that
 * does not fit costs no change its save. Only the note that it is here goes through the log.
 */
export class RemotePacks {
  readonly fetcher: Fetcher;
  readonly #parts: RemotePacksParts;
  readonly #coming = new Map<number, Promise<Arrival>>();
  readonly #beingStored = new Map<number, Arrival>();
  readonly #keeping = new Set<Promise<unknown>>();
  readonly #spare = new Map<number, Arrival>();
  #bytesBeingStored = 0;
  /** Room is made for one piece at a time. */
  #makingRoom: Promise<unknown> | undefined;

  constructor(parts: RemotePacksParts) {
    this.#parts = parts;
    this.fetcher = new Fetcher(() => parts.checkOpen());
  }

  /** A piece that cannot be stored can be read all the same. */
  async open(id: number): Promise<VerifiedPack> {
    return (await this.#arrival(id)).pack;
  }

  openSync(id: number): VerifiedPack {
    const pack = this.#inMemory(id)?.pack ?? this.#parts.openPacks.openSync(id);
    if (pack) return pack;
    const arrival = arrivalOf(id, this.fetcher.fetchSync(this.#pieceOf(id)));
    // Nothing is stored until the worker yields.
    if (this.#bytesBeingStored > this.#parts.maxUnstoredBytes) this.#keepSpare(arrival);
    else {
      const keeping: Promise<unknown> = this.#tryToKeep(arrival).then(() => this.#keeping.delete(keeping));
      this.#keeping.add(keeping);
    }
    return arrival.pack;
  }

  /** Resolves when the piece is stored, and the log says so. */
  async download(id: number, signal: AbortSignal): Promise<void> {
    const arrival = await this.#arrival(id, signal);
    if (arrival.unstored) {
      const store = (): Promise<void> => this.#storeMakingRoom(arrival, signal);
      await (this.#makingRoom = Promise.resolve(this.#makingRoom).then(store, store));
    }
    await this.#noteHere(id);
  }

  /** Resolves when what has been fetched synchronously so far is stored, as far as it can be. Undefined if it is. */
  whenKept(): Promise<unknown> | undefined {
    return this.#keeping.size ? Promise.all(this.#keeping) : undefined;
  }

  #inMemory(id: number): Arrival | undefined {
    return this.#beingStored.get(id) ?? this.#spare.get(id);
  }

  /** All who want a piece share one request. If the one who made that gives up, the next makes another. */
  async #arrival(id: number, signal?: AbortSignal): Promise<Arrival> {
    for (;;) {
      let coming = this.#coming.get(id) ?? this.#inMemory(id);
      if (!coming) this.#coming.set(id, (coming = this.#bring(id, signal).finally(() => this.#coming.delete(id))));
      try {
        return await coming;
      } catch (error) {
        if (signal?.aborted || !hasCode(error, 'ECANCELED')) throw error;
      }
    }
  }

  async #bring(id: number, signal: AbortSignal | undefined): Promise<Arrival> {
    try {
      const pack = await this.#parts.openPacks.open(id);
      // The tab that stored it may have gone before it could say so.
      this.#noteHere(id).catch(ignore);
      return { pack };
    } catch (error) {
      if (!hasCode(error, 'ESTALE')) throw error;
    }
    const arrival = arrivalOf(id, await this.fetcher.fetch(this.#pieceOf(id), signal));
    await this.#tryToKeep(arrival);
    return arrival;
  }

  #pieceOf(id: number): Piece {
    const piece = findPiece(this.#parts.journal.editor, id);
    if (!piece) throw gone();
    return piece;
  }

  async #tryToKeep(arrival: Arrival): Promise<void> {
    const { id, size } = arrival.pack;
    if (!this.#parts.readOnly) {
      this.#beingStored.set(id, arrival);
      this.#bytesBeingStored += size;
      await this.#store(arrival).catch(ignore);
      this.#beingStored.delete(id);
      this.#bytesBeingStored -= size;
    }
    if (arrival.unstored) this.#keepSpare(arrival);
    else this.#noteHere(id).catch(ignore);
  }

  #keepSpare(arrival: Arrival): void {
    this.#spare.set(arrival.pack.id, arrival);
    if (this.#spare.size > MAX_SPARE) this.#spare.delete(this.#spare.keys().next().value as number);
  }

  async #store(arrival: Arrival): Promise<void> {
    const { store, journal, openPacks } = this.#parts;
    const pack = arrival.unstored;
    if (!pack) return;
    // Until the commit that brings its row is stored, another tab's sweep would take it for dead.
    const addsRow = ({ dir, name, before }: Change): boolean => !before && idInRow('piece', dir, name) === pack.id;
    if (journal.queue.unstoredChanges().some(addsRow)) await journal.flush();
    await store.addPack(pack, this.#reserve());
    if (openPacks.isStocked) await openPacks.stockOwn([pack]);
    arrival.unstored = undefined;
    this.#spare.delete(pack.id);
  }

  async #storeMakingRoom(arrival: Arrival, signal: AbortSignal): Promise<void> {
    for (let room: AsyncIterator<undefined, void> | undefined; arrival.unstored;) {
      try {
        await this.#store(arrival);
      } catch (error) {
        if (signal.aborted || !hasCode(error, 'ENOSPC')) throw error;
        room ??= this.#parts.makeRoom(arrival.unstored, this.#reserve());
        if ((await room.next()).done) throw error;
      }
    }
  }

  #reserve(): number {
    const { head, tableBytes } = this.#parts.journal;
    return fullReserve(head.ledger, tableBytes);
  }

  async #noteHere(id: number): Promise<void> {
    const { journal, readOnly } = this.#parts;
    if (readOnly || !isAbsent(journal.editor, id)) return;
    this.#parts.checkOpen();
    await journal.edit({ run: (editor) => markHere(editor, id) }, 'optional');
  }
}

/** It is born at 0, since any tab may have a file that points into it, however far behind that tab is. */
function arrivalOf(id: number, bytes: Uint8Array): Arrival {
  const unstored = newPack([bytes], { id, born: 0, front: 0 });
  return { pack: new VerifiedPack(id, packInMemory(toRecord(unstored)), true), unstored };
}
