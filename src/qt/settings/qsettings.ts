import type { Bytes } from '../../common/bytes.js';
import { ASYNC_DISPOSE, DISPOSE } from '../../common/dispose.js';
import { FsError } from '../../common/fs-error.js';
import { contextOf, type QtContext } from '../binding/context.js';
import { Root, withConstants } from '../binding/with-constants.js';
import { convert, toInt } from './conversions.js';
import { copyOf, settingOf, type Setting, type SettingsValue } from './ini-values.js';
import type { KeyTree } from './key-tree.js';
import { SettingsFile } from './settings-file.js';
import {
  placeOf,
  setSettingsFolder,
  SettingsFormat,
  SettingsScope,
  type SettingsArguments,
  type SettingsPlace,
} from './settings-paths.js';

/** What `status()` returns. */
const SettingsStatus = {
  /** Nothing has gone wrong. */
  NoError: 0,
  /** A file could not be read or written, or no organization is named. */
  AccessError: 1,
  /** A file has a line that is no section, setting or comment. It is not written until that is mended. */
  FormatError: 2,
} as const;

/** One `beginGroup`, or one array. */
interface Section {
  readonly name: string;
  readonly isArray: boolean;
  /** Of the current item of an array, from 1; 0 before the first. */
  number: number;
  /** The highest `number`, for an array whose size `endArray` has to write. */
  size?: number;
}

const Base: typeof Root & typeof SettingsStatus & typeof SettingsFormat & typeof SettingsScope =
  /* @__PURE__ */ withConstants(Root, SettingsStatus, SettingsFormat, SettingsScope);

/** Tells the constructor that `load` is calling it, and will do the reading. */
let isLoading = false;

/** An app's settings, in INI files as Qt keeps them on Linux. Values are synchronous, and are stored by themselves. */
export class QSettings extends Base implements Disposable, AsyncDisposable {
  /** What `status()` returns. Each member is also on the class itself. */
  static readonly Status = SettingsStatus;
  /** Which suffix the file has. Each member is also on the class itself. */
  static readonly Format = SettingsFormat;
  /** Whose settings they are. Each member is also on the class itself. */
  static readonly Scope = SettingsScope;

  readonly #context: QtContext;
  readonly #place: SettingsPlace;
  /** The file that is written, and those that are only read. */
  readonly #file: SettingsFile;
  readonly #fallbacks: readonly SettingsFile[];
  readonly #sections: Section[] = [];
  #usesFallbacks = true;
  #isAtomicSyncRequired = true;
  #failure: FsError | undefined;

  /**
   * Reads the files at once. That works wherever `fs.readFileSync` does, and after `load` has read them in this tab.
   * Elsewhere it throws `EAGAIN`.
   */
  constructor(...args: SettingsArguments) {
    super();
    const readsNow = !isLoading;
    isLoading = false;
    this.#context = contextOf(new.target);
    this.#place = placeOf(this.#context, args);
    const files = this.#place.paths.map((path) => SettingsFile.at(this.#context, path));
    this.#file = files[0]!;
    this.#fallbacks = files.slice(1);
    this.#note(this.#place.failure);
    if (readsNow) for (const file of files) this.#note(file.readNow());
  }

  /** Takes the constructor's arguments, and works everywhere. A file that cannot be read shows in `status`. */
  static async load(...args: SettingsArguments): Promise<QSettings> {
    let settings;
    isLoading = true;
    try {
      // A static that is passed as a callback has no `this`.
      settings = new (this ?? QSettings)(...args);
    } finally {
      isLoading = false;
    }
    await settings.sync();
    return settings;
  }

  /** The `Format` of settings that are made without names. */
  static defaultFormat(): number {
    return contextOf(this).settingsFormat ?? SettingsFormat.NativeFormat;
  }

  /** Sets the `Format` of settings that are made without names. */
  static setDefaultFormat(format: number): void {
    contextOf(this).settingsFormat = format;
  }

  /** Sets the folder for a `Format` and `Scope`, in place of `~/.config` or `/etc/xdg`, for objects made from now on. */
  static setPath(format: number, scope: number, path: string): void {
    setSettingsFolder(contextOf(this), format, scope, path);
  }

