import { FsError } from '../../common/fs-error.js';
import type { FileSystem } from '../../index.js';
import type { DescriptorCalls } from './calls/descriptor-calls.js';
import { translate } from './errors.js';
import type { Descriptors } from './objects/open-file.js';
import type { PathCalls } from './calls/path-calls.js';

/** What the promise and callback calls of one `createNodeFs` stand on. */
export interface Context {
  readonly fs: FileSystem;
  readonly files: Descriptors;
  readonly sync: PathCalls & DescriptorCalls;
}

/** Runs synchronous calls as one change, and resolves when it is stored. */
export async function store<T>(fs: FileSystem, syscall: string, changes: () => T): Promise<T> {
  try {
    return await fs.atomic(changes);
  } catch (error) {
    if (!(error instanceof FsError)) throw error;
    throw translate(error, syscall, error.path, error.destination);
  }
}
