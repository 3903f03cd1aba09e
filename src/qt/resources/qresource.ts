import type { Bytes } from '../../common/bytes.js';
import type { FsError } from '../../common/fs-error.js';
import { Bundle, bundleBytes, type BundleNode, type RccOptions } from '../../rcc/read/bundle.js';
import { refuse } from '../../rcc/read/limits.js';
import { completeLocale, systemLocale } from '../../rcc/locales.js';
import type { LoadResourceOptions } from '../../resources/fetch-bundle.js';
import { cleanMapRoot } from '../../resources/resource-tree.js';
import { attemptAs } from '../binding/attempt.js';
import { contextOf, type QtContext } from '../binding/context.js';
import { loadResource, resourcesOf } from './load-resource.js';
import { readRccOptions, REGISTER } from './options.js';
import type { QLocale } from './qlocale.js';
import { Root, withConstants } from '../binding/with-constants.js';

/** How a file is stored in its bundle. */
const Compression = {
  /** `data` is the contents. */
  NoCompression: 0,
  /** `data` is what `qUncompress` takes. */
  ZlibCompression: 1,
  /** `data` is one Zstandard frame. */
  ZstdCompression: 2,
} as const;

const Base: typeof Root & typeof Compression = /* @__PURE__ */ withConstants(Root, Compression);

/** Direct, synchronous access to a file or folder in the registered bundles. */
export class QResource extends Base {
  /** How a file is stored in its bundle. Each member is also on the class itself. */
  static readonly Compression = Compression;

  readonly #context: QtContext;
  #name: string;
  /** Undefined for the browser's language. */
  #locale: string | undefined;
  #node: BundleNode | undefined;
  /** Where `#node` was found. */
  #path = '';

  /** Takes `:/a`, `:a`, `/a` or `a`. The path is looked up on first use, and again until it is found. */
  constructor(fileName = '', locale?: string | QLocale) {
    super();
    this.#context = contextOf(new.target);
    this.#name = fileName;
    this.#locale = locale?.toString() ?? this.#context.locale;
  }

  /**
   * Registers a bundle below `:/`, or below `mapRoot` there. A string that names an existing file is read; any other
   * string, or a URL, is fetched. After `false`, `lastError` says why; `loadResource` throws instead.
   */
  static async registerResource(source: string | URL, mapRoot = '', options?: LoadResourceOptions): Promise<boolean> {
    const failure = await loadResource.call(this, source, mapRoot, options).catch((error: FsError) => error);
    contextOf(this).lastError = failure ?? undefined;
    return !failure;
  }

  /** Registers a bundle that is at hand. The bytes are not copied, so leave them unchanged from now on. */
  static registerResourceData(data: ArrayBuffer | ArrayBufferView, mapRoot = '', options?: RccOptions): boolean {
    const context = contextOf(this);
    return attemptAs(context, 'registerResourceData', '', () => {
      const root = cleanMapRoot(mapRoot);
      const bundle = new Bundle(bundleBytes(data), readRccOptions('registerResourceData', options, REGISTER));
      resourcesOf(context).add(bundle, data, root);
    });
  }

  /** Undoes one `registerResource` with the same spelling and `mapRoot`. What is open or looked up keeps working. */
  static unregisterResource(source: string | URL, mapRoot = ''): boolean {
    return unregister(contextOf(this), String(source), mapRoot);
  }

  /** Undoes one `registerResourceData` with the very same object and `mapRoot`. */
  static unregisterResourceData(data: ArrayBuffer | ArrayBufferView, mapRoot = ''): boolean {
    return unregister(contextOf(this), data, mapRoot);
  }

  /**
   * Adds a place, starting with `/`, where relative names are looked for before those added earlier.
   * @deprecated Use `QDir.addSearchPath` with a prefix.
   */
  static addSearchPath(path: string): void {
    if (path[0] === '/') contextOf(this).resourceSearchPaths.unshift(path);
  }

  /**
   * The places where relative names are looked for, in that order.
   * @deprecated Use `QDir.searchPaths` with a prefix.
   */
  static searchPaths(): string[] {
    return [...contextOf(this).resourceSearchPaths];
  }

