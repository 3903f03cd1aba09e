import { FsError } from '../../common/fs-error.js';
import { joinPath } from '../../common/paths.js';
import type { FileSystem, Stat, Times } from '../../index.js';
import { ERRNO, errnoError, withErrno } from './errors.js';
import { programTarget, storedTarget } from './links.js';
import { childNode, describe, isOfType, modeOf, type PathNode } from './nodes.js';
import type { AttributeChanges, Attributes, NodeOperations, Runtime } from './runtime.js';

const PERMISSIONS = 0o7777;
const UMASK = 0o022;
const OWNER_BITS: Record<string, number> = { r: 0o400, w: 0o200, x: 0o100 };
const BLOCK_SIZE = 4096;
/** No look-up asks for this name. */
const NO_NAME = '\0';

/** The calls on names and metadata. */
export function nodeOperations(runtime: Runtime, fs: FileSystem): NodeOperations<PathNode> {
  let lastRenamed: PathNode | undefined;

  function find(folder: PathNode, name: string): PathNode {
    return childNode(runtime, folder, name, describe(fs, joinPath(folder.path, name)));
  }

  function statOf({ openFile, openFolder, path, mount }: PathNode): Stat {
    if (openFile) return openFile.handle.peek();
    if (openFolder && fs.peek(path)?.id !== openFolder.id) return openFolder;
    const stat = describe(fs, path);
    if (stat.type !== 'symlink') return stat;
    // Programs take a link's size as the room that its target needs.
    return { ...stat, size: new TextEncoder().encode(programTarget(fs, mount.mountpoint, path)).length };
  }

  function asNewFile(node: PathNode): PathNode {
    node.isNew = true;
    // `createLazyFile` makes a file and then sets this, as MEMFS has it. The stored file would stay empty.
    const refuseContents = (): never => {
      fs.unlink(node.path);
      const reason = 'a stored file cannot be lazy; fetch it and write it';
      throw Object.assign(new FsError('ENOTSUP', 'createLazyFile', node.path, { reason }), { errno: ERRNO.ENOTSUP });
    };
    return Object.defineProperty(node, 'contents', { set: refuseContents });
  }

  /** Emscripten puts a node into its name cache after a rename, even a failed one. There it must match nothing. */
  function keepOutOfCache(node: PathNode): void {
    if (lastRenamed) runtime.destroyNode(lastRenamed);
    node.name = NO_NAME;
    lastRenamed = node;
  }

  return withErrno<NodeOperations<PathNode>>(runtime, {
    getattr: (node) => attributesOf(node, statOf(node)),

    setattr(node, changes) {
      const { openFile, path } = node;
      const { mode, size } = changes;
      if (mode !== undefined) {
        if (isOfType(node, 'symlink')) throw errnoError(runtime, 'ENOTSUP');
        const permissions = mode & PERMISSIONS & ~(node.isNew ? UMASK : 0);
        node.isNew = false;
        if (openFile) openFile.handle.chmod(permissions);
        else fs.chmod(path, permissions);
        node.mode = (node.mode & ~PERMISSIONS) | permissions;
      }
      if (size !== undefined) {
        if (openFile) openFile.truncate(size);
        else fs.truncate(path, size);
      }
      const times = timesIn(changes);
      if (times) {
        if (openFile) openFile.handle.setTimes(times);
        else fs.setTimes(path, times, { followLinks: false });
      }
    },

    lookup(folder, name) {
      // Only a listing looks into an open folder. It skips a name that gives EINVAL, and would fail on ENOENT.
      if (folder.openFolder && !fs.peek(joinPath(folder.path, name))) throw errnoError(runtime, 'EINVAL');
      return find(folder, name);
    },

    mknod(folder, name, mode) {
      const path = joinPath(folder.path, name);
      const isFile = isOfType({ mode }, 'file');
      if (isFile) fs.open(path, { write: true, create: true, mode: mode & PERMISSIONS }).close();
      else if (isOfType({ mode }, 'directory')) fs.mkdir(path, { mode: mode & PERMISSIONS });
      else throw errnoError(runtime, 'EPERM');
      return isFile ? asNewFile(find(folder, name)) : find(folder, name);
    },

    rename(node, folder, name) {
      keepOutOfCache(node);
      fs.rename(node.path, joinPath(folder.path, name));
    },

    unlink: (folder, name) => fs.unlink(joinPath(folder.path, name)),
    rmdir: (folder, name) => fs.rmdir(joinPath(folder.path, name)),
    readdir: ({ path }) => ['.', '..', ...fs.list(path).map(({ name }) => name)],

    symlink(folder, name, target) {
      fs.symlink(storedTarget(folder.mount.mountpoint, target), joinPath(folder.path, name));
      return find(folder, name);
    },

    readlink: ({ mount, path }) => programTarget(fs, mount.mountpoint, path),

    qvfsRefusal(node, rights) {
      if (rights.includes('w') && fs.readOnly) return ERRNO.EROFS;
      // A descriptor keeps the rights that it was opened with.
      if (node.openFile) return 0;
      // The root's node lasts, so its mode would go stale.
      const { mode } = node === node.mount.root ? describe(fs, '/') : node;
      return [...rights].every((right) => mode & OWNER_BITS[right]!) ? 0 : ERRNO.EACCES;
    },
  });
}

function timesIn(changes: AttributeChanges): Times | undefined {
  const { atime, mtime, timestamp } = changes;
  // Emscripten 3 has one time for both. It comes with every other change too, and then only says when that was.
  if (timestamp !== undefined && Object.keys(changes).length === 1) return { atime: timestamp, mtime: timestamp };
  return atime == null && mtime == null ? undefined : { atime: atime ?? undefined, mtime: mtime ?? undefined };
}

function attributesOf({ mount, openFile }: PathNode, stat: Stat): Attributes {
  return {
    dev: mount.root.id,
    ino: stat.id,
    mode: modeOf(stat),
    nlink: openFile && openFile.handle.path === undefined ? 0 : 1,
    uid: 0,
    gid: 0,
    rdev: 0,
    size: stat.size,
    atime: new Date(stat.atimeMs),
    mtime: new Date(stat.mtimeMs),
    ctime: new Date(stat.ctimeMs),
    blksize: BLOCK_SIZE,
    // Counted in units of 512 bytes, whatever the block size.
    blocks: Math.ceil(stat.size / 512),
  };
}
