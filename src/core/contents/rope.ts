import {
  beginAtSamePlace,
  type Extent,
  HOLE,
  inPack,
  joinExtents,
  sliceExtent,
  type StoredExtent,
  unstoredChunkOf,
} from './extent.js';

/**
 * A file's extents in order, as a balanced (AVL) tree that never changes. An edit makes a new rope that shares all but
 * a few nodes with the old one, so it costs the same in a file of any size, and the old one can be kept for free.
 */
export type Rope = Node | undefined;

type Node = Extent | Branch;

interface Branch {
  readonly left: Node;
  readonly right: Node;
  readonly length: number;
  readonly height: number;
  readonly extentCount: number;
}

/** Hears of a range in which two ropes differ. A side is undefined past the end of its rope. */
export type DifferenceVisitor = (position: number, was: Extent | undefined, now: Extent | undefined) => void;

export function isBranch(rope: Rope): rope is Branch {
  return rope !== undefined && 'left' in rope;
}

export function lengthOf(rope: Rope): number {
  return rope?.length ?? 0;
}

export function extentCountOf(rope: Rope): number {
  return isBranch(rope) ? rope.extentCount : rope ? 1 : 0;
}

export function ropeOf(extents: readonly Extent[], start = 0, end = extents.length): Rope {
  if (end - start <= 1) return start < end ? extents[start] : undefined;
  const middle = (start + end) >>> 1;
  return branch(ropeOf(extents, start, middle) as Node, ropeOf(extents, middle, end) as Node);
}

export function eachExtent(rope: Rope, visit: (extent: Extent) => void): void {
  if (isBranch(rope)) {
    eachExtent(rope.left, visit);
    eachExtent(rope.right, visit);
  } else if (rope) visit(rope);
}

export function extentsOf(rope: Rope): Extent[] {
  const extents: Extent[] = [];
  eachExtent(rope, (extent) => extents.push(extent));
  return extents;
}

export function firstExtentOf(rope: Rope): Extent | undefined {
  return isBranch(rope) ? firstExtentOf(rope.left) : rope;
}

/** How many of its bytes are in memory only. */
export function unstoredLengthOf(rope: Rope): number {
  if (isBranch(rope)) return unstoredLengthOf(rope.left) + unstoredLengthOf(rope.right);
  return rope && unstoredChunkOf(rope) ? rope.length : 0;
}

/** The part from `start` up to `end`, or as much of it as there is. */
export function sliceRope(rope: Rope, start: number, end: number): Rope {
  if (!rope || start >= end || start >= rope.length || end <= 0) return undefined;
  if (start <= 0 && end >= rope.length) return rope;
  if (!isBranch(rope)) return sliceExtent(rope, Math.max(start, 0), Math.min(end, rope.length));
  const middle = rope.left.length;
  return concatenate(sliceRope(rope.left, start, end), sliceRope(rope.right, start - middle, end - middle));
}

/** Cuts to `size`, or pads with `filler`. */
export function resizeRope(rope: Rope, size: number, filler = HOLE): Rope {
  const length = size - lengthOf(rope);
  return length > 0 ? append(rope, { source: filler, offset: 0, length }) : sliceRope(rope, 0, size);
}

/** Lays `written` over `rope` at `position`. A gap before it becomes zeros. */
export function overwriteRope(rope: Rope, position: number, written: Rope): Rope {
  const rest = sliceRope(rope, position + lengthOf(written), Infinity);
  return concatenate(append(resizeRope(rope, position), written), rest);
}

/** Visits the ranges whose bytes lie in different places, in order. Shared nodes are skipped, so it costs the edit. */
export function compareRopes(before: Rope, after: Rope, visit: DifferenceVisitor): void {
  // Each stack holds the rest of its rope, with the node that begins at `position` on top.
  const olds = before ? [before] : [];
  const news = after ? [after] : [];
  for (let position = 0; olds.length || news.length;) {
    const was = olds.at(-1);
    const now = news.at(-1);
    if (was === now) {
      position += lengthOf(olds.pop());
      news.pop();
    } else if (isBranch(was) && !(isBranch(now) && now.length > was.length)) olds.splice(-1, 1, was.right, was.left);
    else if (isBranch(now)) news.splice(-1, 1, now.right, now.left);
    else {
      const length = Math.min(was?.length ?? Infinity, now?.length ?? Infinity);
      const oldPart = takeFront(olds, length);
      const newPart = takeFront(news, length);
      if (!oldPart || !newPart || !beginAtSamePlace(oldPart, newPart)) visit(position, oldPart, newPart);
      position += length;
    }
  }
}

/** Like `compareRopes`, for two states of a row. */
export function compareContents(
  before: { readonly contents: Rope } | undefined,
  after: { readonly contents: Rope } | undefined,
  visit: (was: Extent | undefined, now: Extent | undefined) => unknown,
): void {
  compareRopes(before?.contents, after?.contents, (_position, was, now) => visit(was, now));
}

/** Whether every byte lies in the same place. Equal bytes in different places do not count. */
export function sameRope(a: Rope, b: Rope): boolean {
  let same = lengthOf(a) === lengthOf(b);
  if (same && a !== b) compareRopes(a, b, () => (same = false));
  return same;
}

function takeFront(stack: Node[], length: number): Extent | undefined {
  const extent = stack.pop() as Extent | undefined;
  if (extent && length < extent.length) stack.push(sliceExtent(extent, length, extent.length));
  return extent && sliceExtent(extent, 0, length);
}

/** Joins an extent to the one that it continues, so that a run of small writes does not become as many extents. */
function append(rope: Rope, added: Rope): Rope {
  return (rope && added && !isBranch(added) && extendLast(rope, added)) || concatenate(rope, added);
}

function extendLast(node: Node, extent: Extent): Rope {
  if (!isBranch(node)) return joinExtents(node, extent);
  const right = extendLast(node.right, extent);
  return right && branch(node.left, right);
}

function concatenate(left: Rope, right: Rope): Rope {
  return left && right ? join(left, right) : (left ?? right);
}

function join(left: Node, right: Node): Node {
  const lean = heightOf(left) - heightOf(right);
  if (lean > 1 && isBranch(left)) return balanced(left.left, join(left.right, right));
  if (lean < -1 && isBranch(right)) return balanced(join(left, right.left), right.right);
  return branch(left, right);
}

/** A branch of two nodes whose heights differ by two at most. */
function balanced(left: Node, right: Node): Node {
  const lean = heightOf(left) - heightOf(right);
  if (lean > 1 && isBranch(left)) {
    const inner = left.right;
    return isBranch(inner) && inner.height > heightOf(left.left)
      ? branch(branch(left.left, inner.left), branch(inner.right, right))
      : branch(left.left, branch(inner, right));
  }
  if (lean < -1 && isBranch(right)) {
    const inner = right.left;
    return isBranch(inner) && inner.height > heightOf(right.right)
      ? branch(branch(left, inner.left), branch(inner.right, right.right))
      : branch(branch(left, inner), right.right);
  }
  return branch(left, right);
}

function branch(left: Node, right: Node): Branch {
  const height = Math.max(heightOf(left), heightOf(right)) + 1;
  const extentCount = extentCountOf(left) + extentCountOf(right);
  return { left, right, length: left.length + right.length, height, extentCount };
}

function heightOf(node: Node): number {
  return isBranch(node) ? node.height : 0;
}

/** Where contents lie, if that is one run of bytes in a pack, as it is for most files. */
export function onlyExtentOf(rope: Rope): StoredExtent | undefined {
  return rope && !isBranch(rope) ? inPack(rope) : undefined;
}
