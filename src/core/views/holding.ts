import { isWithin } from '../../common/paths.js';
import type { Chunk } from '../contents/chunk.js';
import { type Extent, HOLE, inPack } from '../contents/extent.js';
import { eachExtent } from '../contents/rope.js';
import type { Editor } from '../tree/editor.js';
import { historiesIn, labelOf } from '../tree/histories.js';
import type { Amount } from '../tree/tallies.js';

type Run = [start: number, end: number];

const known = new WeakMap<Editor, { readonly edits: number; readonly byOwner: Map<string, Holding> }>();

/** What the saved versions of a sandbox, and of those inside it, hold. Each version counts as one entry. */
export class Holding implements Amount {
  /** Bytes that several versions or files have count once, as they are stored once. */
  bytes = 0;
  entries = 0;
  /** For each pack or unstored chunk, runs in order that do not touch. */
  readonly #runs = new Map<number | Chunk, Run[]>();
  readonly #unstored: Chunk[];

  private constructor(editor: Editor, owner: string) {
    for (const history of historiesIn(editor).filter((each) => isWithin(each.owner, owner))) {
      this.bytes += history.path.length;
      editor.each(history.dir, (entry) => {
        eachExtent(entry.contents, (extent) => this.#add(extent));
        if (entry.type !== 'symlink') return;
        this.entries++;
        this.bytes += labelOf(entry).length;
      });
    }
    for (const [source, runs] of this.#runs) this.#runs.set(source, this.#joinAndCount(runs));
    this.#unstored = [...this.#runs.keys()].filter((source) => typeof source === 'object');
  }

  /** The same object until versions change, or bytes of theirs get a place in storage. */
  static of(editor: Editor, owner: string): Holding {
    let cache = known.get(editor);
    if (cache?.edits !== editor.historyEdits)
      known.set(editor, (cache = { edits: editor.historyEdits, byOwner: new Map() }));
    let holding = cache.byOwner.get(owner);
    if (!holding || holding.#unstored.some(({ state }) => state === 'stored')) {
      cache.byOwner.set(owner, (holding = new Holding(editor, owner)));
    }
    return holding;
  }

  /** How many bytes of an extent it has. */
  readonly overlap = (extent: Extent): number => {
    const { source, offset, length } = inPack(extent) ?? extent;
    const runs = this.#runs.get(source) ?? [];
    let index = 0;
    for (let high = runs.length; index < high;) {
      const middle = (index + high) >> 1;
      if ((runs[middle] as Run)[1] <= offset) index = middle + 1;
      else high = middle;
    }
    let bytes = 0;
    for (let run; (run = runs[index++]) && run[0] < offset + length;) {
      bytes += Math.min(run[1], offset + length) - Math.max(run[0], offset);
    }
    return bytes;
  };

  #add(extent: Extent): void {
    const { source, offset, length } = inPack(extent) ?? extent;
    if (source === HOLE) return;
    const runs = this.#runs.get(source) ?? [];
    runs.push([offset, offset + length]);
    this.#runs.set(source, runs);
  }

  #joinAndCount(runs: Run[]): Run[] {
    const joined: Run[] = [];
    for (const run of runs.sort((a, b) => a[0] - b[0])) {
      const last = joined.at(-1);
      if (last && run[0] <= last[1]) last[1] = Math.max(last[1], run[1]);
      else joined.push(run);
    }
    for (const [start, end] of joined) this.bytes += end - start;
    return joined;
  }
}
