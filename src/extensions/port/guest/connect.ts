import { restate } from '../../../common/fs-error.js';
import { FileSystem, Quota, rememberMounted, Root, View } from '../../../engine.js';
import { readTimeout } from '../protocol/options.js';
import { HostConnection } from './host-connection.js';
import { RemoteVolume } from './remote-volume.js';

const OPERATION = 'connectFileSystem';

export interface ConnectOptions {
  /**
   * How long the host may give no sign of life while a call waits, in milliseconds. After that, calls reject with
   * `ETIMEDOUT` and the file system closes. Default 15,000.
   */
  timeout?: number;
}

/**
 * Gives the file system that `shareFileSystem` serves on the other end of `port`. It fetches all names and metadata,
 * and no contents. It needs no storage of its own, so it works in an `<iframe sandbox>`.
 */
export async function connectFileSystem(
  port: InstanceType<typeof MessagePort>,
  options: ConnectOptions = {},
): Promise<FileSystem> {
  const host = new HostConnection(port, readTimeout(OPERATION, port, options));
  const welcome = await host.request({ type: 'hello' }).catch((error: unknown) => {
    throw restate(error, OPERATION);
  });
  const { readOnly, quota, maxEntries } = welcome.value;
  const volume = new RemoteVolume(host, welcome);
  const root = new Root();
  // The host enforces these. Knowing them lets a synchronous call fail at once.
  const limit = { bytes: quota ?? Infinity, entries: maxEntries ?? Infinity };
  const view = new View({ workspace: volume, root, readOnly, quotas: [new Quota(volume.editor, root, limit)] });
  host.onClosed = (): void => view.close();
  const fs = FileSystem.over(view);
  rememberMounted(fs);
  return fs;
}
