/** Passes warnings on. Of those that could be said of every entry, only the first of each kind is passed. */
export class Warnings {
  readonly #listener: (message: string) => void;
  readonly #kinds = new Set<string>();

  constructor(listener: (message: string) => void = (message) => console.warn('%s', message)) {
    this.#listener = listener;
  }

  say(message: string): void {
    this.#listener(message);
  }

  sayOnce(kind: string, message: string): void {
    if (this.#kinds.has(kind)) return;
    this.#kinds.add(kind);
    this.say(message);
  }
}

const LONGEST_QUOTE = 200;

/** A name in quotes for a message, without its middle if it is very long. */
export function quote(name: string): string {
  const half = LONGEST_QUOTE / 2;
  return `'${name.length > LONGEST_QUOTE ? `${name.slice(0, half)}…${name.slice(-half)}` : name}'`;
}
