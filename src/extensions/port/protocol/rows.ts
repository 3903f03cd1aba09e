import type { Bytes } from '../../../common/bytes.js';
import type { Entry, Row } from '../../../engine.js';

/** A row as a guest gets it. A file's entry has no contents: `handle` is their ticket. */
export interface SentRow extends Row {
  readonly handle: number;
}

/** A row's first number is its index in here, or `REMOVED`. */
const TYPES = ['file', 'directory', 'symlink'] as const;
const REMOVED = -1;

export class RowWriter {
  /** Each row's name, and after that a link's target. */
  readonly texts: string[] = [];
  count = 0;
  readonly #numbers: number[] = [];

  remove(dir: number, name: string): void {
    this.count++;
    this.texts.push(name);
    this.#numbers.push(REMOVED, dir);
  }

  /** `id` and `modeDepth` are as the guest sees them. */
  set(dir: number, name: string, entry: Entry, id: number, modeDepth: number, ticket: number): void {
    const { type, mode, revision, atime, mtime, ctime, birthtime, size, observed } = entry;
    this.count++;
    this.texts.push(name);
    if (type === 'symlink') this.texts.push(entry.target);
    this.#numbers.push(TYPES.indexOf(type), dir, ticket, id, mode, modeDepth, revision);
    this.#numbers.push(atime, mtime, ctime, birthtime, size, Number(observed));
  }

  bytes(): Bytes {
    return new Uint8Array(new Float64Array(this.#numbers).buffer);
  }
}

export function readRows(texts: readonly string[], bytes: Bytes | undefined): SentRow[] {
  const numbers = new Float64Array(bytes?.buffer ?? new ArrayBuffer(0));
  const rows: SentRow[] = [];
  let numbersRead = 0;
  let textsRead = 0;
  const number = (): number => numbers[numbersRead++] as number;
  const text = (): string => texts[textsRead++] as string;
  while (numbersRead < numbers.length) {
    const type = TYPES[number()];
    const dir = number();
    const name = text();
    const handle = type ? number() : 0;
    const entry = type && {
      type,
      id: number(),
      mode: number(),
      modeDepth: number(),
      revision: number(),
      atime: number(),
      mtime: number(),
      ctime: number(),
      birthtime: number(),
      size: number(),
      contents: undefined,
      target: type === 'symlink' ? text() : '',
      observed: !!number(),
    };
    rows.push({ dir, name, entry, handle });
  }
  return rows;
}
