import { ZipPassThrough } from 'fflate';

/** A running CRC-32. fflate offers its own only as part of a zip entry. */
export class Crc32 {
  readonly #entry = new ZipPassThrough('');

  constructor() {
    this.#entry.ondata = (): void => undefined;
  }

  add(bytes: Uint8Array): this {
    this.#entry.push(bytes);
    return this;
  }

  finish(): number {
    this.#entry.push(new Uint8Array(), true);
    return this.#entry.crc >>> 0;
  }
}
