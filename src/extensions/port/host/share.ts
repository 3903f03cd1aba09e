import { DISPOSE } from '../../../common/dispose.js';
import type { FsError } from '../../../common/fs-error.js';
import { type FileSystem, viewOf } from '../../../engine.js';
import { readTimeout } from '../protocol/options.js';
import { Session } from './session.js';

export interface ShareOptions {
  /**
   * How long a guest may stay silent before its unfinished writes and the old contents that it holds are let go,
   * in milliseconds. Default 15,000.
   */
  timeout?: number;
}

/** The host's side of a connection. It fires `close` when it ends, whichever side ends it. */
export interface Share extends EventTarget, Disposable {
  readonly closed: boolean;
  /** The rule that the guest broke, if that is why it closed. */
  readonly error: FsError | undefined;
  /** Revokes the guest's access and closes the port. The file system that was shared stays open. */
  close(): void;
}

/**
 * Serves a file system, usually a sandbox, to whoever calls `connectFileSystem` on the other end of `port`.
 * The guest is not trusted: the root, `readOnly` and quotas of `fs` bind whatever it sends.
 */
export function shareFileSystem(
  fs: FileSystem,
  port: InstanceType<typeof MessagePort>,
  options: ShareOptions = {},
): Share {
  const operation = 'shareFileSystem';
  const view = viewOf(fs, operation);
  const timeout = readTimeout(operation, port, options);
  view.call(operation);
  let session: Session | undefined;
  const close = (): void => session?.close();
  const state = { closed: false, error: undefined as FsError | undefined, close, [DISPOSE]: close };
  const share = Object.assign(new EventTarget(), state);
  session = new Session(view, port, timeout, (error) => {
    session = undefined;
    Object.assign(share, { closed: true, error });
    queueMicrotask(() => share.dispatchEvent(new Event('close')));
  });
  return share;
}
