import { joinPath } from '../../common/paths.js';
import type { FileSystem, Stat } from '../../index.js';
import type { OpenFile } from './open-file.js';
import { type Node, type Runtime, TYPE_BITS, TYPE_MASK } from './runtime.js';

/**
 * A node of ours. Emscripten answers from its name cache without asking the file system, and would miss changes made
 * from outside. So no node stays in that cache: each is made for one call, or for one `open` and its duplicates.
 */
export interface PathNode extends Node {
  /** Where it was found in the mounted file system. It has no links in it. */
  path: string;
  /** It is a file that this call has made. Emscripten has yet to open it and to give it its mode. */
  isNew?: boolean;
  openFile?: OpenFile;
  /** An open folder, as it was when it was opened. */
  openFolder?: Stat;
}

export function isOfType({ mode }: { mode: number }, type: Stat['type']): boolean {
  return (mode & TYPE_MASK) === TYPE_BITS[type];
}

export function modeOf({ type, mode }: Stat): number {
  return TYPE_BITS[type] | mode;
}

/**
 * Emscripten looks at every name on a path, and C libraries at every file that they open. With `lstat`, each of those
 * looks would move the next write's time on, and so ahead of the clock. It is called only for its error.
 */
export function describe(fs: FileSystem, path: string): Stat {
  return fs.peek(path) ?? fs.lstat(path);
}

export function childNode(runtime: Runtime, folder: PathNode, name: string, stat: Stat): PathNode {
  const node = runtime.createNode(folder, name, modeOf(stat), 0) as PathNode;
  runtime.destroyNode(node);
  node.id = stat.id;
  node.path = joinPath(folder.path, name);
  node.node_ops = folder.node_ops;
  node.stream_ops = folder.stream_ops;
  // Emscripten notes an inner mount on the node that it covers, and that node is gone.
  const { mountpoint, mounts } = folder.mount;
  node.mounted = mounts.find((inner) => inner.mountpoint === mountpoint + node.path);
  return node;
}

/** A copy for one `open` to keep its state on. The root's node, and one that JavaScript holds, can be opened twice. */
export function openedNode(node: PathNode, opened: Pick<PathNode, 'openFile' | 'openFolder'>): PathNode {
  const copy = Object.create(Object.getPrototypeOf(node) as object) as PathNode;
  return Object.assign(copy, node, { isNew: false }, opened);
}
