import { Zip, ZipDeflate, ZipPassThrough } from 'fflate';
import { joinPath } from '../../common/paths.js';
import type { FileSystem, Stat } from '../../index.js';
import { Job, type TransferOptions } from '../transfer/job.js';
import { DOS_DIRECTORY, EXTRA, HOST_UNIX, TYPE_BITS } from './format.js';
import { clampToDos, timeFields } from './times.js';

/** The options of {@link exportZip}. */
export interface ExportZipOptions extends TransferOptions {
  /** From 0, which stores, to 9, which is smallest and slowest. Default 6. */
  level?: 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;
}

interface Member {
  path: string;
  stat: Stat;
}

/** Compressing this much takes a few milliseconds, so the page stays responsive. */
const STEP = 1 << 17;
const SMALL_FILE = 1 << 15;

/**
 * Streams a zip archive of what a folder holds, or of one file, as it is at the call.
 * Throws at once if the path leads nowhere. Read the stream to its end or cancel it, so that old contents can go.
 */
export function exportZip(
  fs: FileSystem,
  path: string,
  options: ExportZipOptions = {},
): ReadableStream<Uint8Array<ArrayBuffer>> {
  const job = new Job('exportZip', path, options);
  const { level = 6, signal } = options;
  if (!Number.isInteger(level) || level < 0 || level > 9) throw job.error('EINVAL', 'level must be from 0 to 9');

  const real = fs.realpath(path);
  const nameStart = fs.stat(real).type === 'directory' ? undefined : real.lastIndexOf('/') + 1;
  const snapshot = fs.snapshot(real.slice(0, nameStart));
  const top = nameStart === undefined ? undefined : real.slice(nameStart);
  const chunks = writeArchive(snapshot, top, job, { ...options, level });

  const release = async (): Promise<void> => {
    signal?.removeEventListener('abort', onAbort);
    await snapshot.close().catch(() => undefined); // It is read-only, so it has nothing to lose.
  };
  // The next read reports the abort, but there may never be one.
  const onAbort = (): void => void release();
  signal?.addEventListener('abort', onAbort);

  return new ReadableStream({
    async pull(controller): Promise<void> {
      try {
        job.checkSignal();
        const { done, value } = await chunks.next();
        if (!done) return controller.enqueue(value);
        await release();
        controller.close();
      } catch (error) {
        await release();
        job.checkSignal();
        throw error;
      }
    },
    cancel: release,
  });
}

async function* writeArchive(
  snapshot: FileSystem,
  top: string | undefined,
  job: Job,
  { filter, level }: ExportZipOptions,
): AsyncGenerator<Uint8Array<ArrayBuffer>, void> {
  const members = listMembers(snapshot, top === undefined ? namesIn(snapshot, '') : [top], filter);
  job.start(members.reduce((sum, { stat }) => sum + (stat.type === 'file' ? stat.size : 0), 0));

  const ready: Uint8Array<ArrayBuffer>[] = [];
  const zip = new Zip((error, chunk) => {
    if (error) throw job.explain(error, 'write the archive');
    if (chunk.length) ready.push(chunk);
  });

  for (const { path, stat } of members) {
    const entry = newEntry({ path, stat }, level);
    zip.add(entry);
    if (stat.type === 'file') {
      for (let start = 0; start === 0 || start < stat.size; start += STEP) {
        const chunk = await snapshot.readFile(path, { start, end: start + STEP });
        entry.push(chunk, start + STEP >= stat.size);
        job.advance(chunk.length, path);
        await job.pause();
        yield* ready.splice(0);
      }
    } else {
      entry.push(new TextEncoder().encode(stat.type === 'symlink' ? snapshot.readlink(path) : ''), true);
      await job.pause();
    }
  }
  zip.end();
  yield* ready;
}

/** The paths in a folder, last first, ready for a stack. */
function namesIn(fs: FileSystem, folder: string): string[] {
  const paths = fs.list(`/${folder}`).map(({ name }) => joinPath(folder, name));
  return paths.sort().reverse();
}

/** Each folder before its contents, and in order of name, so that equal trees give equal archives. */
function listMembers(fs: FileSystem, pending: string[], filter: TransferOptions['filter']): Member[] {
  const members: Member[] = [];
  for (let path = pending.pop(); path !== undefined; path = pending.pop()) {
    if (filter && !filter(path)) continue;
    const stat = fs.lstat(path);
    members.push({ path, stat });
    if (stat.type === 'directory') for (const child of namesIn(fs, path)) pending.push(child);
  }
  return members;
}

function newEntry({ path, stat }: Member, level: ExportZipOptions['level']): ZipDeflate | ZipPassThrough {
  const isFolder = stat.type === 'directory';
  const name = isFolder ? `${path}/` : path;
  // Folders and links are deflated too: readers that stream cannot find the end of a stored entry.
  // For a small file, setting up a large hash table would be most of the work.
  const entry = level ? new ZipDeflate(name, { level, mem: stat.size < SMALL_FILE ? 1 : 4 }) : new ZipPassThrough(name);
  entry.os = HOST_UNIX;
  entry.attrs = (((TYPE_BITS[stat.type] | stat.mode) << 16) | (isFolder ? DOS_DIRECTORY : 0)) >>> 0;
  entry.mtime = clampToDos(stat.mtimeMs);
  // The owner field names nobody. It tells importZip that a backslash is part of a name.
  entry.extra = { ...timeFields(stat.mtimeMs), [EXTRA.unixOwner]: new Uint8Array() };
  return entry;
}
