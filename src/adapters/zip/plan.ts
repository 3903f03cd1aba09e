import type { EntryType } from '../../index.js';
import type { Job } from '../transfer/job.js';
import { foldersAbove, passes } from '../transfer/paths.js';
import type { Tree } from '../transfer/write-tree.js';
import { checkReadable, readContents } from './contents.js';
import { checkEntryCount, readDirectory, type ZipRecord } from './directory.js';
import { DOS_DIRECTORY, DOS_READ_ONLY, HOST_MACOS, HOST_UNIX, TYPE_BITS, TYPE_MASK } from './format.js';
import { type NameDecoder, pathOf } from './names.js';
import type { ArchiveReader } from './source.js';

export interface PlanOptions {
  filter?: (path: string) => boolean;
  keepMacMetadata?: boolean;
  maxBytes: number;
  maxEntries: number;
  onWarning: (message: string) => void;
}

interface Entry {
  type: EntryType;
  /** Missing for a folder that only its contents imply. */
  record?: ZipRecord;
}

const LONGEST_TARGET = 4095;

/** Works out the tree that an archive holds, and refuses all that can be refused without reading its files. */
export async function planTree(
  archive: ArchiveReader,
  names: NameDecoder,
  job: Job,
  options: PlanOptions,
): Promise<Tree> {
  const tree: Tree = { folders: [], links: [], files: [] };
  let bytes = 0;
  for (const [path, { type, record }] of await listEntries(archive, names, job, options)) {
    const metadata = { path, mtime: record?.mtime, mode: record && modeOf(record, type) };
    if (!record || type === 'directory') {
      tree.folders.push(metadata);
      continue;
    }
    checkReadable(record, path, job);
    bytes += record.size;
    if (bytes > options.maxBytes) {
      const reason = `the archive unpacks to more than ${options.maxBytes} bytes; raise maxBytes to allow it`;
      throw job.error('EFBIG', reason);
    }
    const read = (): AsyncIterable<Uint8Array> => readContents(archive, record, path, job);
    if (type === 'file') tree.files.push({ ...metadata, size: record.size, read });
    else {
      if (record.size > LONGEST_TARGET) throw job.error('ENAMETOOLONG', `the target of the link '${path}' is too long`);
      const target: number[] = [];
      for await (const chunk of read()) target.push(...chunk);
      tree.links.push({ ...metadata, target: names.decode(Uint8Array.from(target), record) });
      await job.pause();
    }
  }
  return tree;
}

/** The entries by path, each after the folders above it. */
async function listEntries(
  archive: ArchiveReader,
  names: NameDecoder,
  job: Job,
  { filter, keepMacMetadata, maxEntries, onWarning }: PlanOptions,
): Promise<Map<string, Entry>> {
  const entries = new Map<string, Entry>();
  const add = (path: string, entry: Entry): void => {
    const earlier = entries.get(path);
    if (earlier && (earlier.type === 'directory') !== (entry.type === 'directory')) {
      throw job.error('EBADMSG', `the archive has '${path}' both as a folder and as a file or link`);
    }
    if (earlier && entry.type !== 'directory') {
      if (String(earlier.record?.rawName) !== String(entry.record?.rawName)) {
        throw job.error('EBADMSG', `two different names in the archive would both become '${path}'`);
      }
      // Tools that can only append update a file this way.
      onWarning(`The archive has '${path}' more than once. The last one was taken.`);
    }
    if (!earlier || entry.record) entries.set(path, entry);
    checkEntryCount(entries.size, maxEntries, job);
  };

  for (const record of await readDirectory(archive, job, maxEntries)) {
    const name = names.nameOf(record);
    const { path, endsInSlash } = pathOf(name, record, job);
    const type = endsInSlash ? 'directory' : typeOf(record);
    if (!path && type !== 'directory') throw job.error('EBADMSG', 'the archive has a file without a name');
    const isMacMetadata = path.split('/').includes('__MACOSX');
    if (!path || (isMacMetadata && !keepMacMetadata) || !passes(filter, path)) continue;

    const parent = path.slice(0, Math.max(path.lastIndexOf('/'), 0));
    if (entries.get(parent)?.type !== 'directory') {
      for (const folder of foldersAbove(path)) add(folder, { type: 'directory' });
    }
    add(path, { type, record });
    await job.pause();
  }
  return entries;
}

function unixModeOf({ host, attributes }: ZipRecord): number {
  return host === HOST_UNIX || host === HOST_MACOS ? attributes >>> 16 : 0;
}

function typeOf(record: ZipRecord): EntryType {
  const bits = unixModeOf(record) & TYPE_MASK;
  if (bits === TYPE_BITS.symlink) return 'symlink';
  const saysFolder = bits ? bits === TYPE_BITS.directory : record.attributes & DOS_DIRECTORY;
  return saysFolder && !record.size ? 'directory' : 'file';
}

function modeOf(record: ZipRecord, type: EntryType): number | undefined {
  const mode = unixModeOf(record);
  if (type === 'symlink') return undefined;
  // Some libraries give every entry a file's mode, which would lock a folder.
  if (type === 'directory') return (mode & TYPE_MASK) === TYPE_BITS.directory ? mode & 0o777 : undefined;
  if (mode) return mode & 0o777;
  return record.attributes & DOS_READ_ONLY ? 0o444 : undefined;
}
