import { FsError } from '../../common/fs-error.js';
import { sleep } from '../../common/pacing.js';
import { fileSystemOf, type QtContext } from '../binding/context.js';
import { isResourcePath } from '../paths/paths.js';
import { parseIni, writeIni, type IniFile } from './ini-file.js';
import { parseSetting, type Setting } from './ini-values.js';
import { KeyTree } from './key-tree.js';
import { FileSource, resourceSource, type Merged, type SettingsSource, type Stored } from './settings-source.js';

/** One `setValue` or removal of a key. Each is an object of its own, so that a later one can be told from it. */
interface OwnEdit {
  readonly setting: Setting | undefined;
}

/** Between syncs that nobody asked for. While one's transaction is unstored, a leaving page cannot save later changes. */
const PAUSE_MS = 200;

/** By file system, or by context for resources, and then by path. */
const files = /* @__PURE__ */ new WeakMap<object, Map<string, SettingsFile>>();

/** One INI file as this tab sees it. As in Qt, all QSettings on the file share it, and see each other's changes at once. */
export class SettingsFile {
  /** What was stored when it was last read, with this tab's edits on top. */
  keys = new KeyTree();
  readonly #source: SettingsSource;
  /** As it was last read or written. While the file stays the same, values keep the types that they were set with. */
  #ini: IniFile = { spelling: '', settings: new Map() };
  /** Undefined until the file has been read. */
  #fingerprint: string | undefined;
  /** Those that are not known to be stored. */
  readonly #edits = new Map<string, OwnEdit>();
  /** Whether all of `#edits` are in pending files. If so they are taken from there, so that none is applied twice. */
  #arePending = true;
  #runningSync: Promise<unknown> | undefined;
  #nextSync: Promise<FsError | undefined> | undefined;
  #syncAfterPause: Promise<FsError | undefined> | undefined;
  #pauseEnd = 0;
  #hasWarned = false;

  private constructor(
    context: QtContext,
    readonly path: string,
  ) {
    this.#source = isResourcePath(path) ? resourceSource(context, path) : new FileSource(fileSystemOf(context), path);
  }

  /** `path` is absolute. */
  static at(context: QtContext, path: string): SettingsFile {
    const owner = isResourcePath(path) ? context : fileSystemOf(context);
    const byPath = files.get(owner) ?? files.set(owner, new Map()).get(owner)!;
    return byPath.get(path) ?? byPath.set(path, new SettingsFile(context, path)).get(path)!;
  }

  isWritable(): boolean {
    return this.#source.isWritable();
  }

  /** Sets keys, or without a setting removes them. Follow it with `syncSoon`. */
  edit(keys: readonly string[], setting?: Setting): void {
    if (!keys.length) return;
    for (const key of keys) {
      this.keys.set(key, setting);
      this.#edits.set(key, { setting });
    }
    this.#source.addPending(new Map(keys.map((key) => [key, setting?.spelling ?? null])));
  }

