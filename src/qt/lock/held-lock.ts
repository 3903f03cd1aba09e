import type { FileSystem } from '../../core/file-system.js';
import { LOCK_BIRTHTIME } from '../../core/tree/lock-files.js';
import { viewOf } from '../../core/view-of.js';
import { FsError } from '../../common/fs-error.js';
import { inBackground } from '../../common/pacing.js';
import { seesLifeSign, showLifeSign } from './life-sign.js';
import { randomLetters } from '../paths/unique-name.js';

export const DEFAULT_STALE_TIME = 30_000;
const RENEWALS_PER_TERM = 3;
const MIN_RENEWAL_INTERVAL = 20;
const MAX_RECORD_SIZE = 4096;

/** Who holds a lock. A browser has no process ids, so `pid` is a random number for each tab or worker. */
export interface LockInfo {
  pid: number;
  hostname: string;
  appname: string;
}

/** A lock file's lines: Qt's three, then the holder's life sign, if it has one, and how long a renewal lasts. */
interface LockRecord extends LockInfo {
  token: string;
  term: number;
}

let pid: number | undefined;

/** Behind a port the others may be of another origin, whose life signs would look like those of the dead. */
function sharesWebLocks(fs: FileSystem): boolean {
  return !viewOf(fs, 'lock').backend.isRemote;
}

export async function readRecord(fs: FileSystem, path: string): Promise<LockRecord> {
  const bytes = await fs.readFile(path, { end: MAX_RECORD_SIZE });
  const [id, appname = '', hostname = '', token = '', term] = new TextDecoder().decode(bytes).split(/\r?\n/);
  return { pid: Number(id) || 0, appname, hostname, token, term: Number(term) || 0 };
}

/**
 * Whether nobody holds the lock at `path`: there is no file, or its holder is gone. A life sign settles that.
 * Without one the file must have gone unrenewed for `staleTime`, and for the term that its holder went by.
 */
async function isFree(fs: FileSystem, path: string, staleTime: number): Promise<boolean> {
  const stat = fs.tryLstat(path);
  if (!stat) return true;
  if (stat.type !== 'file')
    throw new FsError('EEXIST', 'lock', path, { reason: 'the name is taken by a folder or link' });
  const { token, term } = await readRecord(fs, path);
  const alive = token && sharesWebLocks(fs) ? await seesLifeSign(token) : undefined;
  if (alive !== undefined) return !alive;
  return staleTime > 0 && Math.abs(Date.now() - stat.mtimeMs) > Math.max(staleTime, term);
}

/** Whether the holder's life sign can be seen. */
export async function isKnownAlive(fs: FileSystem, path: string): Promise<boolean> {
  const { token } = await readRecord(fs, path);
  return !!(token && sharesWebLocks(fs) && (await seesLifeSign(token)));
}

/** A lock file that is ours. Each step on it is a transaction, so none can touch a file that has changed hands. */
export class HeldLock {
  #active = true;
  readonly #timer: ReturnType<typeof setInterval>;

  private constructor(
    private readonly fs: FileSystem,
    private readonly path: string,
    private readonly id: number,
    private readonly endLifeSign: (() => void) | undefined,
    term: number,
  ) {
    const interval = Math.min(Math.max(term / RENEWALS_PER_TERM, MIN_RENEWAL_INTERVAL), DEFAULT_STALE_TIME);
    this.#timer = inBackground(setInterval(() => void this.#renew(), interval));
    fs.addEventListener('close', this.#end);
  }

  /** Undefined if someone else holds the lock. */
  static async take(fs: FileSystem, path: string, staleTime: number): Promise<HeldLock | undefined> {
    // Looking first spares storage a transaction for each turn of a long wait.
    await fs.refresh();
    if (!(await isFree(fs, path, staleTime).catch(() => true))) return undefined;
    const token = randomLetters(20);
    const term = staleTime > 0 ? staleTime : DEFAULT_STALE_TIME;
    const endLifeSign = sharesWebLocks(fs) ? await showLifeSign(token) : undefined;
    pid ??= 1 + Math.floor(Math.random() * 2 ** 30);
    const hostname = (globalThis.location as Location | undefined)?.hostname ?? '';
    const record = [pid, fs.name.replace(/[\r\n]/g, ' ').slice(0, 255), hostname, endLifeSign ? token : '', term, ''];
    let id: number | undefined;
    try {
      id = await fs.transaction(async (tx) => {
        if (!(await isFree(tx, path, staleTime))) return undefined;
        tx.remove(path, { force: true });
        tx.writeFileSync(path, record.join('\n'));
        tx.setTimes(path, { birthtime: LOCK_BIRTHTIME });
        return tx.stat(path).id;
      });
    } finally {
      if (id === undefined) endLifeSign?.();
    }
    return id === undefined ? undefined : new HeldLock(fs, path, id, endLifeSign, term);
  }

  /** False once it is closed, or the file was removed or taken over. */
  get held(): boolean {
    return this.#active && !this.fs.closed && this.fs.tryLstat(this.path)?.id === this.id;
  }

  async close(): Promise<void> {
    this.#active = false;
    try {
      await this.#ifOurs((tx) => tx.unlink(this.path));
    } finally {
      this.#end();
    }
  }

  async #renew(): Promise<void> {
    try {
      if (!(await this.#ifOurs((tx) => tx.setTimes(this.path, { mtime: Date.now() })))) this.#end();
    } catch {
      // Storage may be back for the next renewal, and the life sign holds meanwhile.
      if (this.fs.closed) this.#end();
    }
  }

  #ifOurs(change: (tx: FileSystem) => void): Promise<boolean> {
    return this.fs.transaction((tx) => {
      const isOurs = tx.tryLstat(this.path)?.id === this.id;
      if (isOurs) change(tx);
      return isOurs;
    });
  }

  readonly #end = (): void => {
    this.#active = false;
    clearInterval(this.#timer);
    this.endLifeSign?.();
    this.fs.removeEventListener('close', this.#end);
  };
}