  /** The absolute path of the file that is written. */
  fileName(): string {
    return this.#file.path;
  }

  /** The `Format`. */
  format(): number {
    return this.#place.format;
  }

  /** The `Scope`. */
  scope(): number {
    return this.#place.scope;
  }

  /** The organization that the files are named after. */
  organizationName(): string {
    return this.#place.organization;
  }

  /** The app that the files are named after. */
  applicationName(): string {
    return this.#place.application;
  }

  /** Whether the file may be written, or made. */
  isWritable(): boolean {
    return this.#file.isWritable();
  }

  /** The `Status` of this object's first failure. */
  status(): number {
    if (!this.#failure) return SettingsStatus.NoError;
    return this.#failure.code === 'EBADMSG' ? SettingsStatus.FormatError : SettingsStatus.AccessError;
  }

  /** The failure behind `status`; null if there has been none. */
  lastError(): FsError | null {
    return this.#failure ?? null;
  }

  /** Waits until the changes so far are in the file, and takes in those of other tabs. False if they are not. */
  async sync(): Promise<boolean> {
    const failures = await Promise.all([this.#file, ...this.#fallbacks].map((file) => file.sync()));
    for (const failure of failures) this.#note(failure);
    return !failures[0];
  }

  /** Whether the organization's file and the system's are read too. They are by default. */
  fallbacksEnabled(): boolean {
    return this.#usesFallbacks;
  }

  /** Chooses whether the organization's file and the system's are read too. */
  setFallbacksEnabled(enabled: boolean): void {
    this.#usesFallbacks = enabled;
  }

  /** What `setAtomicSyncRequired` was told; true by default. */
  isAtomicSyncRequired(): boolean {
    return this.#isAtomicSyncRequired;
  }

  /** Changes nothing else: a file is always written whole or not at all, even in a read-only folder. */
  setAtomicSyncRequired(required: boolean): void {
    this.#isAtomicSyncRequired = required;
  }

  /** A key's value as a string, or else `defaultValue`. */
  value<Default>(key: string, defaultValue: Default, type: StringConstructor): string | Default;
  /** A key's value as a number, which is 0 if it spells none, or else `defaultValue`. */
  value<Default>(key: string, defaultValue: Default, type: NumberConstructor): number | Default;
  /** A key's value as an exact integer, which is 0 if it spells none, or else `defaultValue`. */
  value<Default>(key: string, defaultValue: Default, type: BigIntConstructor): bigint | Default;
  /** Whether a key's value is other than empty, `0` and `false`, or else `defaultValue`. */
  value<Default>(key: string, defaultValue: Default, type: BooleanConstructor): boolean | Default;
  /** A key's value as a list, also if it has one item or none, or else `defaultValue`. */
  value<Default>(key: string, defaultValue: Default, type: ArrayConstructor): SettingsValue[] | Default;
  /** A key's value as bytes, or else `defaultValue`. */
  value<Default>(key: string, defaultValue: Default, type: Uint8ArrayConstructor): Bytes | Default;
  /** A key's value, or else `defaultValue`. As in Qt, a number or boolean that comes from the file is a string. */
  value<Default = null>(key: string, defaultValue?: Default): SettingsValue | Default;
  value(key: string, defaultValue: unknown = null, type?: unknown): unknown {
    const setting = this.#find(key);
    const value = copyOf(setting?.value ?? null);
    const converted = type === undefined ? value : convert(value, type);
    return setting ? converted : defaultValue;
  }

  /** Whether a key has a value. */
  contains(key: string): boolean {
    return !!this.#find(key);
  }

  /** Sets a key, in which `/` parts groups. Throws `EINVAL` for an empty key, or a value of another type. */
  setValue(key: string, value: SettingsValue): void {
    if (key === '') throw new FsError('EINVAL', 'setValue', this.fileName(), { reason: 'the key is empty' });
    this.#file.edit([this.#prefix() + cleanKey(key)], settingOf(value));
    this.#storeSoon();
  }

  /** Removes a key and all below it from the file that is written. An empty key stands for the current group. */
  remove(key: string): void {
    const whole = cleanKey(key) ? this.#prefix() + cleanKey(key) : this.group();
    if (!whole) return this.clear();
    const { keys } = this.#file;
    const below = keys.allKeys(`${whole}/`).map((rest) => `${whole}/${rest}`);
    this.#file.edit(keys.get(whole) ? [whole, ...below] : below);
    this.#storeSoon();
  }

  /** Removes all keys from the file that is written, whatever the current group. It also empties a damaged file. */
  clear(): void {
    this.#file.clear();
    this.#storeSoon();
  }

  /** The keys in and below the current group, sorted. */
  allKeys(): string[] {
    return this.#list((keys) => keys.allKeys(this.#prefix()));
  }

  /** The keys directly in the current group, sorted. */
  childKeys(): string[] {
    return this.#list((keys) => keys.childKeys(this.#prefix()));
  }

  /** The groups directly in the current group, sorted. */
  childGroups(): string[] {
    return this.#list((keys) => keys.childGroups(this.#prefix()));
  }

  /** What comes before every key that is given. */
  group(): string {
    return this.#prefix().slice(0, -1);
  }

  /** Goes into a group, until `endGroup`. */
  beginGroup(prefix: string): void {
    this.#sections.push({ name: cleanKey(prefix), isArray: false, number: 0 });
  }

  /** Leaves the latest group. */
  endGroup(): void {
    this.#sections.pop();
  }

  /** Goes into an array, until `endArray`, and tells its size. */
  beginReadArray(prefix: string): number {
    this.#sections.push({ name: cleanKey(prefix), isArray: true, number: 0 });
    return toInt(this.value('size'));
  }

  /** Goes into an array, until `endArray`. Without a size, the highest index that is set tells it. */
  beginWriteArray(prefix: string, size = -1): void {
    this.#sections.push({ name: cleanKey(prefix), isArray: true, number: 0, size: size < 0 ? 0 : undefined });
    if (size < 0) this.remove('size');
    else this.setValue('size', size);
  }

  /** Goes to an item of the current array, counted from 0. Throws `EINVAL` outside an array. */
  setArrayIndex(index: number): void {
    const array = this.#sections.at(-1);
    if (!array?.isArray || !Number.isInteger(index)) {
      const reason = 'it takes a whole number, after beginReadArray or beginWriteArray';
      throw new FsError('EINVAL', 'setArrayIndex', this.fileName(), { reason });
    }
    array.number = Math.max(index, 0) + 1;
    if (array.size !== undefined) array.size = Math.max(array.size, array.number);
  }

  /** Leaves the latest array. */
  endArray(): void {
    const array = this.#sections.pop();
    if (array?.size !== undefined) this.setValue(`${array.name}/size`, array.size);
  }

  /** Begins a `sync` at the end of a `using` block. */
  [DISPOSE](): void {
    void this.sync();
  }

  /** Waits for a `sync` at the end of an `await using` block. */
  async [ASYNC_DISPOSE](): Promise<void> {
    await this.sync();
  }

  #prefix(): string {
    return this.#sections.map(({ name, number }) => (name && `${name}/`) + (number ? `${number}/` : '')).join('');
  }

  #trees(): KeyTree[] {
    return [this.#file, ...(this.#usesFallbacks ? this.#fallbacks : [])].map(({ keys }) => keys);
  }

  #find(key: string): Setting | undefined {
    const whole = this.#prefix() + cleanKey(key);
    return this.#trees()
      .find((keys) => keys.get(whole))
      ?.get(whole);
  }

  #list(namesIn: (keys: KeyTree) => string[]): string[] {
    return [...new Set(this.#trees().flatMap(namesIn))].sort();
  }

  #storeSoon(): void {
    void this.#file.syncSoon().then((failure) => (this.#failure ??= failure));
  }

  #note(failure: FsError | undefined): void {
    if (!failure) return;
    this.#failure ??= failure;
    this.#context.lastError = failure;
  }
}

/** Without doubled slashes, or one at either end. */
function cleanKey(key: string): string {
  if (typeof key !== 'string')
    throw new FsError('EINVAL', 'QSettings', '', { reason: `a key is a string, not ${typeof key}` });
  return key.split('/').filter(Boolean).join('/');
}
