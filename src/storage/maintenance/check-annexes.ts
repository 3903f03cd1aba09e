import { HOLE } from '../../core/contents/extent.js';
import { extentsOf, sliceRope } from '../../core/contents/rope.js';
import { type Annex, annexesIn } from '../../core/tree/annexes.js';
import type { Place, Tree } from '../../core/tree/tree.js';
import type { Problem } from '../../core/types.js';
import { addressOfKeeper, keepersIn, type Mark, markRowsIn, readMark } from '../format/annex-rows.js';

/** Its path is the annex's owner, so that only those who can see the mark hear of it. They know it as a version. */
function problemIn({ owner, path }: Annex, { id, label }: Mark, message: string): Problem {
  return { path: owner, message: `in the saved version ${id}${label && ` ('${label}')`} of ${path}, ${message}` };
}

function marksIn(tree: Tree, { dir }: Annex): Mark[] {
  return markRowsIn(tree, dir).map(([entry]) => readMark(entry));
}

/** Finds the marks whose root no keeper has. The bytes of keepers are verified like those of files. */
export function checkAnnexes(tree: Tree): Problem[] {
  return annexesIn(tree).flatMap((annex) => {
    const keepers = keepersIn(tree, annex.dir);
    const isKept = ({ root: { address, length } }: Mark): boolean => {
      const keeper = keepers.findLast((each) => each.address <= address);
      const start = address - (keeper?.address ?? 0);
      const root = sliceRope(keeper?.entry.contents, start, start + length);
      return !!root && extentsOf(root).every(({ source }) => source !== HOLE);
    };
    const broken = marksIn(tree, annex).filter((mark) => !isKept(mark));
    return broken.map((mark) => problemIn(annex, mark, 'the list of files is missing'));
  });
}

/** Names the marks that brought the bytes of a keeper. */
export class MarkFinder {
  readonly #annexes: Map<number, Annex & { readonly marks: Mark[] }>;

  constructor(tree: Tree) {
    this.#annexes = new Map(annexesIn(tree).map((annex) => [annex.dir, { ...annex, marks: marksIn(tree, annex) }]));
  }

  /** For unreadable bytes in a row. Undefined if that is no keeper. */
  problemsWith({ dir, name }: Place, position: number, length: number): Problem[] | undefined {
    const annex = this.#annexes.get(dir);
    const start = addressOfKeeper(name) + position;
    return annex?.marks
      .filter(({ end }, index, all) => Math.max(all[index - 1]?.end ?? 0, start) < Math.min(end, start + length))
      .map((mark) => problemIn(annex, mark, 'contents are unreadable, which later versions may share'));
  }
}
