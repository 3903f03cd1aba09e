/** A run of a file's bytes. Its contents never change; storing it only fills in where they are. */
export interface Extent {
  /** The id of the pack that holds the bytes, or one of the constants below. */
  pack: number;
  offset: number;
  readonly length: number;
  /** The bytes, while they are not stored yet or are preloaded. */
  bytes: Uint8Array | undefined;
  /** Storage's own copy of them, which an extent that is not stored yet may have instead. `offset` counts within it. */
  source?: object | undefined;
  /**
   * Counts who holds the memory around `bytes`, which is reused once nobody does. Storing the extent lets go.
   * An extent that is cut or joined forgets this instead, as the new view of its bytes may never be stored.
   */
  hold?: ((change: number) => void) | undefined;
}

/** Zeros, which take no space. */
export const HOLE = 0;
export const UNSTORED = -1;
/** Part of a commit that has not completed. */
export const STORING = -2;

/** The most that one extent of data, and so one pack, holds. */
export const PACK_SIZE = 4 << 20;

export const NO_EXTENTS: readonly Extent[] = [];

export function unstored(bytes: Uint8Array, hold?: Extent['hold']): Extent {
  return { pack: UNSTORED, offset: 0, length: bytes.length, bytes, hold };
}

export function totalLength(extents: readonly Pick<Extent, 'length'>[]): number {
  let total = 0;
  for (const extent of extents) total += extent.length;
  return total;
}

/** The extents that cover `start` up to `end`. Whole ones are shared, not copied. */
export function sliceExtents(extents: readonly Extent[], start: number, end: number): Extent[] {
  const parts: Extent[] = [];
  let position = 0;
  for (const extent of extents) {
    if (position >= end) break;
    const from = Math.max(start - position, 0);
    const to = Math.min(end - position, extent.length);
    position += extent.length;
    if (to - from === extent.length) parts.push(extent);
    else if (from < to) {
      const bytes = extent.bytes?.subarray(from, to);
      extent.hold &&= undefined;
      parts.push({ ...extent, offset: extent.offset + from, length: to - from, bytes });
    }
  }
  return parts;
}

/** Cuts to `size`, or pads with a hole. */
export function resizeExtents(extents: readonly Extent[], size: number): Extent[] {
  const kept = sliceExtents(extents, 0, size);
  const length = size - totalLength(kept);
  if (length > 0) kept.push({ pack: HOLE, offset: 0, length, bytes: undefined });
  return kept;
}

/** Lays `written` over `extents` at `position`. */
export function overwriteExtents(extents: readonly Extent[], position: number, written: readonly Extent[]): Extent[] {
  const head = resizeExtents(extents, position);
  for (const extent of written) {
    const joined = join(head.at(-1), extent);
    if (joined) head[head.length - 1] = joined;
    else head.push(extent);
  }
  return head.concat(sliceExtents(extents, position + totalLength(written), Infinity));
}

/** Keeps a run of small writes from becoming as many extents. */
function join(first: Extent | undefined, second: Extent): Extent | undefined {
  const bytes = first?.pack === UNSTORED && second.pack === UNSTORED && adjoin(first.bytes, second.bytes);
  if (!bytes) return undefined;
  second.hold = undefined;
  return unstored(bytes);
}

/** One view for two that lie side by side in a buffer. */
export function adjoin(left: Uint8Array | undefined, right: Uint8Array | undefined): Uint8Array | undefined {
  return left && left.buffer === right?.buffer && left.byteOffset + left.length === right.byteOffset
    ? new Uint8Array(left.buffer, left.byteOffset, left.length + right.length)
    : undefined;
}

export function sameExtents(a: readonly Extent[], b: readonly Extent[]): boolean {
  return (
    a.length === b.length &&
    a.every((x, index) => {
      const y = b[index];
      return x === y || (x.pack >= HOLE && x.pack === y?.pack && x.offset === y.offset && x.length === y.length);
    })
  );
}
