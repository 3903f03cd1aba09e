import { uniqueId } from '../../core/tree/ids.js';
import type { Place, Row } from '../../core/tree/tree.js';
import { fromFrame, isSoundFrame, toFrame } from '../format/frame.js';
import { compareKeys, FIRST_KEY, rangeIndex } from './key-order.js';
import { EMPTY_HEAD, type Head } from '../format/log-record.js';
import { encodePage } from '../format/page.js';
import type { PagedTree } from './paged-tree.js';
import type { Placements } from '../format/row-codec.js';
import type { CheckpointWrite } from '../store.js';
import type { Tuning } from '../tuning.js';

const CLEAN = 0;
/** The log has changes to it. */
const DIRTY = 1;
/** The round in progress must still rewrite it. */
const DUE = 2;

/** A range of keys, from its own up to the next segment's, and the page that holds it (0 for none). */
export interface Segment extends Place {
  readonly page: number;
  state: number;
}

type Fields = [
  position: number,
  used: number,
  garbage: number,
  from: number,
  floor: number,
  round: number,
  [number, string, number, number][],
];

/**
 * The stored pages. A round rewrites those that the log has outdated, a few with each commit, and then frees the log.
 * Pages may so be of different ages: the log holds whole rows, and replaying it over a newer page does no harm.
 */
export class Checkpoint {
  constructor(
    /** The commit that wrote it. */
    readonly head = EMPTY_HEAD,
    /** Every page is at least as new as this position. */
    readonly from = 0,
    /** The log is gone up to here. One round's worth before `from` stays, for tabs that are a little behind. */
    readonly floor = 0,
    /** Where the round in progress began, or 0. */
    readonly round = 0,
    readonly segments: readonly Segment[] = [{ ...FIRST_KEY, page: 0, state: CLEAN }],
  ) {}

  /** Undefined if it is damaged. */
  static decode(frame: unknown): Checkpoint | undefined {
    if (!isSoundFrame(frame)) return undefined;
    const [position, used, garbage, from, floor, round, cells] = fromFrame(frame) as Fields;
    const segments = cells.map(([dir, name, page, state]) => ({ dir, name, page, state }));
    return new Checkpoint({ ...EMPTY_HEAD, position, used, garbage }, from, floor, round, segments);
  }

  dirtyPages(): number {
    return this.segments.filter(({ state }) => state).length;
  }

  markChanged(rows: readonly Place[]): void {
    for (const { dir, name } of rows) (this.segments[rangeIndex(this.segments, dir, name)] as Segment).state ||= DIRTY;
  }

  /** The next step, to be stored with the commit that leads to `head`. `tree` must be as that commit leaves it. */
  advance(tree: PagedTree, head: Head, placements: Placements, tuning: Tuning): [Checkpoint, CheckpointWrite] {
    const segments = this.segments.map((old) => ({ ...old, state: !this.round && old.state ? DUE : old.state }));
    const pages: [number, Uint8Array][] = [];
    for (let index = 0, written = 0; index < segments.length && written < tuning.stepRows; index++) {
      if (segments[index]?.state !== DUE) continue;
      const rows = cutPage(tree, segments, index, tuning.pageRows);
      pages.push([segments[index]?.page ?? 0, encodePage(rows, placements)]);
      written += rows.length + 1;
    }
    const { position, used, garbage } = head;
    const round = this.round || position;
    const next = segments.some(({ state }) => state === DUE)
      ? new Checkpoint(head, this.from, this.floor, round, segments)
      : new Checkpoint(head, round, this.from, 0, segments);
    const kept = new Set(segments.map(({ page }) => page));
    const freedPages = this.segments.map(({ page }) => page).filter((page) => page && !kept.has(page));
    const { from, floor } = next;
    const cells = segments.map(({ dir, name, page, state }) => [dir, name, page, state]);
    const bytes = toFrame([position, used, garbage, from, floor, next.round, cells]);
    return [next, { previous: this.head.position, from, floor, bytes, pages, freedPages }];
  }
}

/** No row stands for the end of the table. */
function reaches(row: Row | undefined, segment: Segment | undefined): boolean {
  return !!segment && (!row || compareKeys(row, segment) >= 0);
}

/** Gives the segment at `index` a new page and returns its rows. A thin one absorbs the next; a full one is split. */
function cutPage(tree: PagedTree, segments: Segment[], index: number, pageRows: number): Row[] {
  const first = segments[index] as Segment;
  const rows: Row[] = [];
  let last = index;
  let overflow = false;
  const source = tree.rowsFrom(first);
  while (!overflow) {
    const row = source.next().value;
    while (rows.length < pageRows / 8 && reaches(row, segments[last + 1])) last++;
    if (!row || reaches(row, segments[last + 1])) break;
    overflow = rows.push(row) > pageRows;
  }
  const replacement = [{ dir: first.dir, name: first.name, page: uniqueId(), state: CLEAN }];
  if (overflow) {
    // The rest keeps its old page until a later step gets to it.
    const { dir, name } = rows.splice(Math.ceil(pageRows * 0.75))[0] as Row;
    replacement.push({ dir, name, page: segments[last]?.page ?? 0, state: DUE });
  }
  segments.splice(index, last - index + 1, ...replacement);
  return rows;
}
