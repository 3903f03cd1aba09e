import { totalLength } from '../../common/bytes.js';
import { Pacer } from '../../common/pacing.js';
import { isPiece } from '../../contents/pieces.js';
import { SpanSet } from '../../contents/span-set.js';
import { isHidden, MEMOS, STAGING } from '../../core/tree/tree.js';
import type { Backend } from '../../core/workspace.js';
import { Volume } from '../volume.js';

/** Bytes that several share count for the first of these. */
const HOLDERS = ['files', 'memos', 'annexes', 'staging'] as const;

type Holder = (typeof HOLDERS)[number];

/** The stored bytes of packs by what holds them, and about how large the rows are. `fetched` is what files hold of pieces. */
export type Survey = Record<Holder | 'fetched' | 'dead' | 'rows', number>;

function holderOf(dir: number): Holder {
  if (!isHidden(dir)) return 'files';
  return dir === STAGING ? 'staging' : dir === MEMOS ? 'memos' : 'annexes';
}

/** Reads all metadata in slices, and no contents. Undefined for a backend that stores nothing itself. */
export async function surveyStore(backend: Backend): Promise<Survey | undefined> {
  if (!(backend instanceof Volume)) return undefined;
  const packs = await backend.refresh().then(() => backend.store.listPacks());
  // Every listed pack now belongs to a commit that the tree has taken in.
  await backend.refresh();
  const pacer = new Pacer();
  const held = { files: new SpanSet(), memos: new SpanSet(), annexes: new SpanSet(), staging: new SpanSet() };
  for (const leaf of backend.journal.rows.scan()) {
    for (const { dir, entry } of leaf) held[holderOf(dir)].addRope(entry?.contents);
    if (pacer.isDue) await pacer.pauseIfDue();
  }
  const survey: Survey = {
    files: 0,
    memos: 0,
    annexes: 0,
    staging: 0,
    fetched: 0,
    dead: 0,
    rows: backend.journal.tableBytes,
  };
  for (const { id, size } of packs) {
    const union = new SpanSet();
    let counted = 0;
    for (const holder of HOLDERS) {
      held[holder].in(id).forEach(union.add);
      const added = Math.min(totalLength(union.in(id)), size) - counted;
      survey[holder === 'files' && isPiece(id) ? 'fetched' : holder] += added;
      counted += added;
    }
    survey.dead += size - counted;
    if (pacer.isDue) await pacer.pauseIfDue();
  }
  return survey;
}
