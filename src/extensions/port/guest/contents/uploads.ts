import { concatenate } from '../../../../common/bytes.js';
import {
  type CachedContents,
  type Chunk,
  eachExtent,
  extentOf,
  inLanes,
  PACK_SIZE,
  type Rope,
  ropeOf,
  type Staging,
  unstoredChunkOf,
} from '../../../../engine.js';
import type { HostConnection } from '../host-connection.js';
import type { HostPacks } from './host-packs.js';

/** The chunks of one upload. */
interface Parcel {
  readonly chunks: Chunk[];
  length: number;
}

/** Sends contents ahead of the change that will use them. The host stages them, and the guest lets their memory go. */
export class Uploads {
  /** Chunks are sent once, so that none is marked as stored twice. */
  readonly #underWay = new WeakMap<Chunk, Promise<void>>();

  constructor(
    private readonly host: HostConnection,
    private readonly packs: HostPacks,
    private readonly contents: CachedContents,
  ) {}

  stage(): Staging {
    const kept: Rope[] = [];
    const end = this.contents.retain(() => kept);
    const keep = (contents: Rope): Promise<void> => {
      kept.push(contents);
      return this.send([contents]);
    };
    return { keep, claim: () => undefined, end };
  }

  /** The caller must retain the ropes. */
  async send(ropes: readonly Rope[]): Promise<void> {
    const chunks = new Set<Chunk | undefined>();
    for (const rope of ropes) eachExtent(rope, (extent) => chunks.add(unstoredChunkOf(extent)));
    const others: Promise<void>[] = [];
    const own: Chunk[] = [];
    for (const chunk of chunks) {
      const sending = chunk && this.#underWay.get(chunk);
      if (sending) others.push(sending);
      else if (chunk) own.push(chunk);
    }
    const sending = inLanes(toParcels(own), (parcel) => this.#sendParcel(parcel));
    for (const chunk of own) this.#underWay.set(chunk, sending);
    await Promise.all([sending, ...others]);
  }

  async #sendParcel({ chunks, length }: Parcel): Promise<void> {
    const parts = chunks.map(({ bytes }) => bytes as Uint8Array);
    const { value: ticket } = await this.host.request({ type: 'upload' }, concatenate(parts));
    const { preloads } = this.contents;
    this.packs.add({ ticket, fileId: 0, size: length, revision: 0 });
    if (preloads.isInUse) preloads.pinAlike(ticket, ropeOf(chunks.map(extentOf)));
    let offset = 0;
    for (const chunk of chunks) chunk.markStored(ticket, (offset += chunk.length) - chunk.length);
    this.packs.retire([ticket]);
  }
}

function toParcels(chunks: readonly Chunk[]): Parcel[] {
  const parcels: Parcel[] = [];
  for (const chunk of chunks) {
    chunk.stopGrowing();
    const last = parcels.at(-1);
    if (!last || last.length + chunk.length > PACK_SIZE) parcels.push({ chunks: [chunk], length: chunk.length });
    else {
      last.chunks.push(chunk);
      last.length += chunk.length;
    }
  }
  return parcels;
}
