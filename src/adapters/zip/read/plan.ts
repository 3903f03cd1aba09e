import { concatenate } from '../../../common/bytes.js';
import { MAX_PATH_BYTES } from '../../../common/path-limits.js';
import type { Job } from '../../transfer/job.js';
import type { Tree } from '../../transfer/write-tree.js';
import type { ArchiveReader } from './archive-reader.js';
import { modeOf } from './attributes.js';
import { checkReadable, type Located, readContents } from './contents.js';
import { readDirectory } from './directory.js';
import { type EntryOptions, listEntries } from './entries.js';
import type { NameDecoder } from './names.js';

/** Works out the tree that an archive holds, and refuses all that can be refused without reading its files. */
export async function planTree(
  archive: ArchiveReader,
  names: NameDecoder,
  job: Job,
  options: EntryOptions & { maxBytes: number },
): Promise<Tree> {
  const { maxBytes, maxEntries, warnings } = options;
  const { records, contentsEnd } = await readDirectory(archive, job, maxEntries, warnings);
  const tree: Tree = { folders: [], links: [], files: [] };
  const toRead = [];
  for (const [path, { type, record }] of await listEntries(records, names, job, options)) {
    const metadata = { path, mtime: record?.mtime, mode: record && modeOf(record, type, path, warnings) };
    if (!record || type === 'directory') tree.folders.push(metadata);
    else toRead.push({ type, record, metadata });
  }

  // In the order of their contents, so that the archive is read once from start to end.
  toRead.sort((a, b) => a.record.offset - b.record.offset);
  let bytes = 0;
  for (const [index, { type, record, metadata }] of toRead.entries()) {
    const limit = Math.min(toRead[index + 1]?.record.offset ?? Infinity, contentsEnd);
    const located = { path: metadata.path, record, limit };
    checkReadable(located, job);
    bytes += record.size;
    if (bytes > maxBytes) {
      throw job.error('EFBIG', `the archive unpacks to more than ${maxBytes} bytes; raise maxBytes to allow it`);
    }
    if (type === 'file') {
      tree.files.push({ ...metadata, size: record.size, read: () => readContents(archive, located, job) });
    } else {
      tree.links.push({ ...metadata, target: names.decode(await readTarget(archive, located, job), record).text });
    }
  }
  return tree;
}

async function readTarget(archive: ArchiveReader, link: Located, job: Job): Promise<Uint8Array> {
  if (link.record.size > MAX_PATH_BYTES) {
    throw job.error('ENAMETOOLONG', `the target of the link '${link.path}' is too long`);
  }
  const chunks: Uint8Array[] = [];
  for await (const chunk of readContents(archive, link, job)) chunks.push(chunk);
  await job.pause();
  return concatenate(chunks);
}
