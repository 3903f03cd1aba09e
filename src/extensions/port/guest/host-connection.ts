import type { Bytes } from '../../../common/bytes.js';
import type { FsError } from '../../../common/fs-error.js';
import { MAX_OPEN_REQUESTS, MAX_OPEN_WEIGHT } from '../protocol/limits.js';
import {
  type Answer,
  type Answers,
  type Envelope,
  fromSentError,
  type GuestMessage,
  type HostMessage,
  portError,
  post,
  type Request,
  PROTOCOL_VERSION,
  versionError,
} from '../protocol/messages.js';
import { Silence, whenPageGoes } from '../protocol/silence.js';

/** Well within the host's limits, which leaves room for one request of the greatest size, and for pings. */
const MAX_REQUESTS = MAX_OPEN_REQUESTS / 2;
const MAX_WEIGHT = MAX_OPEN_WEIGHT / 2;

interface Pending {
  /** The request as JSON. */
  readonly text: string;
  readonly bytes: Bytes | undefined;
  readonly weight: number;
  resolve(answer: Answer): void;
  reject(error: FsError): void;
}

/** The guest's end of the port. It sends requests in order, as fast as the host allows. */
export class HostConnection {
  closedBy: FsError | undefined;
  /** The host has changes that the guest has not seen. */
  onNews: (() => void) | undefined;
  /** The page is going. From here on only `sendFarewell` sends anything. */
  onLeaving: (() => void) | undefined;
  onClosed: ((error: FsError) => void) | undefined;
  readonly #port: MessagePort;
  readonly #silence: Silence;
  readonly #forgetPage: () => void;
  readonly #unsent = new Set<Pending>();
  readonly #sent = new Map<number, Pending>();
  #sentWeight = 0;
  #lastId = 0;
  #receipt = 0;
  #isPinging = false;
  #isLeaving = false;

  constructor(port: MessagePort, timeout: number) {
    this.#port = port;
    this.#silence = new Silence(timeout, {
      matters: () => this.#sent.size > 0,
      probe: () => this.#ping(),
      timedOut: () => this.close(portError('ETIMEDOUT', `the host has not answered for ${timeout} ms`)),
    });
    this.#forgetPage = whenPageGoes(() => {
      this.#isLeaving = true;
      this.sendFarewell('[]');
      this.onLeaving?.();
    });
    port.addEventListener('message', ({ data }) => this.#receive(data as Envelope | undefined));
    port.addEventListener('messageerror', () => this.close(portError('EBADMSG', 'a message could not be read')));
    port.addEventListener('close', () => this.close(portError('ESTALE', 'the port has closed')));
    port.start();
  }

  /** Gives `bytes` away. `bytesAsked` is the size of a read. */
  request<Type extends Request['type']>(
    request: Request & { type: Type },
    bytes?: Bytes,
    bytesAsked = 0,
  ): Promise<Answer<Answers[Type]>> {
    return this.#requestAsText<Type>(JSON.stringify(request), bytes, bytesAsked);
  }

  /** `groups` is JSON. */
  sync(groups: string, bytes: Bytes | undefined): Promise<Answer<Answers['sync']>> {
    return this.#requestAsText<'sync'>(`{"type":"sync","groups":${groups}}`, bytes);
  }

  /** Whether a request is held back, which a farewell must not overtake. */
  get isCongested(): boolean {
    return this.#unsent.size > 0;
  }

  sendFarewell(groups: string, bytes?: Bytes): void {
    if (!this.closedBy) post(this.#port, `{"notice":"leaving","groups":${groups}}`, bytes);
  }

  #requestAsText<Type extends Request['type']>(
    text: string,
    bytes?: Bytes,
    bytesAsked = 0,
  ): Promise<Answer<Answers[Type]>> {
    if (this.closedBy) return Promise.reject(this.closedBy);
    return new Promise((resolve, reject) => {
      this.#unsent.add({
        text,
        bytes,
        weight: text.length + (bytes?.length ?? 0) + bytesAsked,
        resolve: resolve as Pending['resolve'],
        reject,
      });
      this.#sendWhatFits();
    });
  }

  close(error: FsError): void {
    if (this.closedBy) return;
    this.closedBy = error;
    post(this.#port, JSON.stringify({ notice: 'close' } satisfies GuestMessage));
    this.#port.close();
    this.#silence.stop();
    this.#forgetPage();
    for (const pending of [...this.#sent.values(), ...this.#unsent]) pending.reject(error);
    this.#sent.clear();
    this.#unsent.clear();
    this.onClosed?.(error);
  }

  #sendWhatFits(): void {
    for (const pending of this.#unsent) {
      const { size } = this.#sent;
      if (this.#isLeaving || size >= MAX_REQUESTS || (size && this.#sentWeight + pending.weight > MAX_WEIGHT)) return;
      this.#unsent.delete(pending);
      this.#send(pending);
    }
  }

  #send(pending: Pending): void {
    const id = ++this.#lastId;
    this.#sent.set(id, pending);
    this.#sentWeight += pending.weight;
    post(this.#port, `{"id":${id},"receipt":${this.#receipt},"request":${pending.text}}`, pending.bytes);
  }

  /** It goes ahead of what waits to be sent. */
  #ping(): void {
    if (this.#isPinging || this.#isLeaving) return;
    this.#isPinging = true;
    const end = (): void => void (this.#isPinging = false);
    const text = JSON.stringify({ type: 'ping' } satisfies Request);
    this.#send({ text, bytes: undefined, weight: 0, resolve: end, reject: end });
  }

  #receive(envelope: Envelope | undefined): void {
    if (this.closedBy) return;
    if (typeof envelope?.qvfs !== 'number') return this.close(portError('EBADMSG', 'the other end is not a share'));
    if (envelope.qvfs !== PROTOCOL_VERSION) return this.close(versionError(envelope.qvfs));
    this.#silence.break();
    const message = JSON.parse(envelope.text) as HostMessage;
    if ('notice' in message) {
      if (message.notice === 'close') this.close(fromSentError(message.error));
      else if (message.notice === 'ping') this.#ping();
      else this.onNews?.();
      return;
    }
    const pending = this.#sent.get(message.id);
    this.#sent.delete(message.id);
    this.#sentWeight -= pending?.weight ?? 0;
    this.#receipt = message.receipt;
    if (message.error) pending?.reject(fromSentError(message.error));
    else pending?.resolve({ value: message.value, bytes: envelope.bytes && new Uint8Array(envelope.bytes) });
    this.#sendWhatFits();
  }
}
