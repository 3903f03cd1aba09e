/** A run of bytes in a pack or chunk. */
export interface Span {
  readonly offset: number;
  length: number;
}

/** Copies that cover the same bytes, in order. No two touch. It sorts `spans` too. */
export function joinSpans<T extends Span>(spans: T[]): T[] {
  const joined: T[] = [];
  for (const span of spans.sort((a, b) => a.offset - b.offset)) {
    const last = joined.at(-1);
    if (!last || span.offset > last.offset + last.length) joined.push({ ...span });
    else last.length = Math.max(last.length, span.offset + span.length - last.offset);
  }
  return joined;
}

/** Of items in the order of their offsets, the index of the last that begins at or before `offset`, or -1. */
export function indexAt(items: readonly { readonly offset: number }[], offset: number): number {
  let low = -1;
  for (let high = items.length - 1; low < high;) {
    const middle = (low + high + 1) >> 1;
    if ((items[middle] as Span).offset <= offset) low = middle;
    else high = middle - 1;
  }
  return low;
}
