import { FsError } from '../common/fs-error.js';
import { FileSystem } from './file-system.js';
import type { View } from './views/view.js';

/** What is behind a file system that a caller has passed. */
export function viewOf(fs: FileSystem, operation: string): View {
  if (fs instanceof FileSystem) return FileSystem.viewOf(fs);
  throw new FsError('EINVAL', operation, '', { reason: 'fs must be a FileSystem' });
}
