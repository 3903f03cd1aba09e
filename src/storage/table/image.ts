import type { Progress } from '../../core/steps/group.js';
import { FsError } from '../../common/fs-error.js';
import { Checkpoint } from './checkpoint.js';
import { isSoundFrame } from '../format/frame.js';
import { decodeRecord, type Head } from '../format/log-record.js';
import { blocksOf, decodeBlock } from '../format/page.js';
import { PagedTree } from './paged-tree.js';
import type { Image } from '../store.js';

/** The stored metadata, ready for use. */
export interface State {
  readonly tree: PagedTree;
  readonly checkpoint: Checkpoint;
  readonly head: Head;
  /** The size of the log that was replayed. */
  readonly logBytes: number;
  /** What the checkpoint and that log say of their authors. */
  readonly progress: Progress[];
  /** What could not be read. The tree then holds what survives. */
  readonly damage: string[];
}

export async function openImage(image: Image): Promise<State> {
  const records = (await image.log).map(decodeRecord);
  const pages = new Map<number, Uint8Array>();
  for (const [id, arriving] of image.pages) {
    const bytes = await arriving;
    if (isSoundFrame(bytes)) pages.set(id, bytes);
  }
  const damage: string[] = [];
  const stored = Checkpoint.decode(image.checkpoint);
  const checkpoint = stored ?? new Checkpoint();
  const tree = new PagedTree(
    checkpoint.segments.map(({ dir, name, page }) => {
      const bytes = pages.get(page);
      if (page && !bytes) damage.push(`page ${page} is missing or damaged`);
      return { dir, name, bytes };
    }),
  );
  if (!stored && (image.checkpoint !== undefined || image.pages.size)) {
    damage.push('the checkpoint is missing or damaged');
    const blocks = [...pages.values()].flatMap(blocksOf);
    for (const row of blocks.flatMap(({ text }) => decodeBlock(text))) tree.putLater(row);
  }
  let { head } = checkpoint;
  let logBytes = 0;
  let expected = checkpoint.from + 1;
  for (const record of records) {
    if (record?.head.position !== expected) damage.push(`log record ${expected} is missing or damaged`);
    expected = (record?.head.position ?? expected) + 1;
    if (!record) continue;
    head = record.head;
    for (const row of record.rows) tree.putLater(row);
    checkpoint.markChanged(record.rows);
    logBytes += record.size;
  }
  if (expected <= checkpoint.head.position) damage.push(`log record ${expected} is missing`);
  const progress = [...checkpoint.progress, ...records.flatMap((record) => record?.progress ?? [])];
  return { tree, checkpoint, head, logBytes, progress, damage };
}

export function checkSound({ damage }: State): void {
  if (!damage.length) return;
  const reason = `the metadata is damaged (${damage[0]}); mount with { recover: true } to read what survives`;
  throw new FsError('EIO', 'mount', '', { reason });
}
