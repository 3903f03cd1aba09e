import type { Bytes } from '../../../common/bytes.js';
import { FsError } from '../../../common/fs-error.js';
import { MAX_BYTES, MAX_OPEN_REQUESTS, MAX_OPEN_WEIGHT, MAX_TEXT } from '../protocol/limits.js';
import {
  type Answer,
  type HostMessage,
  portError,
  post,
  type Request,
  type SentGroup,
  toSentError,
  PROTOCOL_VERSION,
  versionError,
} from '../protocol/messages.js';
import { asInteger, asObject, malformed } from '../protocol/values.js';
import { lengthOfRanges, parseMessage } from './requests.js';

/** A notice has no answer, so its weight counts for good. */
const MIN_NOTICE_WEIGHT = 1024;

export interface GateListener {
  /** A throw closes the port. A rejection is an answer. */
  requested(request: Request, bytes: Bytes): Promise<Answer>;
  /** The guest's page is going, and wants no answer. */
  leaving(groups: readonly SentGroup[], bytes: Bytes): void;
  /** The other end is gone. Few engines tell. */
  vanished(): void;
  /** `error` is undefined if one side just closed it. */
  closed(error: FsError | undefined): void;
}

/**
 * The host's end of the port. It lets only well-formed requests through, and only so many at a time. A request counts
 * until the guest quotes a receipt that came with its answer or after it, so answers cannot pile up unread either.
 */
export class Gate {
  readonly #port: MessagePort;
  readonly #listener: GateListener;
  readonly #unreceipted: { readonly receipt: number; readonly weight: number }[] = [];
  #openRequests = 0;
  #openWeight = 0;
  #isClosed = false;

  constructor(port: MessagePort, listener: GateListener) {
    this.#port = port;
    this.#listener = listener;
    port.addEventListener('message', this.#onMessage);
    port.addEventListener('messageerror', () => this.close(malformed('a readable message')));
    port.addEventListener('close', () => listener.vanished());
    port.start();
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  notify(notice: 'news' | 'ping'): void {
    this.#send({ notice });
  }

  close(error?: FsError): void {
    if (this.#isClosed) return;
    this.#send({ notice: 'close', error: toSentError(error ?? portError('ESTALE', 'the host has ended the share')) });
    this.#isClosed = true;
    this.#port.removeEventListener('message', this.#onMessage);
    this.#port.close();
    this.#listener.closed(error);
  }

  readonly #onMessage = (event: MessageEvent): void => {
    try {
      const { text, bytes } = openEnvelope(event.data);
      const message = parseMessage(text, bytes.length);
      if ('request' in message) {
        const { id, receipt, request } = message;
        const weight = text.length + bytes.length + (request.type === 'read' ? lengthOfRanges(request.ranges) : 0);
        this.#admit(receipt, weight);
        this.#listener.requested(request, bytes).then(
          (answer) => this.#answer({ id, value: answer.value }, weight, answer.bytes),
          (error: unknown) => this.#answer({ id, error: toSentError(error) }, weight),
        );
      } else if (message.notice === 'close') this.close();
      else {
        this.#addWeight(Math.max(text.length + bytes.length, MIN_NOTICE_WEIGHT));
        this.#listener.leaving(message.groups, bytes);
      }
    } catch (error) {
      this.close(error instanceof FsError ? error : malformed('a message'));
    }
  };

  #admit(receipt: number, weight: number): void {
    const count = this.#unreceipted.findIndex((answer) => answer.receipt === receipt) + 1;
    for (const answer of this.#unreceipted.splice(0, count)) this.#openWeight -= answer.weight;
    this.#openRequests += 1 - count;
    this.#addWeight(weight);
  }

  #addWeight(weight: number): void {
    this.#openWeight += weight;
    if (this.#openRequests > MAX_OPEN_REQUESTS || this.#openWeight > MAX_OPEN_WEIGHT) {
      throw portError(
        'EBUSY',
        `the guest had over ${MAX_OPEN_REQUESTS} requests or ${MAX_OPEN_WEIGHT} bytes under way`,
      );
    }
  }

  #answer(fields: Omit<Extract<HostMessage, { id: number }>, 'receipt'>, weight: number, bytes?: Bytes): void {
    const receipt = newReceipt();
    try {
      const size = (bytes?.length ?? 0) + this.#send({ ...fields, receipt }, bytes);
      // A guest cannot foresee how large an update is, so one counts no more than it leaves room for.
      const excess = Math.max(Math.min(size, MAX_BYTES) - weight, 0);
      this.#openWeight += excess;
      this.#unreceipted.push({ receipt, weight: weight + excess });
    } catch {
      this.close(portError('EFBIG', 'an answer was too large to send'));
    }
  }

  /** Returns the length of its text. */
  #send(message: HostMessage, bytes?: Bytes): number {
    if (this.#isClosed) return 0;
    const text = JSON.stringify(message);
    post(this.#port, text, bytes);
    return text.length;
  }
}

function openEnvelope(data: unknown): { text: string; bytes: Bytes } {
  const { qvfs, text, bytes = new ArrayBuffer(0) } = asObject(data);
  if (qvfs !== PROTOCOL_VERSION) throw versionError(asInteger(qvfs));
  // By tag, as a buffer may be of another realm. Shared memory could change after it was checked.
  if (typeof text !== 'string' || Object.prototype.toString.call(bytes) !== '[object ArrayBuffer]') {
    throw malformed('a message');
  }
  const view = new Uint8Array(bytes as ArrayBuffer);
  if (text.length > MAX_TEXT || view.length > MAX_BYTES) {
    throw portError('EFBIG', `the guest sent a message of over ${MAX_TEXT} characters or ${MAX_BYTES} bytes`);
  }
  return { text, bytes: view };
}

const unusedReceipts: number[] = [];

/** It cannot be guessed, so only a guest that has taken the answer can quote it. */
function newReceipt(): number {
  if (!unusedReceipts.length) unusedReceipts.push(...crypto.getRandomValues(new Uint32Array(256)));
  return (unusedReceipts.pop() as number) + 1;
}
