import { createHash } from 'node:crypto';
import { asBytes, concatenate } from '../../../src/common/bytes.js';
import { CONTENT_LENGTH, piecePath, type ReleaseEntry } from '../../../src/extensions/remote/format/release.js';
import { writeIndex } from '../../../src/extensions/remote/format/write-index.js';

/** By path. Null is an empty folder. */
export type Files = Record<string, string | Uint8Array | null>;

const digest = (bytes: Uint8Array, encoding: 'hex' | 'base64url') =>
  createHash('sha256').update(bytes).digest(encoding);

/**
 * What a host serves of a release, by path. The files lie end to end and are cut every `pieceBytes`, so a change of size
 * moves all later files to other pieces. That is the hardest case, which the real publisher avoids.
 */
export function releaseOf(files: Files, pieceBytes: number): Map<string, Uint8Array> {
  const paths = Object.keys(files).sort();
  const contents = paths.map((path) => asBytes(files[path] ?? ''));
  const all = concatenate(contents);
  const served = new Map<string, Uint8Array>();
  const pieces: { hash: string; size: number }[] = [];
  const positions = Array.from({ length: Math.ceil(all.length / pieceBytes) }, (_, index) => {
    const bytes = all.subarray(index * pieceBytes, (index + 1) * pieceBytes);
    const hash = digest(bytes, 'hex');
    if (served.has(piecePath(hash))) return pieces.findIndex((piece) => piece.hash === hash);
    served.set(piecePath(hash), bytes);
    return pieces.push({ hash, size: bytes.length }) - 1;
  });
  const entries = new Map<string, ReleaseEntry>();
  let at = 0;
  for (const [index, path] of paths.entries()) {
    const folders = `${path}${files[path] === null ? '/' : ''}`.matchAll(/(?<=.)\//g);
    for (const { index: end } of folders)
      entries.set(path.slice(0, end), { type: 'directory', path: path.slice(0, end) });
    if (files[path] === null) continue;
    const bytes = contents[index]!;
    const spans = [];
    for (const end = at + bytes.length; at < end; at += spans.at(-1)!.length) {
      const offset = at % pieceBytes;
      spans.push({
        piece: positions[(at - offset) / pieceBytes]!,
        offset,
        length: Math.min(pieceBytes - offset, end - at),
      });
    }
    const content = digest(bytes, 'base64url').slice(0, CONTENT_LENGTH);
    entries.set(path, { type: 'file', path, content, size: bytes.length, spans });
  }
  return served.set('index.json', writeIndex({ pieces, entries: [...entries.values()] }));
}
