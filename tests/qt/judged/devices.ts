import { QIODevice } from 'qvfs';

/**
 * A subclass as a user would write it. It is `sequential`, or learns where to read from `pos()` (`byPos`) or from its
 * own `seek` (`bySeek`), or is `plain` and defines nothing but `readData`. It gives at most `most` bytes at a time.
 */
export class OwnDevice extends QIODevice {
  bytes: Buffer;
  written = Buffer.of();
  // These are words that our own code might have used for its members.
  cursor = 0;
  context = 'mine';

  constructor(
    readonly kind: string,
    bytes: Uint8Array | string,
    readonly most = Infinity,
    readonly isSlow = false,
  ) {
    super();
    this.bytes = Buffer.from(bytes);
  }

  feed(bytes: Uint8Array) {
    this.bytes = Buffer.concat([this.bytes, bytes]);
  }

  data() {
    return Buffer.concat([this.bytes, this.written]);
  }

  override isSequential() {
    return this.kind === 'sequential';
  }

  override size() {
    return this.kind.startsWith('by') ? this.bytes.length : super.size();
  }

  override bytesAvailable() {
    return super.bytesAvailable() + (this.isSequential() ? this.bytes.length - this.cursor : 0);
  }

  override seek(position: number) {
    if (!super.seek(position)) return false;
    if (this.kind === 'bySeek') this.cursor = position;
    return true;
  }

  protected override readData(maxSize: number) {
    if (this.kind === 'byPos') this.cursor = this.pos();
    const part = this.bytes.subarray(this.cursor, this.cursor + Math.min(maxSize, this.most));
    this.cursor += part.length;
    return this.isSlow ? Promise.resolve(part) : part;
  }

  protected override writeData(data: Uint8Array, size: number) {
    if (this.isSequential()) {
      this.written = Buffer.concat([this.written, data]);
      return size;
    }
    if (this.kind === 'byPos') this.cursor = this.pos();
    this.feed(new Uint8Array(Math.max(this.cursor + size - this.bytes.length, 0)));
    this.bytes.set(data, this.cursor);
    this.cursor += size;
    return size;
  }
}
