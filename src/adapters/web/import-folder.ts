import { readBlob } from '../../common/blobs.js';
import { readOptions } from '../../common/options.js';
import type { FileSystem } from '../../index.js';
import { Job } from '../transfer/job.js';
import { IMPORT } from '../transfer/options.js';
import { type ImportOptions, type ImportResult, type Tree, TreeWriter } from '../transfer/write-tree.js';
import type { Instance } from './instance.js';
import { type Found, listBelow, topOf } from './list-source.js';

type FolderItem = Instance<'File'> | Instance<'FileSystemHandle'>;

/** What a drop, an `<input type="file">` or a file picker gives. */
export type FolderSource = Instance<'DataTransfer'> | Instance<'FileList'> | FolderItem | Iterable<FolderItem>;

const STEP = 1 << 22;

/**
 * Copies dropped or picked files and folders, each under its own name, into the folder at `path`, which is made if
 * missing. It is all or nothing. In a `drop` listener, call it before any `await`.
 */
export async function importFolder(
  fs: FileSystem,
  source: FolderSource,
  path: string,
  options: ImportOptions = {},
): Promise<ImportResult> {
  options = readOptions({ operation: 'importFolder', path }, options, IMPORT);
  const job = new Job('importFolder', path, options);
  const tree = toTree(await listBelow(topOf(source, job), job), job);
  return fs.transaction(async (tx) => {
    const writer = new TreeWriter(tx, job, options);
    await writer.writeNames(tree);
    return writer.writeContents(tree);
  });
}

function toTree(found: Found[], job: Job): Tree {
  const tree: Tree = { folders: [], links: [], files: [] };
  const seen = new Map<string, Found>();
  for (const { path, file } of found) {
    // A script can give a File any name.
    if (path.split('/').some((name) => name === '' || name === '.' || name === '..')) {
      throw job.error('EINVAL', `'${path}' is not a usable name`);
    }
    const earlier = seen.get(path);
    if (earlier && (file ?? earlier.file)) throw job.error('EEXIST', `two of the items are named '${path}'`);
    seen.set(path, { path, file });
    if (file) tree.files.push({ path, size: file.size, mtime: file.lastModified, read: () => read(file, path, job) });
    else if (!earlier) tree.folders.push({ path });
  }
  return tree;
}

async function* read(file: File, path: string, job: Job): AsyncGenerator<Uint8Array> {
  try {
    for (let start = 0; start < file.size; start += STEP) {
      yield new Uint8Array(await readBlob(file.slice(start, start + STEP)));
    }
  } catch (error) {
    throw job.explain(error, `read '${path}'`);
  }
}