  /** Removes all keys, and with them the lines that could not be read. */
  clear(): void {
    if (this.#ini.damagedLine) this.#source.discard();
    this.edit(this.keys.allKeys(''));
  }

  /**
   * Reads the file now if it has changed, and tells what is wrong with it. Where that needs an `await`, a file that was read before is
   * brought up to date in the background, and any other throws `EAGAIN`.
   */
  readNow(): FsError | undefined {
    try {
      const fingerprint = this.#source.fingerprint();
      if (fingerprint !== this.#fingerprint) {
        this.#adopt(this.#source.readSync(), fingerprint);
        if (this.#source.hasPending()) void this.syncSoon();
      }
    } catch (error) {
      if (!(error instanceof FsError)) throw error;
      if (error.code !== 'EAGAIN') return error;
      if (this.#fingerprint === undefined) {
        const reason = 'the file cannot be read synchronously here; use await QSettings.load()';
        throw new FsError('EAGAIN', 'QSettings', this.path, { reason });
      }
      void this.syncSoon();
    }
    return this.#damage();
  }

  /** As `sync`, but a burst of calls gives one at once and then one after each pause. */
  syncSoon(): Promise<FsError | undefined> {
    const begin = (): Promise<FsError | undefined> => {
      const synced = this.sync();
      this.#pauseEnd = performance.now() + PAUSE_MS;
      return synced;
    };
    const wait = this.#pauseEnd - performance.now();
    if (this.#nextSync || wait <= 0) return this.#nextSync ?? begin();
    const later: Promise<FsError | undefined> = (this.#syncAfterPause ??= sleep(wait).then(() =>
      this.#syncAfterPause === later ? begin() : undefined,
    ));
    return later;
  }

  /** Stores the edits and reads the file again. Calls that are made before that begins share it. */
  sync(): Promise<FsError | undefined> {
    this.#pauseEnd = 0;
    this.#syncAfterPause = undefined;
    const run = async (): Promise<FsError | undefined> => {
      this.#runningSync = this.#nextSync;
      this.#nextSync = undefined;
      try {
        const failure = await this.#store().catch(asFsError);
        return (await this.#read().catch(asFsError)) ?? failure ?? this.#damage();
      } finally {
        this.#runningSync = undefined;
      }
    };
    return (this.#nextSync ??= Promise.resolve(this.#runningSync).then(run, run));
  }

  async #store(): Promise<undefined> {
    const begun = [...this.#edits];
    // A leaving page never gets past this. An unstored transaction would keep its later changes from being saved.
    if (!(await this.#source.flush())) this.#arePending = false;
    if (this.#edits.size || (this.#source.hasPending() && this.isWritable())) {
      const { file } = await this.#source.update((stored) => this.#merge(stored));
      this.#ini = file;
      for (const [key, edit] of begun) if (this.#edits.get(key) === edit) this.#edits.delete(key);
      this.#warnIfDamaged();
    }
    this.#arePending ||= !this.#edits.size;
  }

  /** Writing a damaged file would drop the lines that could not be read, so its edits stay pending. */
  #merge({ ini, pending }: Stored): Merged & { file: IniFile } {
    const old = this.#parse(ini);
    for (const [key, { setting }] of this.#arePending ? [] : this.#edits) pending.set(key, setting?.spelling ?? null);
    if (old.damagedLine) return { file: old, pending };

    const settings = new Map(old.settings);
    let hasChanged = false;
    for (const [key, spelling] of pending) {
      const own = this.#edits.get(key)?.setting;
      if (spelling !== null) settings.set(key, own?.spelling === spelling ? own : parseSetting(spelling));
      hasChanged = spelling !== null || settings.delete(key) || hasChanged;
    }
    if (!hasChanged) return { file: old };
    const file = writeIni(settings);
    return { file, ini: file.spelling };
  }

  async #read(): Promise<undefined> {
    const fingerprint = this.#source.fingerprint();
    this.#adopt(await this.#source.read(), fingerprint);
  }

  #adopt({ ini, pending }: Stored, fingerprint: string): void {
    this.#ini = this.#parse(ini);
    this.#fingerprint = fingerprint;
    this.keys = new KeyTree();
    for (const [key, setting] of this.#ini.settings) this.keys.set(key, setting);
    for (const [key, spelling] of pending) this.keys.set(key, spelling === null ? undefined : parseSetting(spelling));
    for (const [key, { setting }] of this.#edits) this.keys.set(key, setting);
  }

  #parse(spelling: string): IniFile {
    return spelling === this.#ini.spelling ? this.#ini : parseIni(spelling);
  }

  #damage(): FsError | undefined {
    const line = this.#ini.damagedLine;
    const reason = `line ${line} is no section, setting or comment; mend the file, remove it, or call clear()`;
    return line ? new FsError('EBADMSG', 'QSettings', this.path, { reason }) : undefined;
  }

  #warnIfDamaged(): void {
    const damage = this.#damage();
    if (!damage || this.#hasWarned) return;
    this.#hasWarned = true;
    console.warn('%s', `qvfs: changes to '${this.path}' are kept beside it, because ${damage.reason}`);
  }
}

function asFsError(error: unknown): FsError {
  if (error instanceof FsError) return error;
  throw error;
}
