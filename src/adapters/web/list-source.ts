import { joinPath } from '../../common/paths.js';
import type { Job } from '../transfer/job.js';
import { foldersAbove } from '../transfer/paths.js';
import type { FolderSource } from './import-folder.js';

/** A file, or without one a folder. */
export interface Found {
  path: string;
  file?: File;
}

type Node = File | FileSystemHandle | FileSystemEntry;

/** The top of a source. It is synchronous, because the browser empties a `DataTransfer` once its event is over. */
export function topOf(source: FolderSource, job: Job): Node[] {
  const object = Object(source) as FolderSource;
  if ('items' in object) {
    // Files that a script or the clipboard put there have no entry.
    const nodes = [...object.items].flatMap((item) => item.webkitGetAsEntry() ?? item.getAsFile() ?? []);
    if (nodes.length) return nodes;
    throw job.error('EINVAL', 'no files were dropped, or the drop event was over before importFolder was called');
  }
  const nodes = Symbol.iterator in object ? [...object] : [object];
  if (nodes.every((node) => ['kind', 'lastModified'].some((key) => key in Object(node)))) return nodes;
  throw job.error('EINVAL', 'the source must be a DataTransfer, files or file system handles');
}

/** Everything at and below the nodes, each after the folders above it. */
export async function listBelow(top: Node[], job: Job): Promise<Found[]> {
  const found: Found[] = [];
  const visit = async (node: Node, parent: string): Promise<void> => {
    await job.pause();
    const path = ('webkitRelativePath' in node && node.webkitRelativePath) || joinPath(parent, node.name);
    // Only the root of the origin's private file system has no name.
    if (path && !job.takesAllDownTo(path)) return;
    const opened = await open(node).catch((error: unknown) => {
      throw job.explain(error, `read '${path}'`);
    });
    if (Array.isArray(opened)) {
      if (path) found.push({ path });
      for (const child of opened) await visit(child, path);
    } else {
      if (opened === node) for (const folder of foldersAbove(path)) found.push({ path: folder });
      found.push({ path, file: opened });
    }
  };
  for (const node of top) await visit(node, '');
  return found;
}

/** A file's contents or a folder's children. */
async function open(node: Node): Promise<File | Node[]> {
  if ('lastModified' in node) return node;
  const children: Node[] = [];
  if ('kind' in node) {
    if (node.kind === 'file') return (node as FileSystemFileHandle).getFile();
    for await (const child of (node as FileSystemDirectoryHandle).values()) children.push(child);
    return children;
  }
  if (node.isFile) return new Promise((resolve, reject) => (node as FileSystemFileEntry).file(resolve, reject));
  // A reader gives a hundred or so at a time.
  const reader = (node as FileSystemDirectoryEntry).createReader();
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (!batch.length) return children;
    for (const child of batch) children.push(child);
  }
}
