import { FsError } from '../../common/fs-error.js';
import { joinPath } from '../../common/paths.js';
import type { FileSystem } from '../../index.js';
import { codeOf } from './errors.js';
import { nodeOperations } from './node-operations.js';
import type { PathNode } from './nodes.js';
import { type MountType, type Runtime, TYPE_BITS } from './runtime.js';
import { streamOperations } from './stream-operations.js';

/** The `FS` object of an Emscripten program, such as `pyodide.FS` or `Module.FS`. */
export interface EmscriptenFS {
  mount(type: never, options: never, mountPoint: string): unknown;
}

/**
 * Makes `fs` a folder of an Emscripten program, and creates that mount point if it is missing. Nothing is copied: each
 * side sees the other's changes at once. The program reads synchronously, so mount `fs` with `syncReads`, in a worker.
 * `FS.unmount(mountPoint)` undoes it.
 */
export function mountInEmscripten(FS: EmscriptenFS, fs: FileSystem, mountPoint: string): void {
  const runtime = FS as unknown as Runtime;
  const refusal = (code: FsError['code'], reason?: string, cause?: unknown): FsError =>
    new FsError(code, 'mountInEmscripten', typeof mountPoint === 'string' ? mountPoint : '', { reason, cause });

  if (typeof runtime?.createNode !== 'function') {
    throw refusal('EINVAL', "expected the program's FS object: link it with -sEXPORTED_RUNTIME_METHODS=FS, no WasmFS");
  }
  if (typeof fs?.tryLstat !== 'function') throw refusal('EINVAL', 'expected a FileSystem, such as `await mount()`');
  if (typeof mountPoint !== 'string' || !mountPoint) throw refusal('EINVAL', 'the mount point must be a path');
  if (fs.closed) throw refusal('EBADF', 'the file system is closed');

  const path = mountPoint.startsWith('/') ? mountPoint : joinPath(runtime.cwd(), mountPoint);
  try {
    runtime.mkdirTree(path);
    runtime.mount(mountType(runtime, fs), {}, path);
  } catch (error) {
    const code = codeOf(error);
    if (!code) throw error;
    throw refusal(code, code === 'EBUSY' ? 'something is mounted there already' : undefined, error);
  }
}

function mountType(runtime: Runtime, fs: FileSystem): MountType {
  return {
    mount() {
      // This node lasts, so a mode on it would go stale. It allows everything, and `fs` checks the real one.
      const root = runtime.createNode(null, '/', TYPE_BITS.directory | 0o777, 0) as PathNode;
      root.path = '/';
      root.node_ops = nodeOperations(runtime, fs);
      root.stream_ops = streamOperations(runtime, fs);
      return root;
    },

    /** Nothing needs it, but a program written for IDBFS calls it to know that its files are stored. */
    syncfs(_mount, populate, done) {
      (populate ? fs.refresh() : fs.flush()).then(() => done(null), done);
    },
  };
}
