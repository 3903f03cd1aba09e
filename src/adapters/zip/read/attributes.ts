import type { EntryType } from '../../../index.js';
import { DOS_DIRECTORY, DOS_READ_ONLY, HOST_MACOS, HOST_UNIX, TYPE_BITS, TYPE_MASK } from '../format.js';
import { quote, type Warnings } from '../warnings.js';
import type { ZipRecord } from './records.js';

/** What the owner needs in order to read a tree and to remove it. */
const LEAST_MODES = { file: 0o400, directory: 0o700 };

function unixModeOf({ host, attributes }: ZipRecord): number {
  return host === HOST_UNIX || host === HOST_MACOS ? attributes >>> 16 : 0;
}

/** The type of an entry whose name does not end in a slash. */
export function typeOf(record: ZipRecord): EntryType {
  const bits = unixModeOf(record) & TYPE_MASK;
  // A link cannot be empty. unzip makes an empty file too.
  if (bits === TYPE_BITS.symlink) return record.size ? 'symlink' : 'file';
  const saysFolder = bits ? bits === TYPE_BITS.directory : record.attributes & DOS_DIRECTORY;
  return saysFolder && !(record.size && record.compressedSize) ? 'directory' : 'file';
}

/** The permissions to give an entry, or undefined for the usual ones. */
export function modeOf(record: ZipRecord, type: EntryType, path: string, warnings: Warnings): number | undefined {
  if (type === 'symlink') return undefined;
  const mode = unixModeOf(record);
  // Some libraries give every entry a file's mode, which says nothing about a folder.
  if (type === 'directory' && (mode & TYPE_MASK) !== TYPE_BITS.directory) return undefined;
  if (!mode) return record.attributes & DOS_READ_ONLY ? 0o444 : undefined;
  if (~mode & LEAST_MODES[type]) {
    const problem = `The archive has permissions that lock the owner out, first for ${quote(path)}.`;
    warnings.sayOnce('mode', `${problem} They were widened, so that all can be read and removed.`);
  }
  return mode & 0o777 ? (mode & 0o777) | LEAST_MODES[type] : undefined;
}
