import type { Bytes } from '../../common/bytes.js';
import { ASYNC_DISPOSE } from '../../common/dispose.js';
import { onlyIf, type OptionRules, readOptions, refusing } from '../../common/options.js';
import type { FileSystem } from '../../index.js';
import { Job, type TransferOptions } from '../transfer/job.js';
import { TRANSFER } from '../transfer/options.js';
import { Warnings } from './warnings.js';
import { listMembers } from './write/members.js';
import { writeArchive } from './write/write-archive.js';

/** The options of {@link exportZip}. */
export interface ExportZipOptions extends TransferOptions {
  /** From 0, which stores, to 9, which is smallest and slowest. Default 6. */
  level?: 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;
  /** Hears of each name that had to change to fit into a zip. Default `console.warn`. */
  onWarning?: (message: string) => void;
}

const DEFAULT_LEVEL = 6;

const OPTIONS: OptionRules<ExportZipOptions> = {
  defaults: { ...TRANSFER.defaults, level: DEFAULT_LEVEL, onWarning: undefined },
  borrowed: {
    ...TRANSFER.borrowed,
    ...refusing('use level', 'compression', 'compressionLevel'),
    ...refusing('stop it from onProgress, with signal', 'maxBytes', 'maxEntries'),
    encoding: (name: string) => (/^utf-?8$/i.test(name) ? {} : 'names are written as UTF-8'),
    outsideLinks: onlyIf('keep', 'every link is exported'),
  },
};

/**
 * Streams a zip archive of what a folder holds, or of one file, as it is at the call. No mode keeps anything out.
 * Throws at once if the path leads nowhere. Read the stream to its end, cancel it or declare it with `await using`,
 * so that old contents can go.
 */
export function exportZip(
  fs: FileSystem,
  path: string,
  options: ExportZipOptions = {},
): ReadableStream<Bytes> & AsyncDisposable {
  options = readOptions({ operation: 'exportZip', path }, options, OPTIONS);
  const job = new Job('exportZip', path, options);
  const { level = DEFAULT_LEVEL, signal, onWarning } = options;
  if (!Number.isInteger(level) || level < 0 || level > 9) throw job.error('EINVAL', 'level must be from 0 to 9');

  const real = fs.realpath(path);
  const nameStart = fs.stat(real).type === 'directory' ? undefined : real.lastIndexOf('/') + 1;
  const snapshot = fs.snapshot(real.slice(0, nameStart), { force: true });
  const top = nameStart === undefined ? undefined : real.slice(nameStart);
  const chunks = (async function* (): AsyncGenerator<Bytes, void> {
    const members = await listMembers(snapshot, top, job, new Warnings(onWarning));
    yield* writeArchive(members, level, job);
  })();

  const close = async (): Promise<void> => {
    signal?.removeEventListener('abort', onAbort);
    await snapshot.close().catch(() => undefined); // It is read-only, so it has nothing to lose.
  };
  // The next read reports the abort, but there may never be one.
  const onAbort = (): void => void close();
  signal?.addEventListener('abort', onAbort);

  const stream = new ReadableStream<Bytes>({
    async pull(controller): Promise<void> {
      try {
        job.checkSignal();
        const { done, value } = await chunks.next();
        if (!done) return controller.enqueue(value);
        await close();
        controller.close();
      } catch (error) {
        await close();
        job.checkSignal();
        throw error;
      }
    },
    cancel: close,
  });
  return Object.assign(stream, { [ASYNC_DISPOSE]: close });
}
