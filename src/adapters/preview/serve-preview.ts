import { FsError } from '../../common/fs-error.js';
import { type OptionRules, readOptions, refusing } from '../../common/options.js';
import { checkTimeout } from '../../common/timeout.js';
import type { ServeFilesOptions } from '../service-worker/index.js';
import { DEFAULT_TIMEOUT_MS, readOrigins } from './protocol.js';
import { runRelay } from './relay.js';
import { runWorker } from './worker.js';

/** The options of {@link servePreview}. */
export interface ServePreviewOptions extends Pick<ServeFilesOptions, 'index' | 'fallback' | 'headers'> {
  /** The origin of the IDE, or several. No other page can show files here. */
  ide: string | readonly string[];
  /** How long the IDE may give no sign of life while a request waits, in milliseconds. Default 15,000. */
  timeout?: number;
}

const OPERATION = 'servePreview';

const OPTIONS: OptionRules<ServePreviewOptions> = {
  defaults: {
    ide: undefined,
    index: 'index.html',
    fallback: undefined,
    headers: undefined,
    timeout: DEFAULT_TIMEOUT_MS,
  },
  borrowed: {
    ...refusing('it serves all of the folder that openPreview is given', 'root', 'prefix', 'filter', 'exclude'),
    ...refusing("set the frame's own attribute", 'sandbox'),
  },
};

/**
 * The other side of `openPreview`. Call it at once in a classic script that the `index.html` of the preview's origin
 * loads. That script then also runs as the origin's service worker.
 */
export function servePreview(options: ServePreviewOptions): void {
  const { ide, timeout, ...serving } = readOptions({ operation: OPERATION }, options, OPTIONS);
  const ides = readOrigins(OPERATION, 'ide', ide);
  checkTimeout(OPERATION, timeout);
  if (typeof document === 'undefined') return runWorker(serving, timeout);
  const script = (document.currentScript as HTMLScriptElement | null)?.src;
  if (!script)
    throw new FsError('EINVAL', OPERATION, '', { reason: 'it must run in a <script src> that is no module' });
  runRelay(ides, script);
}
