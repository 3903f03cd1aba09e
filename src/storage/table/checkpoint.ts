import type { Progress } from '../../core/steps/group.js';
import { uniqueId } from '../../core/tree/ids.js';
import type { Place, Row } from '../../core/tree/tree.js';
import { fromFrame, isSoundFrame, toFrame } from '../format/frame.js';
import { compareKeys, FIRST_KEY, rangeIndex } from './key-order.js';
import { decodeTotals, EMPTY_HEAD, encodeTotals, type Head, type TotalsCells } from '../format/log-record.js';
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

/** What a page of format 1, whose size is not noted, is taken to hold. */
const USUAL_PAGE_BYTES = 16 << 10;
/** A table of more than this keeps more log, as a tab that misses some of it has more to load again. */
const SMALL_TABLE_BYTES = 512 << 10;

/** A page that was away may ask whether its groups were stored when the log no longer says. So many authors are kept. */
const REMEMBERED_AUTHORS = 32;

/** A range of keys, from its own up to the next segment's, and the page that holds it (0 for none). */
export interface Segment extends Place {
  readonly page: number;
  readonly bytes: number;
  state: typeof CLEAN | typeof DIRTY | typeof DUE;
}

/** How much of the log is kept for tabs that are behind. */
interface Retention {
  /** The log is gone up to here. */
  readonly floor: number;
  /** Where it is cut next, once enough has been logged after that. */
  readonly nextFloor: number;
  readonly loggedAtNextFloor: number;
}

type SegmentCells = [dir: number, name: string, page: number, state: Segment['state'], bytes?: number];
type Fields = [
  position: number,
  used: number,
  garbage: number,
  from: number,
  floor: number,
  round: number,
  segments: SegmentCells[],
  totals?: TotalsCells,
  nextFloor?: number,
  loggedAtNextFloor?: number,
  progress?: readonly Progress[],
];

/** The commit that an instalment is stored with. */
interface Carrier {
  readonly head: Head;
  readonly placements: Placements;
  /** Of all authors up to and including it, the latest last. */
  readonly progress: readonly Progress[];
}

/**
 * The stored pages. A round rewrites those that the log has outdated, a few with each commit, and then frees the log.
 * Pages may so be of different ages: replaying the log over a page that is newer than some of it does no harm.
 */
export class Checkpoint {
  #outdated: { pages: number; bytes: number } | undefined;

  constructor(
    /** The commit that wrote it. */
    readonly head = EMPTY_HEAD,
    /** Every page is at least as new as this position. */
    readonly from = 0,
    readonly retention: Retention = { floor: 0, nextFloor: 0, loggedAtNextFloor: 0 },
    /** Where the round in progress began, or 0. */
    readonly round = 0,
    readonly segments: readonly Segment[] = [{ ...FIRST_KEY, page: 0, bytes: 0, state: CLEAN }],
    readonly progress: readonly Progress[] = [],
    /** The size of all pages. */
    readonly tableBytes = sumOfBytes(segments),
  ) {}

  /** Undefined if it is damaged. */
  static decode(frame: unknown): Checkpoint | undefined {
    if (!isSoundFrame(frame)) return undefined;
    const fields = fromFrame(frame) as Fields;
    const [position, used, garbage, from, floor, round, cells, totals, nextFloor = from, loggedAtNextFloor = 0] =
      fields;
    const segments = cells.map(([dir, name, page, state, bytes = USUAL_PAGE_BYTES]) => ({
      dir,
      name,
      page,
      bytes,
      state,
    }));
    const head = { position, used, ...decodeTotals(garbage, totals) };
    return new Checkpoint(head, from, { floor, nextFloor, loggedAtNextFloor }, round, segments, fields[10]);
  }

