import { FsError } from '../../common/fs-error.js';
import { type Call, type Downloads, MAX_REQUESTS } from '../../engine.js';
import { checkSignal } from './options.js';
import { select } from './selection.js';
import type { DownloadOptions } from './types.js';

/** Some are being stored while the requests of others are under way. */
const LANES = MAX_REQUESTS + 2;

/** Goes on until nothing is missing, since an update may bring other pieces meanwhile. */
export async function download(
  downloads: Downloads,
  refreshed: () => Promise<Call>,
  paths: readonly string[],
  { onProgress, signal }: DownloadOptions,
): Promise<void> {
  let failure: Failure | undefined;
  for (let reported: number | undefined; ;) {
    const call = await refreshed();
    checkSignal(call, signal);
    const { here, total, missing } = select(call, paths);
    // A piece that no file needs any more may well be gone from the server.
    if (failure && (missing.has(failure.id) || !(failure.error instanceof FsError))) throw failure.error;
    const report = (loaded: number): void => onProgress?.({ loaded: (reported = loaded), total });
    if (here !== reported) report(here);
    if (!missing.size) return;
    let loaded = here;
    failure = await eachUntilFailure([...missing.keys()], signal, async (id, stop) => {
      await downloads.download(id, stop);
      if (!stop.aborted) report((loaded += missing.get(id) as number));
    });
  }
}

interface Failure {
  readonly id: number;
  readonly error: unknown;
}

/** The first failure stops the rest. An abort ends it at once, though a request that a read has made may go on. */
async function eachUntilFailure(
  ids: readonly number[],
  signal: AbortSignal | undefined,
  work: (id: number, stop: AbortSignal) => Promise<void>,
): Promise<Failure | undefined> {
  const controller = new AbortController();
  const stop = (): void => controller.abort();
  const stopped = new Promise((resolve) => controller.signal.addEventListener('abort', resolve));
  let failure: Failure | undefined;
  let next = 0;
  const lane = async (): Promise<void> => {
    for (let id; !controller.signal.aborted && (id = ids[next++]);) {
      try {
        await work(id, controller.signal);
      } catch (error) {
        failure ??= { id, error };
        stop();
      }
    }
  };
  signal?.addEventListener('abort', stop);
  if (!signal?.aborted) await Promise.race([stopped, Promise.all(Array.from({ length: LANES }, lane))]);
  signal?.removeEventListener('abort', stop);
  return failure;
}
