import { totalLength } from '../../common/bytes.js';
import { isWithin } from '../../common/paths.js';
import type { Chunk } from '../contents/chunk.js';
import { type Extent, HOLE, inPack } from '../contents/extent.js';
import { eachExtent } from '../contents/rope.js';
import { indexAt, joinSpans, type Span } from '../contents/span.js';
import { annexesIn, labelOf } from '../tree/annexes.js';
import type { Editor } from '../tree/editor.js';
import type { Amount } from '../tree/tallies.js';

const known = new WeakMap<Editor, { readonly edits: number; readonly byOwner: Map<string, Holding> }>();

/** What the annexes of a sandbox, and of those inside it, hold. */
export class Holding implements Amount {
  /** Bytes that several files have count once, as they are stored once. */
  bytes = 0;
  entries = 0;
  /** For each pack or unstored chunk, spans in order that do not touch. */
  readonly #spans = new Map<number | Chunk, Span[]>();
  readonly #unstored: Chunk[];

  private constructor(editor: Editor, owner: string) {
    for (const annex of annexesIn(editor).filter((each) => isWithin(each.owner, owner))) {
      this.bytes += annex.path.length;
      editor.each(annex.dir, (entry) => {
        eachExtent(entry.contents, (extent) => this.#add(extent));
        if (entry.type !== 'symlink') return;
        this.entries++;
        this.bytes += labelOf(entry).length;
      });
    }
    for (const [source, spans] of this.#spans) {
      const joined = joinSpans(spans);
      this.#spans.set(source, joined);
      this.bytes += totalLength(joined);
    }
    this.#unstored = [...this.#spans.keys()].filter((source) => typeof source === 'object');
  }

  /** The same object until annexes change, or bytes of theirs get a place in storage. */
  static of(editor: Editor, owner: string): Holding {
    let cache = known.get(editor);
    if (cache?.edits !== editor.annexEdits)
      known.set(editor, (cache = { edits: editor.annexEdits, byOwner: new Map() }));
    let holding = cache.byOwner.get(owner);
    if (!holding || holding.#unstored.some(({ state }) => state === 'stored')) {
      cache.byOwner.set(owner, (holding = new Holding(editor, owner)));
    }
    return holding;
  }

  /** How many bytes of an extent it has. */
  readonly overlap = (extent: Extent): number => {
    const { source, offset, length } = inPack(extent) ?? extent;
    const spans = this.#spans.get(source) ?? [];
    const end = offset + length;
    let bytes = 0;
    for (let index = Math.max(indexAt(spans, offset), 0), span; (span = spans[index]) && span.offset < end; index++) {
      bytes += Math.max(Math.min(span.offset + span.length, end) - Math.max(span.offset, offset), 0);
    }
    return bytes;
  };

  #add(extent: Extent): void {
    const { source, offset, length } = inPack(extent) ?? extent;
    if (source === HOLE) return;
    const spans = this.#spans.get(source) ?? [];
    spans.push({ offset, length });
    this.#spans.set(source, spans);
  }
}