  /** The pages that the next round would rewrite. */
  get outdated(): { readonly pages: number; readonly bytes: number } {
    if (this.#outdated) return this.#outdated;
    const segments = this.segments.filter(({ state }) => state !== CLEAN);
    return (this.#outdated = { pages: segments.length, bytes: sumOfBytes(segments) });
  }

  markChanged(rows: readonly Place[]): void {
    for (const { dir, name } of rows) {
      const segment = this.segments[rangeIndex(this.segments, dir, name)] as Segment;
      if (segment.state !== CLEAN) continue;
      segment.state = DIRTY;
      this.#outdated = undefined;
    }
  }

  /** The next instalment, to be stored with the commit that leads to `head`. `tree` is as that commit leaves it. */
  advance(tree: PagedTree, carrier: Carrier, tuning: Tuning): [Checkpoint, CheckpointWrite] {
    const { head, placements } = carrier;
    const progress = carrier.progress.slice(-REMEMBERED_AUTHORS);
    const segments = this.segments.map((old): Segment => ({
      ...old,
      state: !this.round && old.state ? DUE : old.state,
    }));
    const pages: [number, Uint8Array][] = [];
    for (let index = 0, written = 0; index < segments.length && written < tuning.instalmentRows; index++) {
      if (segments[index]?.state !== DUE) continue;
      const { rows, replacesCount, rest } = cutPage(tree, segments, index, tuning.pageRows);
      const { dir, name } = segments[index] as Segment;
      const [page, bytes] = [uniqueId(), encodePage(rows, placements)];
      segments.splice(index, replacesCount, { dir, name, page, bytes: bytes.length, state: CLEAN }, ...rest);
      pages.push([page, bytes]);
      written += rows.length + 1;
    }
    const round = this.round || head.position;
    const next = segments.some(({ state }) => state === DUE)
      ? new Checkpoint(head, this.from, this.retention, round, segments, progress)
      : new Checkpoint(head, round, this.#retentionAfter(round, head, tuning), 0, segments, progress);
    const kept = new Set(segments.map(({ page }) => page));
    const freedPages = this.segments.map(({ page }) => page).filter((page) => page && !kept.has(page));
    const { from, retention } = next;
    return [
      next,
      { previous: this.head.position, from, floor: retention.floor, bytes: next.#encode(), pages, freedPages },
    ];
  }

  #retentionAfter(from: number, { logged }: Head, { keptLogBytes }: Tuning): Retention {
    const { nextFloor, loggedAtNextFloor } = this.retention;
    const wanted = keptLogBytes * Math.max(1, this.tableBytes / SMALL_TABLE_BYTES);
    if (logged - loggedAtNextFloor < wanted) return this.retention;
    return { floor: nextFloor, nextFloor: from, loggedAtNextFloor: logged };
  }

  #encode(): Uint8Array {
    const { head, from, round } = this;
    const { floor, nextFloor, loggedAtNextFloor } = this.retention;
    const cells = this.segments.map(({ dir, name, page, state, bytes }): SegmentCells => [
      dir,
      name,
      page,
      state,
      bytes,
    ]);
    const inFormat1 = [head.position, head.used, head.ledger.garbage, from, floor, round, cells] as const;
    return toFrame([...inFormat1, encodeTotals(head), nextFloor, loggedAtNextFloor, this.progress] satisfies Fields);
  }
}

function sumOfBytes(segments: readonly Segment[]): number {
  return segments.reduce((sum, { bytes }) => sum + bytes, 0);
}

/** No row stands for the end of the table. */
function reaches(row: Row | undefined, segment: Segment | undefined): boolean {
  return !!segment && (!row || compareKeys(row, segment) >= 0);
}

/** The rows for a new page of the segment at `index`. A thin one absorbs the next; a full one leaves a `rest`. */
function cutPage(
  tree: PagedTree,
  segments: readonly Segment[],
  index: number,
  pageRows: number,
): { rows: Row[]; replacesCount: number; rest: Segment[] } {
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
  const replacesCount = last - index + 1;
  if (!overflow) return { rows, replacesCount, rest: [] };
  // The rest keeps its old page until a later instalment gets to it.
  const { dir, name } = rows.splice(Math.ceil(pageRows * 0.75))[0] as Row;
  return { rows, replacesCount, rest: [{ ...(segments[last] as Segment), dir, name, state: DUE }] };
}
