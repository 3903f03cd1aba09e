import { randomUUID } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join, parse } from 'node:path';
import type { Peers } from '../../engine.js';
import { attempt, explain } from './errors.js';
import { connect, type Connection, peek } from './node-sqlite.js';
import type { SqliteStore } from './sqlite-store.js';

const POLL_MS = 50;
/** The last mount to leave removes the folder, which may be just as another joins. */
const ATTEMPTS_TO_POST = 3;
/** The files of one mount. Only a mount with a note is ever taken for dead, so that is made last, and removed last. */
const KINDS = ['draft', 'asked', 'lock', 'note'] as const;

/** Those of this thread that are open. */
const present = new Set<FilePeers>();

function closeAll(): void {
  for (const peers of present) peers.close();
}

/** Has the mounts of this thread look at their databases now. */
export function pollAll(): void {
  for (const peers of present) peers.poll();
}

/** Undefined if the file or folder is not there, or no longer. */
function ifPresent<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if ((error as { code?: string }).code === 'ENOENT') return undefined;
    throw error;
  }
}

/**
 * Mounts meet in a folder beside the database, so that they need neither its lock nor the right to write to it. Each
 * keeps an empty database there locked. The system ends that lock with the process or thread, and never before.
 */
export class FilePeers implements Peers {
  onHint?: (position: number) => void;
  onAsked?: (position: number) => void;
  readonly #folder: string;
  readonly #store: SqliteStore;
  /** Begins the names of all mounts of this file system. */
  readonly #prefix: string;
  readonly #name: string;
  #lock: Connection | undefined;
  #timer: NodeJS.Timeout | undefined;
  #position = 0;

  constructor(databasePath: string, store: SqliteStore) {
    this.#folder = `${databasePath}-mounts`;
    this.#store = store;
    this.#prefix = `${store.identity}-`;
    this.#name = this.#prefix + randomUUID();
    if (!present.size) process.on('exit', closeAll);
    present.add(this);
  }

  greet(): void {
    this.#position = 0;
    this.#timer = setInterval(() => this.poll(), POLL_MS).unref();
  }

  /** A store that is lost says so itself, and any other failure is met again by the next poll. */
  poll(): void {
    attempt(() => {
      const [previous, position] = [this.#position, this.#store.lastPosition()];
      const asked = this.#fileOf(this.#name, 'asked');
      this.#position = position;
      if (position !== previous) this.onHint?.(position);
      if (!existsSync(asked)) return;
      rmSync(asked);
      this.onAsked?.(position);
    });
  }

  announce(): void {
    // The others see a commit in the database.
  }

  askForNotes(): void {
    attempt(() => {
      for (const name of this.#livingOthers().keys()) writeFileSync(this.#fileOf(name, 'asked'), '');
    });
  }

  async post(note: string): Promise<boolean> {
    const draft = this.#fileOf(this.#name, 'draft');
    const publish = (): void => {
      if (!this.#lock || !existsSync(this.#fileOf(this.#name, 'lock'))) this.#join();
      writeFileSync(draft, note);
      renameSync(draft, this.#fileOf(this.#name, 'note'));
    };
    for (let count = 0; count < ATTEMPTS_TO_POST && present.has(this); count++) if (attempt(publish)) return true;
    return false;
  }

  /** It fails rather than overlook a mount, and the sweep then waits for another time. */
  async notes(): Promise<string[]> {
    try {
      return [...this.#livingOthers().values()];
    } catch (error) {
      throw explain(error, this.#folder);
    }
  }

  close(): void {
    if (!present.delete(this)) return;
    if (!present.size) process.off('exit', closeAll);
    clearInterval(this.#timer);
    this.#lock?.close();
    attempt(() => {
      this.#remove(this.#name);
      this.#livingOthers();
      rmdirSync(this.#folder);
    });
  }

  #fileOf(name: string, kind: (typeof KINDS)[number]): string {
    return join(this.#folder, `${name}.${kind}`);
  }

  #join(): void {
    this.#lock?.close();
    this.#lock = undefined;
    attempt(() => mkdirSync(this.#folder));
    const lock = connect(this.#fileOf(this.#name, 'lock'), false);
    try {
      lock.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
      this.#lock = lock;
    } finally {
      if (!this.#lock) lock.close();
    }
  }

  /** The notes of the other mounts of this file system, by their names. It removes what dead mounts have left. */
  #livingOthers(): Map<string, string> {
    const notes = new Map<string, string>();
    const names = new Set(ifPresent(() => readdirSync(this.#folder))?.map((file) => parse(file).name));
    names.delete(this.#name);
    for (const name of names) {
      const note = ifPresent(() => readFileSync(this.#fileOf(name, 'note'), 'utf8'));
      if (note === undefined) continue;
      const lock = this.#fileOf(name, 'lock');
      const isDead = attempt(() => peek(lock, 'schema_version')) || !existsSync(lock);
      if (isDead) attempt(() => this.#remove(name));
      else if (name.startsWith(this.#prefix)) notes.set(name, note);
    }
    return notes;
  }

  #remove(name: string): void {
    for (const kind of KINDS) rmSync(this.#fileOf(name, kind), { force: true });
  }
}
