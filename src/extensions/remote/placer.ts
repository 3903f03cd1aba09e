import {
  absentIn,
  addPiece,
  type Editor,
  type Extent,
  extentsOf,
  findPiece,
  inPack,
  isAbsent,
  type Rope,
  ropeOf,
  sliceRope,
} from '../../engine.js';
import type { Origin } from './applied.js';
import { piecePath, type Span } from './format/release.js';
import { addressOf, pieceOf, type PublishedFile } from './release-tree.js';

/**
 * Says where the bytes of published files lie, for one transaction and one release. Bytes that have left the tree must
 * not come back (invariant 9), so it uses a piece's old id only for bytes that it is shown in a file, and else a new one.
 */
export class Placer {
  readonly #editor: Editor;
  readonly #origin: Origin;
  /** By the position of a piece in the release. */
  readonly #newIds = new Map<number, number>();
  readonly #here = new Map<string, Extent>();

  constructor(editor: Editor, { site, credentials }: Origin) {
    this.#editor = editor;
    this.#origin = { site, credentials };
  }

  /** Offers the fetched parts of a file that the transaction has read. */
  offer(contents: Rope): void {
    for (const extent of extentsOf(contents)) {
      const id = inPack(extent)?.source ?? 0;
      const hash = findPiece(this.#editor, id)?.hash;
      if (hash && !isAbsent(this.#editor, id)) this.#here.set(addressOf(hash, extent), extent);
    }
  }

  /** `same` is contents that are known to have the file's bytes. What is here of those stays where it is. */
  place(file: PublishedFile, same?: Rope): Rope {
    if (!same) return ropeOf(file.spans.map((span) => this.#extentOf(file, span)));
    if (!absentIn(this.#editor, [same]).length) return same;
    let end = 0;
    const extentsFor = (span: Span): Extent[] => {
      const part = sliceRope(same, end, (end += span.length));
      return absentIn(this.#editor, [part]).length ? [this.#extentOf(file, span)] : extentsOf(part);
    };
    return ropeOf(file.spans.flatMap(extentsFor));
  }

  #extentOf(file: PublishedFile, span: Span): Extent {
    const { hash, size } = pieceOf(file, span);
    const here = this.#here.size ? this.#here.get(addressOf(hash, span)) : undefined;
    if (here) return here;
    let source = this.#newIds.get(span.piece);
    source ??= addPiece(this.#editor, { hash, size, path: piecePath(hash), ...this.#origin });
    this.#newIds.set(span.piece, source);
    return { source, offset: span.offset, length: span.length };
  }
}
