// Decides what two trees must do to agree again, from the last tree that they agreed on. It reads and changes nothing.

export interface FileNode {
  readonly kind: 'file';
  /** The same for the same contents, such as a hash. Undefined for contents that are known to be like no others. */
  readonly content: string | undefined;
}

export interface FolderNode<File> {
  readonly kind: 'folder';
  readonly children: Tree<File>;
}

/** What is left out or cannot be read. Nothing is decided at its path, and the folders above it stay. */
export const UNTOUCHABLE = { kind: 'untouchable' } as const;

export type TreeNode<File> = File | FolderNode<File> | typeof UNTOUCHABLE;

/** What is in a folder, by name. */
export type Tree<File> = ReadonlyMap<string, TreeNode<File>>;

/** The two sides are treated alike. A caller that goes one way passes over the decisions for the other. */
export type Party = 'ours' | 'theirs';

/** What one path holds on each side. */
interface Place<File> {
  /** From the top of the trees, with a leading slash. */
  readonly path: string;
  readonly ours: File | FolderNode<File> | undefined;
  readonly theirs: File | FolderNode<File> | undefined;
}

type Verdict =
  /** Both sides have made the same change, so only the agreed tree moves. */
  | { readonly action: 'agree' }
  /** They have made different changes, and neither is a removal. */
  | { readonly action: 'conflict' }
  /** A file that has not changed, or a folder that the decisions before have emptied. */
  | { readonly action: 'remove'; readonly side: Party }
  /**
   * `side` gets the other's file, in the place of nothing or of a file that has not changed, or it gets an empty folder.
   * With `undoesRemoval`, `side` had removed this path or a folder above it.
   */
  | { readonly action: 'copy'; readonly side: Party; readonly undoesRemoval: boolean };

export type Decision<File> = Place<File> & Verdict;

type Node = FileNode | FolderNode<FileNode>;

const NOTHING: Tree<never> = /* @__PURE__ */ new Map();

/**
 * One decision for each file and folder that needs one, and two where one takes the other's place. They come in an
 * order in which they can be carried out. With an empty `base`, nothing is removed or replaced.
 */
export function reconcile<File extends FileNode>(
  base: Tree<FileNode>,
  ours: Tree<File>,
  theirs: Tree<File>,
): Decision<File>[] {
  const decisions: Decision<File>[] = [];

  /** Tells whether the folder ends up empty on both sides. */
  function decideAll(folder: string, trees: [Tree<FileNode>, Tree<File>, Tree<File>], isInRemoved: boolean): boolean {
    const [inBase, inOurs, inTheirs] = trees;
    let endsEmpty = true;
    const visit = (name: string): void => {
      const [was, ours, theirs] = [inBase.get(name), inOurs.get(name), inTheirs.get(name)];
      const isGone =
        isTouchable(was) &&
        isTouchable(ours) &&
        isTouchable(theirs) &&
        decide({ path: `${folder}/${name}`, ours, theirs }, was, isInRemoved);
      endsEmpty &&= isGone;
    };
    for (const name of inOurs.keys()) visit(name);
    for (const name of inTheirs.keys()) if (!inOurs.has(name)) visit(name);
    for (const name of inBase.keys()) if (!inOurs.has(name) && !inTheirs.has(name)) visit(name);
    return endsEmpty;
  }

  /** Tells whether the path ends up on neither side. */
  function decide(place: Place<File>, was: Node | undefined, isInRemoved: boolean): boolean {
    const { path, ours, theirs } = place;
    const add = (verdict: Verdict): unknown => decisions.push({ path, ours, theirs, ...verdict });
    const decideBelow = (isRemoved: boolean): boolean =>
      decideAll(path, [childrenOf(was), childrenOf(ours), childrenOf(theirs)], isRemoved);

    if (isAlike(ours, theirs)) {
      if (!isAlike(was, ours)) add({ action: 'agree' });
      if (ours?.kind === 'folder') decideBelow(false);
      return !ours;
    }
    const side = sideThatYields(was, place);
    if (!side) {
      add({ action: 'conflict' });
      return false;
    }

    const other = side === 'ours' ? 'theirs' : 'ours';
    const [old, wanted] = [place[side], place[other]];
    const start = decisions.length;
    if (old?.kind === 'folder' && !decideBelow(true)) {
      // The other side has removed or replaced this folder, but something in it must stay.
      if (wanted) {
        decisions.length = start;
        add({ action: 'conflict' });
      } else if (decisions.slice(start).some(({ action }) => action === 'copy')) {
        decisions.splice(start, 0, { ...place, action: 'copy', side: other, undoesRemoval: true });
      }
      return false;
    }
    if (old && old.kind !== wanted?.kind) add({ action: 'remove', side });
    if (!wanted) return true;
    const undoesRemoval = isInRemoved || (!!was && !old);
    add({ action: 'copy', side, undoesRemoval });
    if (wanted.kind === 'folder') decideBelow(undoesRemoval);
    return false;
  }

  decideAll('', [base, ours, theirs], false);
  return decisions;
}

function isTouchable<File extends FileNode>(
  node: TreeNode<File> | undefined,
): node is File | FolderNode<File> | undefined {
  return node?.kind !== 'untouchable';
}

function childrenOf<File extends FileNode>(node: File | FolderNode<File> | undefined): Tree<File> {
  return node?.kind === 'folder' ? node.children : NOTHING;
}

/** Any two folders are alike: what is in them is decided path by path. */
function isAlike(a: Node | undefined, b: Node | undefined): boolean {
  if (a?.kind === 'file' && b?.kind === 'file') return a.content !== undefined && a.content === b.content;
  return a?.kind === b?.kind;
}

/** Of two sides that differ, the one that has not changed, or else the one whose change is a removal. */
function sideThatYields(was: Node | undefined, { ours, theirs }: Place<FileNode>): Party | undefined {
  if (isAlike(was, ours)) return 'ours';
  if (isAlike(was, theirs)) return 'theirs';
  return !ours ? 'ours' : !theirs ? 'theirs' : undefined;
}
