import { ASYNC_DISPOSE, DISPOSE } from '../../../common/dispose.js';
import { refusal, typeRefusal } from '../errors/refusals.js';
import { inLaterTask } from '../host.js';
import { toCallback } from '../values/checks.js';
import type { Dirent } from './dirent.js';

/** Node's `fs.Dir`: the entries of a folder as they were when it was opened. */
export interface Dir extends AsyncIterable<Dirent>, Disposable, AsyncDisposable {
  /** The path that was opened. */
  readonly path: string;
  /** The next entry, or `null` after the last. */
  read(): Promise<Dirent | null>;
  read(callback: (error: Error | null, entry: Dirent | null) => void): void;
  /** The next entry, or `null` after the last. */
  readSync(): Dirent | null;
  /** Ends the listing. */
  close(): Promise<void>;
  close(callback: (error: Error | null) => void): void;
  /** Ends the listing. */
  closeSync(): void;
  /** Yields the remaining entries, then closes. */
  [Symbol.asyncIterator](): AsyncGenerator<Dirent, void>;
}

interface State {
  readonly path: string;
  /** `undefined` once closed. */
  entries: Iterator<Dirent, undefined> | undefined;
  unansweredReads: number;
}

/** A symbol, not private fields, so that the methods work through a `Proxy`. */
const STATE = Symbol('state');

function stateOf(dir: DirHandle): State {
  if (!dir[STATE]) throw typeRefusal('ERR_INVALID_THIS', 'Value of "this" must be of type Dir');
  return dir[STATE];
}

function remaining({ entries }: State): Iterator<Dirent, undefined> {
  if (!entries) throw refusal('ERR_DIR_CLOSED', 'Directory handle was closed');
  return entries;
}

function takeEntry(state: State): Dirent | null {
  return remaining(state).next().value ?? null;
}

function end(state: State): void {
  remaining(state);
  state.entries = undefined;
}

function whenIdle(state: State): State {
  remaining(state);
  if (state.unansweredReads === 0) return state;
  const message = 'Cannot do synchronous work on directory handle with concurrent asynchronous operations';
  throw refusal('ERR_DIR_CONCURRENT_OPERATION', message);
}

/** @internal */
export class DirHandle implements Dir {
  readonly [STATE]: State;

  constructor(path: string, entries?: Dirent[]) {
    if (!entries) throw typeRefusal('ERR_MISSING_ARGS', 'The "handle" argument must be specified');
    this[STATE] = { path, entries: entries.values(), unansweredReads: 0 };
  }

  get path(): string {
    return stateOf(this).path;
  }

  read(): Promise<Dirent | null>;
  read(callback: unknown): void;
  read(callback?: unknown): Promise<Dirent | null> | void {
    const state = stateOf(this);
    if (callback === undefined) {
      return (async () => {
        const entry = takeEntry(state);
        state.unansweredReads++;
        await Promise.resolve();
        state.unansweredReads--;
        return entry;
      })();
    }
    const answer = toCallback(callback, 'callback');
    const entry = takeEntry(state);
    state.unansweredReads++;
    inLaterTask(() => {
      state.unansweredReads--;
      answer(null, entry);
    });
  }

  readSync(): Dirent | null {
    return takeEntry(whenIdle(stateOf(this)));
  }

  close(): Promise<void>;
  close(callback: unknown): void;
  close(callback?: unknown): Promise<void> | void {
    const answer = callback === undefined ? undefined : toCallback(callback, 'callback');
    const closing = (async () => end(stateOf(this)))();
    if (!answer) return closing;
    closing.then(
      () => inLaterTask(() => answer(null)),
      (error: unknown) => inLaterTask(() => answer(error)),
    );
  }

  closeSync(): void {
    end(whenIdle(stateOf(this)));
  }

  async *entries(): AsyncGenerator<Dirent, void> {
    const state = stateOf(this);
    try {
      for (let entry = takeEntry(state); entry; entry = takeEntry(state)) yield entry;
    } finally {
      state.entries = undefined;
    }
  }

  [Symbol.asyncIterator](): AsyncGenerator<Dirent, void> {
    return this.entries();
  }

  [DISPOSE](): void {
    stateOf(this).entries = undefined;
  }

  async [ASYNC_DISPOSE](): Promise<void> {
    stateOf(this).entries = undefined;
  }
}
