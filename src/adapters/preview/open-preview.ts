import { DISPOSE } from '../../common/dispose.js';
import { FsError } from '../../common/fs-error.js';
import { onlyIf, type OptionRules, readOptions, refusing } from '../../common/options.js';
import { checkTimeout, Timeout } from '../../common/timeout.js';
import { type Share, shareFileSystem } from '../../extensions/port/index.js';
import type { FileSystem } from '../../index.js';
import type { Instance } from '../web/instance.js';
import {
  DEFAULT_TIMEOUT_MS,
  type IdeMessage,
  readOrigins,
  REFUSALS,
  GREETING,
  type RelayMessage,
  relayUrl,
} from './protocol.js';

/** The options of {@link openPreview}. */
export interface OpenPreviewOptions {
  /** The frame to show it in. Its `src` is set, and its `sandbox` unless it has one. */
  frame: Instance<'HTMLIFrameElement'>;
  /** An origin that runs `servePreview`. Each shows one preview at a time, and of several the first free one is taken. */
  origin: string | readonly string[];
  /** How long an origin may take to get ready, in milliseconds. Default 15,000. */
  timeout?: number;
}

/** A folder that is being shown as a site. */
export interface Preview extends Disposable {
  /** Where the folder is served. */
  readonly origin: string;
  /** Loads the frame's present page again. */
  reload(): void;
  /** Empties the frame, revokes the access to the folder, and frees the origin. */
  close(): void;
}

const OPERATION = 'openPreview';

const OPTIONS: OptionRules<Required<OpenPreviewOptions>> = {
  defaults: { frame: undefined, origin: undefined, timeout: DEFAULT_TIMEOUT_MS },
  borrowed: {
    ...refusing('it shows all that is below the path', 'root', 'filter', 'exclude', 'ignore', 'include', 'paths'),
    ...refusing('give that to servePreview', 'fallback', 'headers'),
    ...refusing("set the frame's own attribute", 'sandbox'),
    ...refusing('call close()', 'signal'),
    readOnly: onlyIf(true, 'a preview never writes'),
  },
};

/** A page without its origin would miss the service worker. */
const NEEDED_TOKENS = ['allow-scripts', 'allow-same-origin'];
/** None of these lets a page navigate the IDE. */
const USUAL_TOKENS = ['allow-forms', 'allow-modals', 'allow-popups', 'allow-downloads'];

/**
 * Shows a folder as a site, in a frame on another origin. Its scripts run, and can read that folder and nothing else of
 * this page's. Every request sees the files as they are then.
 */
export async function openPreview(fs: FileSystem, path: string, options: OpenPreviewOptions): Promise<Preview> {
  const { frame, origin, timeout } = readOptions({ operation: OPERATION, path }, options, OPTIONS);
  if ((frame as Element | undefined)?.localName !== 'iframe') {
    throw new FsError('EINVAL', OPERATION, path, { reason: 'frame must be an <iframe>' });
  }
  const origins = readOrigins(OPERATION, 'origin', origin);
  checkTimeout(OPERATION, timeout);

  // All that the preview holds ends with this sandbox, and so with `fs` too.
  const folder = fs.sandbox(path, { readOnly: true });
  const close = (): void => void folder.close().catch(() => undefined);
  try {
    const relay = await firstFree(origins, (each) => startRelay(folder, each, timeout));
    if (!frame.hasAttribute('sandbox')) frame.sandbox.add(...USUAL_TOKENS);
    frame.sandbox.add(...NEEDED_TOKENS);
    frame.src = `${relay.origin}/`;
    folder.addEventListener('close', () => frame.src.startsWith(`${relay.origin}/`) && (frame.src = 'about:blank'));
    return {
      origin: relay.origin,
      reload: () => void (folder.closed || reload(frame, relay)),
      close,
      [DISPOSE]: close,
    };
  } catch (error) {
    close();
    throw error;
  }
}

interface Relay {
  readonly origin: string;
  readonly port: MessagePort;
}

async function firstFree(origins: readonly string[], start: (origin: string) => Promise<Relay>): Promise<Relay> {
  let refusal: unknown;
  for (const origin of origins) {
    try {
      return await start(origin);
    } catch (error) {
      if ((error as FsError).code !== 'EBUSY') throw error;
      refusal = error;
    }
  }
  throw refusal;
}

/** The previewed scripts share the relay's origin and can act in its name, so nothing that it sends is trusted. */
function startRelay(folder: FileSystem, origin: string, timeout: number): Promise<Relay> {
  const { port1: port, port2 } = new MessageChannel();
  const frame = document.createElement('iframe');
  frame.sandbox.add(...NEEDED_TOKENS);
  frame.src = relayUrl(origin);
  frame.addEventListener('load', () => frame.contentWindow?.postMessage(GREETING, origin, [port2]), { once: true });
  // In the head it is never drawn, and outlives whatever replaces the body.
  document.head.append(frame);

  return new Promise((resolve, reject) => {
    let share: Share | undefined;
    function end(code: FsError['code'], reason: string): void {
      timer.stop();
      port.close();
      frame.remove();
      reject(new FsError(code, OPERATION, '', { reason }));
    }
    const timer = new Timeout(timeout, () =>
      end('ETIMEDOUT', `${origin} has not answered for ${timeout} ms; its index.html must run servePreview`),
    );
    folder.addEventListener('close', () => end('EBADF', 'the file system is closed'));
    port.onmessage = ({ data, ports: [guest] }: MessageEvent<RelayMessage | null>): void => {
      if (data?.type === 'ready') {
        timer.stop();
        resolve({ origin, port });
      } else if (data?.type === 'refused' && REFUSALS.includes(data.code)) {
        end(data.code, `${origin} ${data.reason}`);
      } else if (data?.type === 'connect' && guest) {
        // No browser tells that it has stopped the worker which had the last one.
        share?.close();
        share = shareFileSystem(folder, guest);
      }
    };
  });
}

/** Only its own origin can reload a frame where it stands, and the relay finds none that is in a shadow root. */
function reload(frame: HTMLIFrameElement, { port }: Relay): void {
  const index = Array.from({ length: window.length }, (_, each) => window[each]).indexOf(frame.contentWindow as Window);
  if (index < 0) frame.setAttribute('src', frame.src);
  else port.postMessage({ type: 'reload', index } satisfies IdeMessage);
}
