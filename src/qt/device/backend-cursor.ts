import type { Bytes } from '../../common/bytes.js';
import { Cursor, LINE_FEED } from './cursor.js';
import type { ByteRequest, Reading } from './reading.js';

const READ_AHEAD_SIZE = 64 << 10;

/** What one of our own devices stands on: bytes of a known size that can be reached at any position. */
export interface DeviceBackend {
  readonly size: number;
  /** Never stands for two different contents. */
  readonly revision: number;
  /** Set where `readSync` always works and never waits. */
  readonly isInMemory?: boolean;
  read(position: number, length: number): Promise<Bytes>;
  readSync(position: number, length: number): Bytes;
  write(bytes: Uint8Array, position: number): number;
  flush(): Promise<void>;
  /** Absent where nothing has to be let go. */
  close?(): void;
}

/** C++ code leaves closing to a destructor, and a handle that stayed open would keep replaced contents stored. */
let forgotten: FinalizationRegistry<DeviceBackend> | undefined;

/** Bytes that are read ahead. They serve only the revision that they came from, so they are never stale. */
class ReadAhead implements ByteRequest {
  readonly revision: number;
  bytes: Bytes | undefined;
  readonly #backend: DeviceBackend;
  #loading: Promise<Bytes> | undefined;

  constructor(
    backend: DeviceBackend,
    readonly start: number,
  ) {
    this.#backend = backend;
    this.revision = backend.revision;
  }

  read(): Promise<Bytes> {
    return (this.#loading ??= this.#backend.read(this.start, READ_AHEAD_SIZE).then(
      (bytes) => (this.bytes = bytes),
      (error: unknown) => {
        this.#loading = undefined;
        throw error;
      },
    ));
  }

  readSync(): Bytes {
    return (this.bytes = this.#backend.readSync(this.start, READ_AHEAD_SIZE));
  }
}

/** The cursor of a file or a QBuffer. */
export class BackendCursor<Backend extends DeviceBackend = DeviceBackend> extends Cursor {
  readonly knowsEnd = true;
  #ahead: ReadAhead | undefined;

  constructor(readonly backend: Backend) {
    super();
    if (backend.close) (forgotten ??= new FinalizationRegistry((left) => left.close?.())).register(this, backend);
  }

  get isInMemory(): boolean {
    return !!this.backend.isInMemory;
  }

  remaining(): number {
    return Math.max(this.backend.size - this.position, 0);
  }

  isAtEnd(): boolean {
    return !this.remaining();
  }

  hasLine(): boolean {
    const ahead = this.#covering(this.position, 1);
    return !!ahead?.bytes?.includes(LINE_FEED, this.position - ahead.start);
  }

  /** The size tells how many bytes there are, so the position moves before they arrive and no call has to wait. */
  *take(limit: number, peek = false): Reading<Bytes> {
    const { backend, position } = this;
    const length = Math.min(limit, this.remaining());
    if (!length) return new Uint8Array();
    if (!peek) this.position += length;
    if (limit < READ_AHEAD_SIZE) return (yield* this.bytesAt(position, length)).slice(0, length);
    if (backend.isInMemory) return backend.readSync(position, length);
    return yield { read: () => backend.read(position, length), readSync: () => backend.readSync(position, length) };
  }

  write(given: Uint8Array): number {
    // The caller may reuse its buffer before a write that has to wait gets its turn.
    const bytes = this.order.busy ? given.slice() : given;
    this.order.inTurn(() => (this.position += this.backend.write(bytes, this.position)));
    return bytes.length;
  }

  flush(): Promise<void> {
    return this.order.flush(() => this.backend.flush());
  }

  override close(): void {
    this.order.inTurn(() => this.backend.close?.());
  }

  protected *bytesAt(position: number, count: number): Reading<Uint8Array> {
    if (position >= this.backend.size) return new Uint8Array();
    const ahead = this.#covering(position, count) ?? (this.#ahead = new ReadAhead(this.backend, position));
    return (ahead.bytes ?? (yield ahead)).subarray(position - ahead.start);
  }

  #covering(position: number, length: number): ReadAhead | undefined {
    const ahead = this.#ahead;
    const covers = ahead && ahead.start <= position && position + length <= ahead.start + READ_AHEAD_SIZE;
    return covers && ahead.revision === this.backend.revision ? ahead : undefined;
  }
}
