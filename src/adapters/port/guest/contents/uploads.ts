import { concatenate } from '../../../../common/bytes.js';
import { Chunk, PACK_SIZE } from '../../../../core/contents/chunk.js';
import { extentOf, unstoredChunkOf } from '../../../../core/contents/extent.js';
import { eachExtent, type Rope } from '../../../../core/contents/rope.js';
import type { Staging } from '../../../../core/workspace.js';
import { inLanes } from '../../../../storage/packs/lanes.js';
import type { Link } from '../link.js';
import type { RemoteContents } from './remote-contents.js';
import type { Versions } from './versions.js';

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
    private readonly link: Link,
    private readonly versions: Versions,
    private readonly contents: RemoteContents,
  ) {}

  stage(): Staging {
    const kept: Rope[] = [];
    const end = this.versions.pin(() => kept);
    const keep = (contents: Rope): Promise<void> => {
      kept.push(contents);
      return this.send([contents]);
    };
    return { keep, claim: () => undefined, end };
  }

  /** The caller must pin the ropes. */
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
    const { value: handle } = await this.link.request({ type: 'upload' }, concatenate(parts));
    const version = this.versions.add({ handle, fileId: 0, size: length, revision: 0 });
    if (this.contents.hasPreloads) this.contents.keep(version, extentOf(Chunk.of(concatenate(parts))));
    let offset = 0;
    for (const chunk of chunks) chunk.markStored(handle, (offset += chunk.length) - chunk.length);
    this.versions.retire([handle]);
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
