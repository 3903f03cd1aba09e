import { DISPOSE } from '../../common/dispose.js';
import { FsError } from '../../common/fs-error.js';
import { onlyIf, type OptionRules, readOptions, refusing } from '../../common/options.js';
import { joinPath } from '../../common/paths.js';
import type { FileSystem } from '../../index.js';
import { codeOf } from './errors.js';
import { installHooks, isCalledBySyncfs } from './hooks.js';
import { nodeOperations } from './node-operations.js';
import type { PathNode } from './nodes.js';
import { type Mount, type MountType, type Runtime, TYPE_BITS } from './runtime.js';
import { streamOperations } from './stream-operations.js';

/** The `FS` object of an Emscripten program, such as `pyodide.FS` or `Module.FS`. */
export interface EmscriptenFS {
  mount(type: never, options: never, mountPoint: string): unknown;
}

/** A file system that is mounted in a program. */
export interface EmscriptenMount extends Disposable {
  /** Unmounts it, unless `FS.unmount` already has. The file system stays open. */
  close(): void;
}

/** It takes none, but Emscripten's own file systems do. */
const OPTIONS: OptionRules<object> = {
  defaults: {},
  borrowed: {
    ...refusing('mount a sandbox', 'root', 'maxBytes', 'maxEntries', 'quota'),
    readOnly: onlyIf(false, 'mount a read-only sandbox'),
  },
};

/**
 * Makes `fs` a folder of an Emscripten program, and creates that mount point if it is missing. Nothing is copied: each
 * side sees the other's changes at once. The program reads synchronously, so mount `fs` with `syncReads`, in a worker.
 */
export function mountInEmscripten(FS: EmscriptenFS, fs: FileSystem, mountPoint: string): EmscriptenMount;
export function mountInEmscripten(
  FS: EmscriptenFS,
  fs: FileSystem,
  mountPoint: string,
  options?: unknown,
): EmscriptenMount {
  const runtime = FS as unknown as Runtime;
  const refusal = (code: FsError['code'], reason?: string, cause?: unknown): FsError =>
    new FsError(code, 'mountInEmscripten', typeof mountPoint === 'string' ? mountPoint : '', { reason, cause });

  if (typeof runtime?.createNode !== 'function') {
    throw refusal('EINVAL', "expected the program's FS object: link it with -sEXPORTED_RUNTIME_METHODS=FS, no WasmFS");
  }
  if (typeof fs?.tryLstat !== 'function') throw refusal('EINVAL', 'expected a FileSystem, such as `await mount()`');
  if (typeof mountPoint !== 'string' || !mountPoint) throw refusal('EINVAL', 'the mount point must be a path');
  if (fs.closed) throw refusal('EBADF', 'the file system is closed');
  readOptions({ operation: 'mountInEmscripten', path: mountPoint }, options, OPTIONS);

  const path = mountPoint.startsWith('/') ? mountPoint : joinPath(runtime.cwd(), mountPoint);
  try {
    runtime.mkdirTree(path);
    installHooks(runtime);
    return closerOf(runtime, runtime.mount(mountType(runtime, fs), {}, path).mount);
  } catch (error) {
    const code = codeOf(error);
    if (!code) throw error;
    throw refusal(code, code === 'EBUSY' ? 'something is mounted there already' : undefined, error);
  }
}

function closerOf(runtime: Runtime, mount: Mount): EmscriptenMount {
  const close = (): void => {
    if (runtime.getMounts(runtime.root.mount).includes(mount)) runtime.unmount(mount.mountpoint);
  };
  return { close, [DISPOSE]: close };
}

/** `fsync` for a caller that does not say of which file. It gives the error, if there is one. */
function checkOpenFiles(runtime: Runtime, mount: Mount): unknown {
  try {
    for (const stream of runtime.streams) if (stream?.node.mount === mount) stream.node.stream_ops.fsync(stream);
    return null;
  } catch (error) {
    return error;
  }
}

function mountType(runtime: Runtime, fs: FileSystem): MountType {
  return {
    mount() {
      const root = runtime.createNode(null, '/', TYPE_BITS.directory | 0o777, 0) as PathNode;
      root.path = '/';
      root.node_ops = nodeOperations(runtime, fs);
      root.stream_ops = streamOperations(runtime, fs);
      return root;
    },

    /** Nothing needs it, but a program written for IDBFS calls it to know that its files are stored. */
    syncfs(mount, populate, done) {
      // Asyncify can pause a program only in the calls that its build lists, and any other pause crashes it.
      if (!isCalledBySyncfs()) return done(checkOpenFiles(runtime, mount));
      (populate ? fs.refresh() : fs.flush()).then(() => done(null), done);
    },
  };
}
