/**
 * The part of a file that a `Range` header asks for, with an exclusive end.
 * Undefined stands for the whole file, which HTTP allows in answer to several ranges or a malformed one.
 */
export function parseRange(header: string, size: number): { start: number; end: number } | 'unsatisfiable' | undefined {
  const [, first, last] = /^bytes=\s*(\d*)-(\d*)\s*$/i.exec(header) ?? [];
  if (!first && !last) return undefined;
  if (first && last && Number(last) < Number(first)) return undefined;
  // The end of an empty file can be asked for, but no `Content-Range` can describe it.
  if (!first && Number(last) && !size) return undefined;
  const start = first ? Number(first) : Math.max(size - Number(last), 0);
  const end = first && last ? Math.min(Number(last) + 1, size) : size;
  return start < end ? { start, end } : 'unsatisfiable';
}
