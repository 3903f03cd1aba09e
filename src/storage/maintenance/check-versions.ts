import { HOLE } from '../../core/contents/extent.js';
import { extentsOf, sliceRope } from '../../core/contents/rope.js';
import {
  addressOfKeeper,
  historiesIn,
  type HistoryKey,
  keepersIn,
  type VersionRow,
  versionsIn,
} from '../../core/tree/histories.js';
import type { Place, Tree } from '../../core/tree/tree.js';
import type { Problem } from '../../core/types.js';

/** Its path is the root that the version was made through, so that only those who can see the version hear of it. */
function problemIn({ owner, path }: HistoryKey, { id, label }: VersionRow, message: string): Problem {
  return { path: owner, message: `in the saved version ${id}${label && ` ('${label}')`} of ${path}, ${message}` };
}

/** Finds the versions whose top page no keeper has. The bytes of keepers are verified like those of files. */
export function checkHistories(tree: Tree): Problem[] {
  return historiesIn(tree).flatMap((history) => {
    const keepers = keepersIn(tree, history.dir);
    const isKept = ({ root: { address, length } }: VersionRow): boolean => {
      const keeper = keepers.findLast((each) => each.address <= address);
      const start = address - (keeper?.address ?? 0);
      const page = sliceRope(keeper?.entry.contents, start, start + length);
      return !!page && extentsOf(page).every(({ source }) => source !== HOLE);
    };
    const broken = versionsIn(tree, history.dir).filter((version) => !isKept(version));
    return broken.map((version) => problemIn(history, version, 'the list of files is missing'));
  });
}

/** Names the versions that brought the bytes of a keeper. */
export class VersionFinder {
  readonly #histories: Map<number, HistoryKey & { readonly versions: VersionRow[] }>;

  constructor(tree: Tree) {
    this.#histories = new Map(
      historiesIn(tree).map((each) => [each.dir, { ...each, versions: versionsIn(tree, each.dir) }]),
    );
  }

  /** For unreadable bytes in a row. Undefined if that is no keeper. */
  problemsWith({ dir, name }: Place, position: number, length: number): Problem[] | undefined {
    const history = this.#histories.get(dir);
    const start = addressOfKeeper(name) + position;
    return history?.versions
      .filter(({ end }, index, all) => {
        const begin = all[index - 1]?.end ?? 0;
        return Math.max(begin, start) < Math.min(end, start + length);
      })
      .map((version) => problemIn(history, version, 'contents are unreadable, which later versions may share'));
  }
}
