import { asBytes } from '../../../common/bytes.js';
import { MAX_PATH_BYTES } from '../../../common/path-limits.js';
import type { EntryType } from '../../../index.js';
import type { Job } from '../../transfer/job.js';
import { foldersAbove } from '../../transfer/paths.js';
import { quote, type Warnings } from '../warnings.js';
import { typeOf } from './attributes.js';
import { checkEntryCount } from './directory.js';
import { type NameDecoder, pathOf } from './names.js';
import type { ZipRecord } from './records.js';

export interface EntryOptions {
  keepMacMetadata?: boolean;
  maxEntries: number;
  warnings: Warnings;
}

export interface Entry {
  type: EntryType;
  /** Missing for a folder that only its contents imply. */
  record?: ZipRecord;
  /** Whether the encoding of its name was guessed. */
  isGuessed?: boolean;
}

/** The entries to import by path, each after the folders above it. */
export async function listEntries(
  records: ZipRecord[],
  names: NameDecoder,
  job: Job,
  { keepMacMetadata, maxEntries, warnings }: EntryOptions,
): Promise<Map<string, Entry>> {
  const entries = new Map<string, Entry>();
  const add = (path: string, entry: Entry): void => {
    const earlier = entries.get(path);
    entries.set(path, earlier ? choose(earlier, entry, path, job, warnings) : entry);
    checkEntryCount(entries.size, maxEntries, job);
  };

  for (const record of records) {
    await job.pause();
    const { text, isGuessed } = names.nameOf(record);
    const { path, endsInSlash } = pathOf(text, record, job, warnings);
    const type = endsInSlash ? 'directory' : typeOf(record);
    if (!path && type !== 'directory' && record.size) {
      throw job.error('EBADMSG', 'the archive has a file without a name');
    }
    const isMacMetadata = path.split('/').includes('__MACOSX');
    if (!path || (isMacMetadata && !keepMacMetadata) || !job.takesAllDownTo(path)) continue;
    // Below any destination, it has one more slash at least.
    if (asBytes(path).length >= MAX_PATH_BYTES) {
      throw job.error('ENAMETOOLONG', `the name ${quote(path)} is too long; leave it out with filter`);
    }
    if (type === 'directory' && record.size) {
      warnings.sayOnce('folder', `The archive gives contents to folders, first to ${quote(path)}. They were ignored.`);
    }

    const parent = path.slice(0, Math.max(path.lastIndexOf('/'), 0));
    if (entries.get(parent)?.type !== 'directory') {
      for (const folder of foldersAbove(path)) add(folder, { type: 'directory' });
    }
    add(path, { type, record, isGuessed });
  }
  return entries;
}

/** Which of two entries with one path to keep. */
function choose(earlier: Entry, later: Entry, path: string, job: Job, warnings: Warnings): Entry {
  if (earlier.type === 'directory' && later.type === 'directory') return later.record ? later : earlier;
  if (earlier.type === 'directory' || later.type === 'directory') {
    const [folder, other] = earlier.type === 'directory' ? [earlier, later] : [later, earlier];
    if (other.record?.size) {
      throw job.error('EBADMSG', `the archive has ${quote(path)} both as a folder and as a file or link`);
    }
    warnings.sayOnce('empty', `The archive lists folders as empty files, first ${quote(path)}. They became folders.`);
    return folder;
  }
  if (earlier.isGuessed !== later.isGuessed) {
    const advice = "say how its names are encoded, as in { encoding: 'cp437' }";
    throw job.error('EBADMSG', `two different names in the archive would both become ${quote(path)}; ${advice}`);
  }
  // Tools that can only append update a file this way.
  warnings.say(`The archive has ${quote(path)} more than once. The last one was taken.`);
  return later;
}
