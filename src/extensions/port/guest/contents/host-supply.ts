import { totalLength } from '../../../../common/bytes.js';
import {
  Chunk,
  extentOf,
  gone,
  type Load,
  LOST,
  type Pack,
  resizeRope,
  type Span,
  type StoredExtent,
  type Supply,
} from '../../../../engine.js';
import type { HostConnection } from '../host-connection.js';
import { Fetcher } from './fetcher.js';
import { clusterOf, contentsOf, type HostPack, type HostPacks } from './host-packs.js';

/** More would keep the host from answering the reads that wait. */
const MAX_BYTES_AHEAD = 1 << 20;
const MAX_CLUSTERS_AHEAD = 8;

/** Gives a guest its bytes. A region is a cluster of small files. */
export class HostSupply implements Supply {
  /** Reads that are made together share a round trip, so one more costs little. */
  readonly requestCost = 16 << 10;
  readonly #host: HostConnection;
  readonly #packs: HostPacks;
  readonly #fetcher: Fetcher;

  constructor(host: HostConnection, packs: HostPacks) {
    this.#host = host;
    this.#packs = packs;
    this.#fetcher = new Fetcher(host);
  }

  async open(ticket: number): Promise<Pack> {
    const pack = this.#packs.get(ticket);
    if (!pack) throw gone();
    return {
      size: pack.size,
      read: (span) => this.#read(pack, span),
      around: () => this.#filesIn(clusterOf(pack) ?? NaN),
      holes: async () => {
        const { value } = await this.#host.request({ type: 'holes', handle: ticket });
        return value.map(([offset, length]) => ({ offset, length }));
      },
    };
  }

  regionOf({ source }: StoredExtent): number | undefined {
    const pack = this.#packs.get(source);
    return pack && clusterOf(pack);
  }

  afterRegion(cluster: number, maxBytes: number): StoredExtent[] {
    const files: StoredExtent[] = [];
    for (let next = cluster + 1; next <= cluster + MAX_CLUSTERS_AHEAD && totalLength(files) < MAX_BYTES_AHEAD; next++) {
      files.push(...this.#filesIn(next));
    }
    return files.filter(({ length }) => (maxBytes -= length) >= 0);
  }

  #filesIn(cluster: number): StoredExtent[] {
    return [...this.#packs.in(cluster)].flatMap((pack) => contentsOf(pack) ?? []);
  }

  /** A small file is read whole. */
  async #read(pack: HostPack, span: Span): Promise<Load> {
    const { offset, length } = clusterOf(pack) === undefined ? span : { offset: 0, length: pack.size };
    const available = Math.min(length, pack.size - offset);
    const bytes = available > 0 ? await this.#fetcher.fetch(pack.ticket, offset, available) : new Uint8Array();
    const contents = resizeRope(bytes.length ? extentOf(Chunk.of(bytes)) : undefined, length, LOST);
    return { offset, contents, bytes, isOwn: true };
  }
}
