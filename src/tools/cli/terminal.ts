/** Shows control characters as escapes, so that a name from a bundle can neither drive the terminal nor fake a line. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (character) => {
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
}

/** The part of an output stream that the commands use. */
export interface Output {
  write(chunk: string | Uint8Array): unknown;
  isTTY?: boolean;
  columns?: number;
}

const CLEAR_LINE = '\r\x1b[K';
const REDRAW_MS = 80;

/** Results go to standard output; warnings, errors and progress to standard error. */
export class Terminal {
  readonly stdout: Output;
  readonly stderr: Output;
  #drawnAt: number | undefined;

  constructor(stdout: Output, stderr: Output) {
    this.stdout = stdout;
    this.stderr = stderr;
  }

  /** Prints rows of results, with tabs between columns. */
  print(rows: string[][]): void {
    this.stdout.write(rows.map((row) => `${row.map(printable).join('\t')}\n`).join(''));
  }

  /** Tells the user something that is not a result. */
  say(message: string): void {
    if (this.#drawnAt !== undefined) this.stderr.write(CLEAR_LINE);
    this.#drawnAt = undefined;
    this.stderr.write(`${printable(message)}\n`);
  }

  readonly warn = (message: string): void => this.say(`warning: ${message}`);

  /** Keeps one line up to date while a person is watching. The next message replaces it. */
  readonly progress = (done: number, total: number, path: string): void => {
    if (!this.stderr.isTTY || performance.now() - (this.#drawnAt ?? -Infinity) < REDRAW_MS) return;
    this.#drawnAt = performance.now();
    this.stderr.write(CLEAR_LINE + printable(`[${done}/${total}] ${path}`).slice(0, (this.stderr.columns || 80) - 1));
  };
}

/** Such as "1 file" or "12,000 files". */
export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString('en-US')} ${noun}${amount === 1 ? '' : 's'}`;
}
