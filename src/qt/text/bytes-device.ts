import { ResourceBackend } from '../file/backend.js';
import { OpenModeFlag } from '../file/file-flags.js';
import { QIODevice } from '../file/qiodevice.js';
import { READ } from '../paths/status.js';

/** A copy of some bytes as a device that is open for reading, like Qt's QBuffer. */
export class BytesDevice extends QIODevice {
  readonly #size: number;

  constructor(bytes: Uint8Array) {
    super();
    const copy = bytes.slice();
    this.#size = copy.length;
    this.attach(
      new ResourceBackend('', { type: 'file', mode: READ, size: copy.length }, () => copy),
      OpenModeFlag.ReadOnly,
    );
  }

  fileName(): string {
    return '';
  }

  size(): number {
    return this.#size;
  }
}
