// Where one settings file is kept, and how changes get into it.
//
// Only a transaction can change the INI file without losing what another tab has put there. But a page that is leaving
// can store synchronous calls alone. So a change is first written, synchronously, to a pending file of its own beside
// the INI file, which clashes with nothing. A transaction then moves it in and removes that file. The settings are
// always the INI file with the pending files on top, so it does not matter which tab does that, or when.

import { FsError } from '../../common/fs-error.js';
import { joinPath } from '../../common/paths.js';
import { textOfUnits } from '../../common/text.js';
import type { FileSystem } from '../../core/file-system.js';
import type { QtContext } from '../binding/context.js';
import { latin1Of } from '../data/data-writer.js';
import { resourceBytes, statusOf } from '../paths/lookup.js';
import { nameOf, parentOf } from '../paths/paths.js';
import { READ, WRITE } from '../paths/status.js';
import { checkSettingsSize } from './ini-values.js';

/** The new spelling of each key that has changed, or null if it is removed. */
export type Edits = Map<string, string | null>;

/** What is stored at one moment. */
export interface Stored {
  /** The INI file, with one character for each byte. Empty if it is missing. */
  readonly ini: string;
  readonly pending: Edits;
}

/** What a transaction is to leave: a new INI file, edits that have to stay pending, or neither. */
export interface Merged {
  readonly ini?: string;
  readonly pending?: Edits;
}

export interface SettingsSource {
  /** Differs whenever the INI file may. */
  fingerprint(): string;
  read(): Promise<Stored>;
  readSync(): Stored;
  isWritable(): boolean;
  hasPending(): boolean;
  /** Writes edits to a pending file, if it can. */
  addPending(edits: Edits): void;
  /** Waits for storage, and takes in other tabs' changes. False if an edit since the last call may not be stored. */
  flush(): Promise<boolean>;
  /** Replaces what is stored by what `merge` makes of it, in a transaction. */
  update<Result extends Merged>(merge: (stored: Stored) => Result): Promise<Result>;
  /** Empties the INI file, if it can. */
  discard(): void;
}

const PENDING_SUFFIX = /^(\d{15})-[\da-z]+\.pending$/;
const ORDER_DIGITS = 15;

/** An INI file in a file system. `path` is absolute. */
export class FileSource implements SettingsSource {
  /** A view of its own, so that it hears of its own conflicts and leaves the app's `flush` its reports. */
  readonly #fs: FileSystem;
  readonly #path: string;
  readonly #pendingPrefix: string;
  /** The pending file that is added to until the running script returns. */
  #openPending: string | undefined;
  /** Pending files apply in the order of this number in their names, which follows the clock and never goes back. */
  #lastOrder = 0;
  #hasLostEdits = false;

  constructor(fs: FileSystem, path: string) {
    this.#fs = fs.sandbox('/');
    this.#fs.addEventListener('conflict', () => (this.#hasLostEdits = true));
    this.#path = path;
    this.#pendingPrefix = joinPath(parentOf(path), `.${nameOf(path)}.`);
  }

  fingerprint(): string {
    const stat = this.#fs.peek(this.#path, { followLinks: true });
    return [stat?.id, stat?.revision, stat?.mode].join();
  }

  read(): Promise<Stored> {
    return this.#read(this.#fs, this.#pendingPaths());
  }

