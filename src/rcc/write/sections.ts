import { dataViewOf } from '../../common/bytes.js';
import { LENGTH_SIZE, NAME_HASH, NAME_TEXT, nameHash } from '../format.js';

/** The payloads of a bundle. Equal ones are stored once. */
export class PayloadSection {
  length = 0;
  readonly #byDigest = new Map<number, { bytes: Uint8Array; offset: number }[]>();

  /** Gives the offset of these bytes, adding them if they are new. */
  add(bytes: Uint8Array): number {
    const digest = fnv1a(bytes);
    const alike = this.#byDigest.get(digest) ?? [];
    let payload = alike.find((other) => equal(other.bytes, bytes));
    if (!payload) {
      payload = { bytes, offset: this.length };
      this.#byDigest.set(digest, [...alike, payload]);
      this.length += LENGTH_SIZE + bytes.length;
    }
    return payload.offset;
  }

  writeTo(bundle: Uint8Array, start: number): void {
    const view = dataViewOf(bundle);
    for (const { bytes, offset } of [...this.#byDigest.values()].flat()) {
      view.setUint32(start + offset, bytes.length);
      bundle.set(bytes, start + offset + LENGTH_SIZE);
    }
  }
}

/** The names of a bundle. Equal ones are stored once. */
export class NameSection {
  length = 0;
  readonly #offsets = new Map<string, number>();

  /** Gives the offset of this name, adding it if it is new. */
  add(name: string): number {
    let offset = this.#offsets.get(name);
    if (offset === undefined) {
      offset = this.length;
      this.#offsets.set(name, offset);
      this.length += NAME_TEXT + 2 * name.length;
    }
    return offset;
  }

  writeTo(bundle: Uint8Array, start: number): void {
    const view = dataViewOf(bundle);
    for (const [name, offset] of this.#offsets) {
      const at = start + offset;
      view.setUint16(at, name.length);
      view.setUint32(at + NAME_HASH, nameHash(name));
      for (let unit = 0; unit < name.length; unit++) view.setUint16(at + NAME_TEXT + 2 * unit, name.charCodeAt(unit));
    }
  }
}

function fnv1a(bytes: Uint8Array): number {
  let digest = 0x811c9dc5;
  for (let at = 0; at < bytes.length; at++) digest = Math.imul(digest ^ bytes[at]!, 0x01000193);
  return digest;
}

function equal(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, at) => byte === b[at]);
}
