import type { Peers } from '../store.js';

/** Messages can be dropped, so a tab also looks at the log this often. */
const POLL_MS = 3000;
/** After any of these, a page may have missed messages. */
const WAKE_EVENTS = ['pageshow', 'focus', 'resume', 'visibilitychange'];

const HELLO = 'hello';

type Scope = Partial<
  Pick<Window, 'navigator' | 'document' | 'addEventListener'> & Pick<typeof globalThis, 'BroadcastChannel'>
>;

/** Hints go over a BroadcastChannel, and a note is the name of a Web Lock. Either may be missing. */
export class BrowserPeers implements Peers {
  onHint?: (position: number) => void;
  readonly #prefix: string;
  readonly #scope: Scope = globalThis;
  readonly #listening = new AbortController();
  readonly #poll = setInterval(() => this.#look(), POLL_MS);
  #channel: BroadcastChannel | undefined;
  /** A message costs a good part of a small commit, so none are sent until another tab has been heard from. */
  #hasCompany = false;
  #position = 0;
  #posted: { note: string; held: Promise<boolean>; release: () => void } | undefined;

  constructor(name: string) {
    this.#prefix = `qvfs:${JSON.stringify(name)}:`;
    const listen = (type: string, listener: () => void): void =>
      // Capturing on the window also meets the document's events, but focus on an element is of no interest.
      this.#scope.addEventListener?.(type, listener, { capture: type !== 'focus', signal: this.#listening.signal });
    // A message on an open channel would throw the page out of the back/forward cache.
    listen('pagehide', () => this.#disconnect());
    listen('pageshow', () => this.#connect());
    for (const type of WAKE_EVENTS) listen(type, () => this.#look());
    this.#connect();
    for (const handle of [this.#poll, this.#channel]) (handle as { unref?(): void } | undefined)?.unref?.();
  }

  announce(position: number): void {
    this.#position = position;
    if (this.#hasCompany) this.#channel?.postMessage(position);
  }

  async post(note: string | undefined): Promise<boolean> {
    const old = this.#posted;
    if (old && old.note === note) return old.held;
    let release = (): void => undefined;
    const released = new Promise<void>((resolve) => (release = resolve));
    const held = new Promise<boolean>((resolve, reject) => {
      const locks = this.#scope.navigator?.locks;
      if (note === undefined || !locks || this.#listening.signal.aborted) return resolve(false);
      const hold = (): Promise<void> => {
        resolve(true);
        return released;
      };
      locks.request(this.#prefix + note, { mode: 'shared' }, hold).catch(reject);
    }).catch(() => false);
    this.#posted = note === undefined ? undefined : { note, held, release };
    // The old note stays up until the new one is, so that the tab never seems dead.
    await held;
    old?.release();
    return held;
  }

  async notes(): Promise<string[] | undefined> {
    try {
      const names = (await this.#scope.navigator?.locks.query())?.held?.map(({ name = '' }) => name);
      return names?.filter((name) => name.startsWith(this.#prefix)).map((name) => name.slice(this.#prefix.length));
    } catch {
      return undefined;
    }
  }

  close(): void {
    this.#listening.abort();
    clearInterval(this.#poll);
    this.#disconnect();
    void this.post(undefined);
  }

  #look(): void {
    if (!this.#scope.document?.hidden) this.onHint?.(Infinity);
  }

  #connect(): void {
    const { BroadcastChannel } = this.#scope;
    if (this.#channel || !BroadcastChannel) return;
    this.#channel = new BroadcastChannel(this.#prefix);
    this.#channel.onmessage = ({ data }): void => {
      this.#hasCompany = true;
      if (data === HELLO) this.announce(this.#position);
      else this.onHint?.(Number(data));
    };
    this.#channel.postMessage(HELLO);
  }

  #disconnect(): void {
    this.#channel?.close();
    this.#channel = undefined;
  }
}
