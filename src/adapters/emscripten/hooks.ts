// Two things that a mount must know and Emscripten does not tell it. For other mounts, `FS` works as before.
import type { Runtime } from './runtime.js';

const hooked = new WeakSet<Runtime>();
let isInSyncfs = false;

export function installHooks(runtime: Runtime): void {
  if (hooked.has(runtime)) return;
  hooked.add(runtime);

  // Emscripten goes by the mode alone, and takes anyone's bits for the owner's. `access` asks nothing else.
  const byMode = runtime.nodePermissions.bind(runtime);
  runtime.nodePermissions = (node, rights) => node.node_ops.qvfsRefusal?.(node, rights) ?? byMode(node, rights);

  const syncfs = runtime.syncfs.bind(runtime);
  runtime.syncfs = (...args) => {
    const wasInSyncfs = isInSyncfs;
    isInSyncfs = true;
    try {
      syncfs(...args);
    } finally {
      isInSyncfs = wasInSyncfs;
    }
  };
}

/** Whether a mount's `syncfs` is being called by `FS.syncfs`, and not for `fsync` by a program built with Asyncify. */
export function isCalledBySyncfs(): boolean {
  return isInSyncfs;
}