  readSync(): Stored {
    const paths = [this.#path, ...this.#pendingPaths()];
    return storedOf(paths.map((path) => this.#isThere(this.#fs, path) && this.#fs.readFileSync(path)));
  }

  isWritable(): boolean {
    let path = this.#path;
    let stat;
    while (!(stat = this.#fs.peek(path, { followLinks: true })) && path !== '/') path = parentOf(path);
    return !this.#fs.readOnly && stat?.type === (path === this.#path ? 'file' : 'directory') && !!(stat.mode & WRITE);
  }

  hasPending(): boolean {
    return this.#pendingPaths().length > 0;
  }

  addPending(edits: Edits): void {
    this.#tryToChange(() => {
      if (!this.#openPending) {
        this.#openPending = this.#newPendingPath();
        queueMicrotask(() => (this.#openPending = undefined));
      }
      this.#fs.writeFileSync(this.#openPending, linesOf(edits), { append: true, recursive: true, mode: 0o600 });
    });
  }

  async flush(): Promise<boolean> {
    await this.#fs.flush().catch(() => (this.#hasLostEdits = true));
    const isWhole = !this.#hasLostEdits;
    this.#hasLostEdits = false;
    return isWhole;
  }

  update<Result extends Merged>(merge: (stored: Stored) => Result): Promise<Result> {
    return this.#fs.transaction(async (tx) => {
      // Listed outside the transaction, so that a later change does not make it run again.
      const paths = this.#pendingPaths();
      const merged = merge(await this.#read(tx, paths));
      for (const path of paths) tx.remove(path, { force: true });
      if (merged.ini !== undefined) {
        checkSettingsSize(merged.ini.length, 'write', this.#path);
        tx.writeFileSync(this.#path, latin1Of(merged.ini), { recursive: true });
      }
      // Under the earliest name, so that they come before any that this tab has not seen.
      if (merged.pending?.size)
        tx.writeFileSync(paths[0] ?? this.#newPendingPath(), linesOf(merged.pending), { mode: 0o600 });
      return merged;
    });
  }

  discard(): void {
    this.#tryToChange(() => this.#fs.truncate(this.#path));
  }

  /** The transaction that follows meets the same failure, and reports it. */
  #tryToChange(change: () => void): void {
    try {
      if (this.isWritable() && this.#mayList()) return change();
    } catch (error) {
      if (!(error instanceof FsError)) throw error;
    }
    this.#hasLostEdits = true;
  }

  /** The reads all begin at once, so they see one moment. */
  async #read(fs: FileSystem, pendingPaths: readonly string[]): Promise<Stored> {
    const reads = [this.#path, ...pendingPaths].map(async (path) => this.#isThere(fs, path) && fs.readFile(path));
    return storedOf(await Promise.all(reads));
  }

  #isThere(fs: FileSystem, path: string): boolean {
    const stat = fs.peek(path, { followLinks: true });
    if (stat && path === this.#path) checkSettingsSize(stat.size, 'read', path);
    return !!stat;
  }

  #mayList(): boolean {
    return !!((this.#fs.peek(parentOf(this.#path), { followLinks: true })?.mode ?? READ) & READ);
  }

  #pendingPaths(): string[] {
    const folder = parentOf(this.#path);
    if (this.#fs.peek(folder, { followLinks: true })?.type !== 'directory' || !this.#mayList()) return [];
    const paths = [];
    for (const { name, type } of this.#fs.list(folder)) {
      const path = joinPath(folder, name);
      const order =
        path.startsWith(this.#pendingPrefix) && PENDING_SUFFIX.exec(path.slice(this.#pendingPrefix.length))?.[1];
      if (!order || type !== 'file') continue;
      paths.push(path);
      this.#lastOrder = Math.max(this.#lastOrder, Number(order));
    }
    return paths.sort();
  }

  #newPendingPath(): string {
    this.#lastOrder = Math.max(Date.now(), this.#lastOrder + 1);
    const order = String(this.#lastOrder).padStart(ORDER_DIGITS, '0');
    return `${this.#pendingPrefix}${order}-${Math.floor(Math.random() * 2 ** 52).toString(36)}.pending`;
  }
}

/** An INI file among the resources, which can only be read. */
export function resourceSource(context: QtContext, path: string): SettingsSource {
  let reads = 0;
  const readSync = (): Stored => {
    const status = statusOf(context, path);
    checkSettingsSize(status?.size ?? 0, 'read', path);
    return storedOf([status?.type === 'file' && resourceBytes(context, path)]);
  };
  return {
    // Another bundle may have been registered.
    fingerprint: () => String(reads++),
    read: async () => readSync(),
    readSync,
    isWritable: () => false,
    hasPending: () => false,
    addPending: () => undefined,
    flush: async () => false,
    update: () => Promise.reject(new FsError('EROFS', 'write', path, { reason: 'resources are read-only' })),
    discard: () => undefined,
  };
}

/** A pending file has a line of JSON for each edit: `[key, spelling]`. */
function linesOf(edits: Edits): string {
  return Array.from(edits, (edit) => `${JSON.stringify(edit)}\n`).join('');
}

/** `files` are the INI file and then the pending ones, with `false` for one that is missing. */
function storedOf([ini, ...files]: (Uint8Array | false)[]): Stored {
  const lines = files.flatMap((bytes) => (bytes ? new TextDecoder().decode(bytes).split('\n') : []));
  return { ini: ini ? textOfUnits(ini) : '', pending: new Map(lines.flatMap(editsIn)) };
}

/** None if the line is not one of ours. */
function editsIn(line: string): [key: string, spelling: string | null][] {
  try {
    const [key, spelling] = JSON.parse(line || '[]') as unknown[];
    return typeof key === 'string' && (typeof spelling === 'string' || spelling === null) ? [[key, spelling]] : [];
  } catch {
    return [];
  }
}
