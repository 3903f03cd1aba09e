import { restate } from '../../../common/fs-error.js';
import { FileSystem } from '../../../core/file-system.js';
import { rememberMounted } from '../../../core/mounted.js';
import { Root } from '../../../core/tree/root.js';
import { Quota } from '../../../core/views/quota.js';
import { View } from '../../../core/views/view.js';
import { readTimeout } from '../protocol/options.js';
import { Link } from './link.js';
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
  const link = new Link(port, readTimeout(OPERATION, port, options));
  const welcome = await link.request({ type: 'hello' }).catch((error: unknown) => {
    throw restate(error, OPERATION);
  });
  const { readOnly, quota, maxEntries } = welcome.value;
  const volume = new RemoteVolume(link, welcome);
  const root = new Root();
  // The host enforces these. Knowing them lets a synchronous call fail at once.
  const limit = { bytes: quota ?? Infinity, entries: maxEntries ?? Infinity };
  const view = new View({ workspace: volume, root, readOnly, quotas: [new Quota(volume.editor, root, limit)] });
  link.onClosed = (): void => view.close();
  const fs = FileSystem.over(view);
  rememberMounted(fs);
  return fs;
}
