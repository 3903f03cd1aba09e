import { inBackground } from '../../common/pacing.js';
import type { Peers } from '../store.js';

/** Messages can be dropped, so a tab also looks at the others' notes this often. */
const POLL_MS = 3000;
/**
 * At every so many polls it looks at the log, whatever the notes say. That must be rare: Chrome's SQLite store gives
 * freed space back to the disk only when no tab has used it for 45 seconds.
 */
const POLLS_PER_LOOK = 100;
/** After any of these, a page may have missed messages. */
const WAKE_EVENTS = ['pageshow', 'focus', 'resume', 'visibilitychange'];

/** Begins the name of every channel and lock. */
const NAMESPACE = 'qvfs:';

/** A number is a position that the sender has stored. */
type Message = 'hello' | 'full' | number | { readonly wantsNotesFrom: number };

type Scope = Partial<
  Pick<Window, 'navigator' | 'document' | 'addEventListener' | 'removeEventListener'> &
    Pick<typeof globalThis, 'BroadcastChannel'>
>;

const scope: Scope = globalThis;

/** Undefined where Web Locks are missing or refuse. */
async function heldLocks(): Promise<string[] | undefined> {
  try {
    return (await scope.navigator?.locks.query())?.held?.map(({ name = '' }) => name);
  } catch {
    return undefined;
  }
}

/** Whether some page or worker of this origin is known to have a file system mounted. */
export async function isAnyMounted(): Promise<boolean> {
  return !!(await heldLocks())?.some((name) => name.startsWith(NAMESPACE));
}

/** Listens to the page, if there is one. Returns the way to stop. */
export function listenToPage(type: string, listener: (event: Event) => void): () => void {
  // Capturing on the window also meets the document's events, but focus on an element is of no interest.
  const capture = type !== 'focus';
  scope.addEventListener?.(type, listener, capture);
  return () => scope.removeEventListener?.(type, listener, capture);
}

/** Uses a page's `localStorage` or `sessionStorage`. Undefined outside a page, and where the browser refuses. */
export function withPageStorage<T>(
  kind: 'localStorage' | 'sessionStorage',
  use: (storage: Storage) => T,
): T | undefined {
  try {
    return scope.document && use(globalThis[kind]);
  } catch {
    return undefined;
  }
}

/** Hints go over a BroadcastChannel, and a note is the name of a Web Lock. Either may be missing. */
export class BrowserPeers implements Peers {
  onHint?: (position: number) => void;
  onAsked?: (position: number) => void;
  onShortOfRoom?: () => void;
  readonly #prefix: string;
  readonly #cleanups: (() => void)[] = [];
  /** Aborted when the page is left or the mount closes, which withdraws any request for a lock that still waits. */
  #presence = new AbortController();
  #channel: BroadcastChannel | undefined;
  /** A message costs a good part of a small commit, so none are sent until another tab has been heard from. */
  #hasCompany = false;
  #position = 0;
  #note: string | undefined;
  #releaseNote: (() => void) | undefined;
  #polls = 0;
  #notesAtLastPoll = '';

  constructor(name: string) {
    this.#prefix = `${NAMESPACE}${JSON.stringify(name)}:`;
  }

  greet(): void {
    const poll = inBackground(setInterval(() => void this.#poll(), POLL_MS));
    this.#cleanups.push(
      () => clearInterval(poll),
      // A lock, held or on its way, or a message on an open channel would throw the page out of the back/forward cache.
      listenToPage('pagehide', () => this.#leave()),
      listenToPage('pageshow', () => this.#comeBack()),
      ...WAKE_EVENTS.map((type) => listenToPage(type, () => this.#look())),
    );
    this.#connect();
  }

  announce(position: number): void {
    this.#position = position;
    if (this.#hasCompany) this.#send(position);
  }

  askForNotes(position: number): void {
    this.#send({ wantsNotesFrom: position });
  }

  askForRoom(): boolean {
    this.#send('full');
    return this.#hasCompany;
  }

  async post(note: string): Promise<boolean> {
    this.#note = note;
    const locks = scope.navigator?.locks;
    const { signal } = this.#presence;
    if (!locks || signal.aborted) return false;
    const releaseOld = this.#releaseNote;
    const released = new Promise<void>((resolve) => (this.#releaseNote = resolve));
    const isHeld = await new Promise<boolean>((resolve, reject) => {
      const hold = (): Promise<void> => {
        resolve(true);
        return released;
      };
      locks.request(this.#prefix + note, { mode: 'shared', signal }, hold).catch(reject);
    }).catch(() => false);
    // The old note stays up until the new one is, so that the tab never seems dead.
    releaseOld?.();
    return isHeld;
  }

  async notes(): Promise<string[] | undefined> {
    const prefix = this.#prefix;
    return (await heldLocks())?.filter((name) => name.startsWith(prefix)).map((name) => name.slice(prefix.length));
  }

  close(): void {
    for (const cleanup of this.#cleanups) cleanup();
    this.#leave();
  }

  /** A tab replaces its note soon after it has stored something, and loses it when it dies. */
  async #poll(): Promise<void> {
    if (scope.document?.hidden) return;
    const notes = await this.notes();
    const ofOthers = (notes ?? [])
      .filter((note) => note !== this.#note)
      .sort()
      .join(' ');
    const isDeaf = !notes && !this.#channel;
    if (ofOthers !== this.#notesAtLastPoll || isDeaf || ++this.#polls % POLLS_PER_LOOK === 0) this.#look();
    this.#notesAtLastPoll = ofOthers;
  }

  #look(): void {
    if (!scope.document?.hidden) this.onHint?.(Infinity);
  }

  #send(message: Message): void {
    this.#channel?.postMessage(message);
  }

  #receive(message: Message | null): void {
    this.#hasCompany = true;
    if (message === 'hello') this.announce(this.#position);
    else if (message === 'full') this.onShortOfRoom?.();
    else if (typeof message === 'number') this.onHint?.(message);
    else this.onAsked?.(Number(message?.wantsNotesFrom));
  }

  #connect(): void {
    if (!scope.BroadcastChannel) return;
    this.#channel = new scope.BroadcastChannel(this.#prefix);
    this.#channel.onmessage = ({ data }): void => this.#receive(data as Message);
    inBackground(this.#channel);
    this.#send('hello');
  }

  #leave(): void {
    this.#presence.abort();
    this.#channel?.close();
    this.#channel = undefined;
    this.#releaseNote?.();
  }

  #comeBack(): void {
    if (!this.#presence.signal.aborted) return;
    this.#presence = new AbortController();
    this.#connect();
    if (this.#note) void this.post(this.#note);
  }
}
