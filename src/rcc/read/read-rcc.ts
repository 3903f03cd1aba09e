import type { Bytes } from '../../common/bytes.js';
import { restate } from '../../common/fs-error.js';
import { readOptions } from '../../common/options.js';
import { Bundle, bundleBytes, isReachable, type BundleNode, type RccOptions } from './bundle.js';
import type { LocaleNumbering } from '../locales.js';
import { READ } from '../options.js';

const COMPRESSIONS = ['none', 'zlib', 'zstd'] as const;

/** How `readRcc` reads. */
export interface ReadRccOptions extends RccOptions {
  /** Hears of guessed locale numbers and of entries that were left out. The default is `console.warn`. */
  onWarning?: (message: string) => void;
}

/** A folder in a bundle. */
export interface RccDirectory {
  type: 'directory';
  /** Starts with `/`. No name in it is empty, `.` or `..`, or holds a NUL. */
  path: string;
  /** Null if the bundle does not say. */
  lastModified: Date | null;
}

/** One locale variant of a file in a bundle. */
export interface RccFile extends Omit<RccDirectory, 'type'> {
  type: 'file';
  /** `C` without a `lang`, else such as `de` or `de_CH`. Empty if the stored numbers are no known locale's. */
  locale: string;
  compression: 'none' | 'zlib' | 'zstd';
  /** The uncompressed size that the bundle declares; -1 if that is unreadable. */
  size: number;
  /** The payload as it is stored: a view of the bundle. */
  data: Bytes;
  /** A copy of the uncompressed contents. Throws if they are damaged or past `limits.maxFileSize`. */
  read(): Bytes;
}

/** A file or a folder in a bundle. */
export type RccEntry = RccFile | RccDirectory;

/** What `readRcc` found. */
export interface RccContents {
  formatVersion: number;
  /** The numbering that the locales were read with. */
  localeNumbering: LocaleNumbering;
  /** All but the root, each folder before what is in it. Of two files with one path and locale, Qt reads the first. */
  entries: RccEntry[];
}

/** Checks a binary bundle, which may be gzipped, and lists it. No file is decompressed until it is read. */
export function readRcc(data: ArrayBuffer | ArrayBufferView, options: ReadRccOptions = {}): RccContents {
  options = readOptions({ operation: 'readRcc' }, options, READ);
  const { onWarning = (message) => console.warn(`qvfs: ${message}`) } = options;
  let bundle: Bundle;
  try {
    bundle = new Bundle(bundleBytes(data), options);
  } catch (error) {
    throw restate(error, 'readRcc');
  }
  if (bundle.warning) onWarning(bundle.warning);

  const entries: RccEntry[] = [];
  const unreachable: string[] = [];
  const folders: [BundleNode, string][] = [[bundle.root, '']];
  for (const [folder, parent] of folders) {
    for (const node of bundle.childrenOf(folder)) {
      const path = `${parent}/${node.name}`;
      if (!isReachable(node.name)) unreachable.push(path);
      else {
        entries.push(entryOf(node, path));
        if (node.type === 'directory') folders.push([node, path]);
      }
    }
  }
  if (unreachable.length) {
    const others = unreachable.length > 1 ? ` and ${unreachable.length - 1} more` : '';
    onWarning(`left out ${JSON.stringify(unreachable[0])}${others}: a name cannot be empty, . or .., or hold / or NUL`);
  }
  return { formatVersion: bundle.version, localeNumbering: bundle.numbering, entries };
}

function entryOf(node: BundleNode, path: string): RccEntry {
  const { bundle, type, locale } = node;
  const time = bundle.timeOf(node);
  const lastModified = time ? new Date(time) : null;
  if (type === 'directory') return { type, path, lastModified };
  const read = (): Bytes => {
    try {
      return node.compression ? bundle.read(node) : bundle.stored(node).slice();
    } catch (error) {
      throw restate(error, 'read', path);
    }
  };
  const compression = COMPRESSIONS[node.compression]!;
  return { type, path, lastModified, locale, compression, size: bundle.sizeOf(node), data: bundle.stored(node), read };
}
