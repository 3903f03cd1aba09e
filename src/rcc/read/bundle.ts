import { asBytes, dataViewOf, isBinary, type Bytes } from '../../common/bytes.js';
import {
  COMPRESSION_FLAGS,
  FLAG_DIRECTORY,
  FLAG_ZLIB,
  FLAG_ZSTD,
  HEADER_FLAGS,
  HEADER_NAMES,
  HEADER_PAYLOADS,
  HEADER_TREE,
  HEADER_VERSION,
  headerSize,
  LANGUAGE_C,
  LENGTH_SIZE,
  MAGIC,
  NAME_TEXT,
  NEWEST_VERSION,
  NODE_CHILD_COUNT,
  NODE_FIRST_CHILD,
  NODE_FLAGS,
  NODE_LOCALE,
  NODE_NAME,
  NODE_PAYLOAD,
  NODE_TIME,
  nodeSize,
} from '../format.js';
import { gunzipIfNeeded, inflate } from './inflate.js';
import { checkLimit, limitsOf, refuse, type Limits, type RccLimits } from './limits.js';
import { guessNumbering, localeName, type LocaleNumbering } from '../locales.js';
import { describeWrongFile } from './wrong-file.js';
import { unzstd, zstdSize } from '../zstd/frame.js';

/** The latest time that a Date can hold. */
const MAX_TIME = 864e13;

// Qt's numbers for how a file is stored.
const NO_COMPRESSION = 0;
const ZLIB_COMPRESSION = 1;
const ZSTD_COMPRESSION = 2;

/** How to read a bundle. */
export interface RccOptions {
  /** Whose locale numbers the bundle uses. `auto`, the default, goes by the evidence, and else warns and takes `qt6`. */
  localeNumbering?: LocaleNumbering | 'auto';
  /** Raises or lowers the limits on what a bundle may ask for. */
  limits?: RccLimits;
}

/** A folder, or one locale variant of a file. It holds only what a listing needs: its bundle tells the rest. */
export interface BundleNode {
  readonly bundle: Bundle;
  readonly name: string;
  readonly type: 'file' | 'directory';
  /** `de_CH`, `de` for any territory, or `C`. Empty if the numbers are no locale's. */
  readonly locale: string;
  /** Qt's numbers: 0 for none, 1 for zlib, 2 for zstd. */
  readonly compression: number;
  /** Where the node's record is. */
  readonly at: number;
  /** Only of a folder that is not in the bundle, but leads to where it is mounted. */
  readonly children?: BundleNode[];
}

/** A folder whose children are still to be checked. */
type Folder = [at: number, pathLength: number];

/** Whether a path can lead to this name. rcc itself writes some that none can, and a hostile bundle may hold any. */
export function isReachable(name: string): boolean {
  return !/^\.{0,2}$|[/\0]/.test(name);
}

/** A bundle whose structure has been checked. It keeps the caller's bytes, and decodes a folder when it is asked to. */
export class Bundle {
  readonly version: number;
  readonly numbering: LocaleNumbering;
  /** Set if `auto` had nothing to go by. */
  readonly warning: string | undefined;
  readonly root: BundleNode;
  readonly #bytes: Bytes;
  readonly #view: DataView;
  readonly #limits: Limits;
  // Where the three sections start.
  readonly #tree: number;
  readonly #payloads: number;
  readonly #names: number;
  /** By position. rcc stores a name once, however many folders have it. */
  readonly #decodedNames = new Map<number, string>();