  /** Why the latest call that can fail did, on any Qt class or object; null if it succeeded. */
  static lastError(): FsError | null {
    return contextOf(this).lastError ?? null;
  }

  /** The same as `QResource.lastError()`. */
  lastError(): FsError | null {
    return this.#context.lastError ?? null;
  }

  /** The name as it was given. */
  fileName(): string {
    return this.#name === ':' ? ':/' : this.#name;
  }

  /** Names another resource. */
  setFileName(fileName: string): void {
    this.#name = fileName;
    this.#node = undefined;
  }

  /** The path, starting with `:`, at which the resource was found. */
  absoluteFilePath(): string {
    return this.#find() ? this.#path : this.fileName().replace(/^:?/, ':');
  }

  /** The name of the locale that chooses among a file's variants, completed: `de` gives `de_DE`. */
  locale(): string {
    return completeLocale(this.#locale ?? systemLocale());
  }

  /** Chooses the variant for another locale: the exact one, else its language's, else the one without `lang`. */
  setLocale(locale: string | QLocale): void {
    this.#locale = String(locale);
    this.#node = undefined;
  }

  /** Whether the resource exists in this locale. */
  isValid(): boolean {
    return !!this.#find();
  }

  /** Whether it is a folder. */
  isDir(): boolean {
    return this.#find()?.type === 'directory';
  }

  /** Whether it is a file. */
  isFile(): boolean {
    return this.#find()?.type === 'file';
  }

  /** The names in a folder, unsorted, including files that only other locales have. None for a file. */
  children(): string[] {
    return this.isDir() ? resourcesOf(this.#context).names(this.#path, this.#locale) : [];
  }

  /** How the file is stored: one of `QResource.Compression`. */
  compressionAlgorithm(): number {
    return this.#find()?.compression ?? Compression.NoCompression;
  }

  /**
   * Whether the file is stored compressed.
   * @deprecated Use `compressionAlgorithm`.
   */
  isCompressed(): boolean {
    return !!this.compressionAlgorithm();
  }

  /** The stored bytes, compressed or not, as a view of the bundle: do not change them. Null for anything but a file. */
  data(): Bytes | null {
    const node = this.#find();
    return node?.type === 'file' ? node.bundle.stored(node) : null;
  }

  /** The length of `data`. */
  size(): number {
    return this.data()?.length ?? 0;
  }

  /** The length that the bundle declares for the contents, without decompressing them; -1 if that is unreadable. */
  uncompressedSize(): number {
    const node = this.#find();
    return node?.bundle.sizeOf(node) ?? 0;
  }

  /** A copy of the contents. No bytes for a folder, a missing file or a damaged one; `lastError` then says which. */
  uncompressedData(): Bytes {
    const node = this.#find();
    let bytes: Bytes | undefined;
    attemptAs(this.#context, 'read', this.#name, () => {
      if (node?.type !== 'file') refuse(node ? 'is a directory' : 'no such resource', node ? 'EISDIR' : 'ENOENT');
      bytes = node.compression ? node.bundle.read(node) : node.bundle.stored(node).slice();
    });
    return bytes ?? new Uint8Array();
  }

  /** When the source file was last changed; null if the bundle does not say. */
  lastModified(): Date | null {
    const node = this.#find();
    const time = node?.bundle.timeOf(node);
    return time ? new Date(time) : null;
  }

  #find(): BundleNode | undefined {
    const resources = resourcesOf(this.#context);
    return (this.#node ??= resources.find(
      (this.#path = resources.absolutePath(this.#name, this.#locale)),
      this.#locale,
    ));
  }
}

function unregister(context: QtContext, source: unknown, mapRoot: string): boolean {
  return attemptAs(context, 'unregisterResource', typeof source === 'string' ? source : '', () => {
    if (!resourcesOf(context).remove(source, cleanMapRoot(mapRoot)))
      refuse('not registered with this mapRoot', 'ENOENT');
  });
}
