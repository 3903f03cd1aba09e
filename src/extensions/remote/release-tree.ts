// A release in the form that `reconcile` compares.
import type { FileNode } from '../../common/folders/reconcile.js';
import { eachExtent, type Entry, findPiece, inPack, type Tree } from '../../engine.js';
import type { Piece, Release, Span } from './format/release.js';

export interface PublishedFile extends FileNode {
  /** Its size and hash. */
  readonly content: string;
  readonly size: number;
  readonly spans: readonly Span[];
  /** Its release's, which the spans point into. */
  readonly pieces: readonly Piece[];
}

export type PublishedNode = PublishedFile | { readonly kind: 'folder'; readonly children: PublishedTree };
export type PublishedTree = Map<string, PublishedNode>;

export function contentOf(size: number, hash: string): string {
  return `${size} ${hash}`;
}

export function treeOf({ entries, pieces }: Release): PublishedTree {
  const top: PublishedTree = new Map();
  const folders = new Map([['', top]]);
  for (const entry of entries) {
    const slash = entry.path.lastIndexOf('/');
    const parent = folders.get(entry.path.slice(0, slash)) as PublishedTree;
    const name = entry.path.slice(slash + 1);
    if (entry.type === 'file') {
      const { size, spans } = entry;
      parent.set(name, { kind: 'file', content: contentOf(size, entry.content), size, spans, pieces });
    } else {
      const children: PublishedTree = new Map();
      parent.set(name, { kind: 'folder', children });
      folders.set(entry.path, children);
    }
  }
  return top;
}

/** The top folder is at the empty path. */
export function nodeAt(tree: PublishedTree, path: string): PublishedNode | undefined {
  let node: PublishedNode | undefined = { kind: 'folder', children: tree };
  for (const name of path.split('/').slice(1)) node = node?.kind === 'folder' ? node.children.get(name) : undefined;
  return node;
}

export function asFile(node: PublishedNode | undefined): PublishedFile | undefined {
  return node?.kind === 'file' ? node : undefined;
}

export function childrenOf(node: PublishedNode | undefined): PublishedTree | undefined {
  return node?.kind === 'folder' ? node.children : undefined;
}

export function pieceOf({ pieces }: PublishedFile, { piece }: Span): Piece {
  return pieces[piece] as Piece;
}

/** Names some bytes, whichever release or pack has them. */
export function addressOf(hash: string | undefined, { offset, length }: Pick<Span, 'offset' | 'length'>): string {
  return `${hash} ${offset} ${length}`;
}

function addressesOf(file: PublishedFile): string {
  return file.spans.map((span) => addressOf(pieceOf(file, span).hash, span)).join();
}

/** Whether a stored file points at the very spans of a published one. That shows it unedited, without a read. */
export function pointsAt(rows: Tree, { contents, size }: Entry, file: PublishedFile): boolean {
  if (size !== file.size) return false;
  const addresses: string[] = [];
  eachExtent(contents, (extent) =>
    addresses.push(addressOf(findPiece(rows, inPack(extent)?.source ?? 0)?.hash, extent)),
  );
  return addresses.join() === addressesOf(file);
}

/** Two releases without the files that have the same contents in the same pieces, and the folders that this empties. */
export function withoutCommon(before: PublishedTree, after: PublishedTree): [PublishedTree, PublishedTree] {
  const [restBefore, restAfter] = [new Map(before), new Map(after)];
  for (const [name, was] of before) {
    const now = after.get(name);
    let isCommon = false;
    if (was.kind === 'file' && now?.kind === 'file') {
      isCommon = was.content === now.content && addressesOf(was) === addressesOf(now);
    } else if (was.kind === 'folder' && now?.kind === 'folder') {
      const [inBefore, inAfter] = withoutCommon(was.children, now.children);
      restBefore.set(name, { kind: 'folder', children: inBefore });
      restAfter.set(name, { kind: 'folder', children: inAfter });
      isCommon = !inBefore.size && !inAfter.size;
    }
    if (isCommon) for (const rest of [restBefore, restAfter]) rest.delete(name);
  }
  return [restBefore, restAfter];
}