  constructor(data: Uint8Array, { localeNumbering = 'auto', limits }: RccOptions = {}) {
    if (!/^(auto|qt5|qt6)$/.test(localeNumbering)) refuse("localeNumbering must be 'auto', 'qt5' or 'qt6'", 'EINVAL');
    this.#limits = limitsOf(limits);
    const bytes = gunzipIfNeeded(data, this.#limits) as Bytes;
    const view = dataViewOf(bytes);
    this.#bytes = bytes;
    this.#view = view;
    if (bytes.length < HEADER_VERSION || view.getUint32(0) !== MAGIC) refuse(describeWrongFile(bytes));
    this.#need(headerSize(NEWEST_VERSION));
    const version = view.getUint32(HEADER_VERSION);
    if (version === 0) refuse('the bundle is damaged: its format version is 0');
    if (version > NEWEST_VERSION) refuse(`format version ${version} is newer than the supported 1 to 3`, 'ENOTSUP');
    if (version > 2 && view.getUint32(HEADER_FLAGS) & ~COMPRESSION_FLAGS) {
      refuse('the bundle has flags of a newer format', 'ENOTSUP');
    }
    this.version = version;
    this.#tree = view.getUint32(HEADER_TREE);
    this.#payloads = view.getUint32(HEADER_PAYLOADS);
    this.#names = view.getUint32(HEADER_NAMES);

    const [locales, flags] = this.#validate();
    const numbering =
      localeNumbering === 'auto'
        ? (markedNumbering(bytes) ?? guessNumbering(locales, version, flags))
        : localeNumbering;
    this.numbering = numbering ?? 'qt6';
    this.warning = numbering
      ? undefined
      : "the locale numbers could be Qt 5's or Qt 6's; assuming Qt 6. Set localeNumbering to 'qt5' or 'qt6'";
    this.root = this.#node(this.#tree, '');
  }

  /** A folder's nodes in stored order, locale variants and unreachable names included. None for a file. */
  childrenOf(node: BundleNode): BundleNode[] {
    return node.children ?? (node.type === 'file' ? [] : this.#decodeFolder(node.at));
  }

  /** Uncompressed, as declared; -1 if the declaration is unreadable, and 0 for a folder. */
  sizeOf({ type, at }: BundleNode): number {
    return type === 'file' ? this.#sizeAt(at, this.#view.getUint16(at + NODE_FLAGS)) : 0;
  }

  /** When its source was last changed, in milliseconds since 1970, if the bundle says. */
  timeOf({ at, children }: BundleNode): number | undefined {
    if (this.version < 2 || children) return undefined;
    const time = this.#view.getInt32(at + NODE_TIME) * 2 ** 32 + this.#view.getUint32(at + NODE_TIME + 4);
    return time && Math.abs(time) <= MAX_TIME ? time : undefined;
  }

  /** A view of a file's payload. */
  stored(file: BundleNode): Bytes {
    const start = this.#payloadOf(file.at);
    return this.#bytes.subarray(start, start + this.#view.getUint32(start - LENGTH_SIZE));
  }

  /** A file's contents: a view of the bundle, unless they were compressed. */
  read(file: BundleNode): Bytes {
    const stored = this.stored(file);
    if (file.compression === NO_COMPRESSION) return stored;
    const size = this.sizeOf(file);
    checkLimit(this.#limits, 'maxFileSize', size);
    try {
      if (file.compression === ZSTD_COMPRESSION) return unzstd(stored, size);
      return inflate(stored.subarray(LENGTH_SIZE), size);
    } catch (error) {
      return refuse(`the compressed data is damaged (${(error as Error).message})`);
    }
  }

  /** The checks for each node compare first and call this only to fail, which makes registering a quarter faster. */
  #need(end: number): void {
    const { length } = this.#bytes;
    if (end > length) refuse(`the bundle is cut off or damaged: it has ${length} bytes and needs at least ${end}`);
  }

  /** Visits each node once, so that nothing later can leave the bytes or go round in a circle. */
  #validate(): [locales: number[], flags: number] {
    const view = this.#view;
    const limits = this.#limits;
    const tree = this.#tree;
    const names = this.#names;
    const length = view.byteLength;
    const step = nodeSize(this.version);
    const locales = new Set<number>();
    const seen = new Uint8Array(length / step);
    let nodes = 0;
    let pathsLength = 0;
    let totalSize = 0;
    let allFlags = 0;

    this.#need(tree + step);
    if (!(view.getUint16(tree + NODE_FLAGS) & FLAG_DIRECTORY)) refuse('the bundle is damaged: its root is no folder');
    seen[0] = 1;
    const below: Folder[] = [[tree, 0]];
    // On its own, since the engine compiles a small function sooner than a long loop.
    const visit = (index: number, folderLength: number): void => {
      if (seen[index]) refuse('the bundle is damaged: its folders form a cycle or share entries');
      seen[index] = 1;
      const at = tree + index * step;
      const name = names + view.getUint32(at + NODE_NAME);
      const units = name + NAME_TEXT > length ? 0 : view.getUint16(name);
      const nameEnd = name + NAME_TEXT + 2 * units;
      if (nameEnd > length) this.#need(nameEnd);
      const pathLength = folderLength + 1 + units;
      pathsLength += pathLength;
      const flags = view.getUint16(at + NODE_FLAGS);
      allFlags |= flags;
      if (flags & FLAG_DIRECTORY) {
        below.push([at, pathLength]);
        return;
      }
      const size = this.#sizeAt(at, flags);
      // A file that is past its own limit is never decompressed, and so spoils no other.
      if (size > 0 && (size <= limits.maxFileSize || !flags)) totalSize += size;
      const locale = view.getUint32(at + NODE_LOCALE);
      if (locale > LANGUAGE_C) locales.add(locale);
    };
    for (let depth = 1; below.length; depth++) {
      below.splice(0).forEach(([folder, pathLength]) => {
        const count = view.getUint32(folder + NODE_CHILD_COUNT);
        const first = view.getUint32(folder + NODE_FIRST_CHILD);
        if (!count) return;
        this.#need(tree + (first + count) * step);
        nodes += count;
        checkLimit(limits, 'maxNodes', nodes);
        checkLimit(limits, 'maxDepth', depth);
        for (let index = first; index < first + count; index++) visit(index, pathLength);
      });
    }
    if (allFlags & ~(COMPRESSION_FLAGS | FLAG_DIRECTORY)) refuse('the bundle has flags of a newer format', 'ENOTSUP');
    checkLimit(limits, 'maxPathsLength', pathsLength);
    checkLimit(limits, 'maxTotalSize', totalSize);
    return [[...locales], allFlags];
  }

  /** Where the payload of the file at this node starts. */
  #payloadOf(at: number): number {
    return this.#payloads + this.#view.getUint32(at + NODE_PAYLOAD) + LENGTH_SIZE;
  }

