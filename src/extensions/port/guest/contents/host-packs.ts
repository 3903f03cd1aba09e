import { inBackground } from '../../../../common/pacing.js';
import { eachExtent, inPack, type Rope, type StoredExtent } from '../../../../engine.js';
import { MAX_HELD } from '../../protocol/limits.js';
import type { HostConnection } from '../host-connection.js';

/** Contents that the host has under a ticket. To the guest it is a pack, whose id is that ticket. */
export interface HostPack {
  readonly ticket: number;
  /** 0 for an upload. */
  readonly fileId: number;
  readonly size: number;
  /** The revision that the guest shows for it. */
  readonly revision: number;
}

/** A larger file is worth a round trip of its own. */
const MAX_SMALL_FILE = 256 << 10;
const IDS_IN_A_CLUSTER = 64;

/** A search of all that is retained waits this long, unless it has enough to gain. */
const COLLECTION_DELAY_MS = 200;
const EXTENTS_PER_CANDIDATE = 16;

interface PackUser {
  /** The contents that are in use although no row may have them. */
  retained(): readonly Rope[];
  forget(ticket: number): void;
}

/** The packs that the guest knows. It tells the host when it has no more use for an old one. */
export class HostPacks {
  readonly #host: HostConnection;
  readonly #user: PackUser;
  readonly #byTicket = new Map<number, HostPack>();
  readonly #clusters = new Map<number, Set<HostPack>>();
  /** The tickets that the host keeps only for the guest's sake. */
  readonly #held = new Set<number>();
  #newlyHeld = 0;
  #lastSearchCost = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(host: HostConnection, user: PackUser) {
    this.#host = host;
    this.#user = user;
  }

  get(ticket: number): HostPack | undefined {
    return this.#byTicket.get(ticket);
  }

  in(cluster: number): Iterable<HostPack> {
    return this.#clusters.get(cluster) ?? [];
  }

  add(pack: HostPack): HostPack {
    const cluster = clusterOf(pack);
    if (cluster !== undefined) this.#clusters.set(cluster, (this.#clusters.get(cluster) ?? new Set()).add(pack));
    this.#byTicket.set(pack.ticket, pack);
    return pack;
  }

  /** No row has these, so they go once nothing retains them. */
  retire(tickets: readonly number[]): void {
    for (const ticket of tickets) this.#held.add(ticket);
    this.#newlyHeld += tickets.length;
    if (this.#newlyHeld * EXTENTS_PER_CANDIDATE > this.#lastSearchCost) this.collect();
    else this.collectSoon();
  }

  collectSoon(): void {
    if (this.#held.size) this.#timer ??= inBackground(setTimeout(() => this.collect(), COLLECTION_DELAY_MS));
  }

  collect(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (!this.#held.size) return;
    const unused = new Set(this.#held);
    this.#newlyHeld = 0;
    const retained = this.#user.retained();
    this.#lastSearchCost = unused.size + retained.length;
    for (const rope of retained) {
      eachExtent(rope, (extent) => {
        this.#lastSearchCost++;
        unused.delete(inPack(extent)?.source ?? 0);
      });
    }
    this.#lastSearchCost -= unused.size;
    for (const ticket of unused) this.#forget(this.#byTicket.get(ticket) as HostPack);
    for (const tickets = [...unused]; tickets.length;) {
      this.#host.request({ type: 'release', handles: tickets.splice(0, MAX_HELD) }).catch(() => undefined);
    }
  }

  #forget(pack: HostPack): void {
    const key = clusterOf(pack) ?? NaN;
    const cluster = this.#clusters.get(key);
    if (cluster?.delete(pack) && !cluster.size) this.#clusters.delete(key);
    this.#held.delete(pack.ticket);
    this.#byTicket.delete(pack.ticket);
    this.#user.forget(pack.ticket);
  }
}

/** Small files with neighbouring ids were made together, so they tend to be stored and read together. */
export function clusterOf({ fileId, size }: HostPack): number | undefined {
  return fileId && size && size <= MAX_SMALL_FILE ? Math.floor(fileId / IDS_IN_A_CLUSTER) : undefined;
}

export function contentsOf({ ticket, size }: HostPack): StoredExtent | undefined {
  return size ? { source: ticket, offset: 0, length: size } : undefined;
}