  /** The uncompressed size of the file at this node. Also checks that its payload lies within the bundle. */
  #sizeAt(at: number, flags: number): number {
    const view = this.#view;
    const end = this.#bytes.length;
    const start = this.#payloadOf(at);
    const length = start > end ? 0 : view.getUint32(start - LENGTH_SIZE);
    if (start + length > end) this.#need(start + length);
    if (flags & FLAG_ZLIB) return length < LENGTH_SIZE ? -1 : view.getUint32(start);
    return flags & FLAG_ZSTD ? zstdSize(view, start, length) : length;
  }

  #decodeFolder(folder: number): BundleNode[] {
    const view = this.#view;
    const step = nodeSize(this.version);
    const nodes: BundleNode[] = [];
    let at = this.#tree + view.getUint32(folder + NODE_FIRST_CHILD) * step;
    for (let left = view.getUint32(folder + NODE_CHILD_COUNT); left > 0; left--, at += step) {
      const name = this.#names + view.getUint32(at + NODE_NAME);
      nodes.push(this.#node(at, this.#decodedNames.get(name) ?? this.#decodeName(name)));
    }
    return nodes;
  }

  /** Not with TextDecoder, which would replace a lone surrogate. */
  #decodeName(at: number): string {
    const view = this.#view;
    const units = new Array<number>(view.getUint16(at));
    for (let unit = 0; unit < units.length; unit++) units[unit] = view.getUint16(at + NAME_TEXT + 2 * unit);
    const name = String.fromCharCode(...units);
    this.#decodedNames.set(at, name);
    return name;
  }

  #node(at: number, name: string): BundleNode {
    const view = this.#view;
    const flags = view.getUint16(at + NODE_FLAGS);
    const isFile = !(flags & FLAG_DIRECTORY);
    return {
      bundle: this,
      name,
      type: isFile ? 'file' : 'directory',
      locale: isFile ? localeName(view.getUint32(at + NODE_LOCALE), this.numbering) : 'C',
      compression: isFile ? compressionOf(flags) : NO_COMPRESSION,
      at,
    };
  }
}

function compressionOf(flags: number): number {
  if (flags & FLAG_ZLIB) return ZLIB_COMPRESSION;
  return flags & FLAG_ZSTD ? ZSTD_COMPRESSION : NO_COMPRESSION;
}

/** `writeRcc` states the numbering after the tree, where Qt does not look. */
function markedNumbering(bytes: Uint8Array): LocaleNumbering | undefined {
  const ending = String.fromCharCode(...bytes.subarray(-'qvfs:qt6'.length));
  return /^qvfs:(qt[56])$/.exec(ending)?.[1] as LocaleNumbering | undefined;
}

export function bundleBytes(data: ArrayBuffer | ArrayBufferView): Uint8Array {
  return isBinary(data) ? asBytes(data) : refuse('a bundle must be given as bytes', 'EINVAL');
}
