import { MAX_TOTAL_SIZE, TEXT_BYTES_OVER_QUOTA } from '../limits.js';
import type { Editor } from '../tree/editor.js';
import { joinNames } from '../tree/resolve.js';
import type { Root } from '../tree/root.js';
import type { Amount, Overhead } from '../tree/tallies.js';
import type { Call } from './call.js';
import { heldBy } from './holding.js';

const NOTHING: Readonly<Amount> = { bytes: 0, entries: 0 };
const NO_OVERHEAD: Readonly<Overhead> = { text: 0, extents: 0 };
const MEASURES = ['bytes', 'entries'] as const;

/** A sandbox's limits. */
export class Quota {
  /** Streamed bytes that are not files yet. They have an allowance of their own, so a full sandbox can replace a file. */
  #inTransit = 0;
  #realPath: string | undefined;
  /** The tree that the sandbox was made in. */
  readonly #home: Editor;

  constructor(
    home: Editor,
    readonly root: Root,
    readonly limit: Readonly<Amount>,
    readonly maxOverhead: Readonly<Overhead> = { text: limit.bytes + TEXT_BYTES_OVER_QUOTA, extents: Infinity },
  ) {
    this.#home = home;
  }

  /** What its files and its annexes take. */
  used(editor: Editor): Amount {
    return this.usedWithAnnexes(editor) ?? this.usedByFiles(editor);
  }

  /** Undefined if it has no annexes. A transaction sees them as they are outside it. */
  usedWithAnnexes(editor: Editor): Amount | undefined {
    let live = editor;
    while (live.base) live = live.base;
    const held = heldBy(live, this.root, (this.#realPath ??= joinNames(this.root.names)));
    if (!held) return undefined;
    const files = this.usedByFiles(editor);
    return { bytes: files.bytes + held.bytes, entries: files.entries + held.entries };
  }

  /** A transaction adds its own growth to the count outside it, so it reads no rows for this, and meets no conflict. */
  usedByFiles(editor: Editor): Amount {
    let bytes = 0;
    let entries = 0;
    for (; editor !== this.#home && editor.base; editor = editor.base) {
      bytes += editor.growth.bytes;
      entries += editor.growth.entries;
    }
    const folder = this.root.find(editor)?.entry;
    const counted = folder?.type === 'directory' ? editor.tallies.of(folder.id) : undefined;
    return { bytes: bytes + (counted?.bytes ?? 0), entries: entries + (counted?.entries ?? 0) };
  }

  /** Nothing in a transaction, whose commit counts it, and where it has no limit. */
  overhead(editor: Editor): Overhead {
    const { text, extents } = this.maxOverhead;
    const folder = editor.base || Math.min(text, extents) === Infinity ? undefined : this.root.find(editor)?.entry;
    const counted = folder?.type === 'directory' ? editor.tallies.of(folder.id) : NO_OVERHEAD;
    return { text: counted.text, extents: counted.extents };
  }

  checkOverhead(call: Call, before: Overhead): void {
    const { text, extents } = this.overhead(call.editor);
    const max = this.maxOverhead;
    if (text > Math.max(before.text, max.text)) {
      throw call.error('ENOSPC', `over the sandbox's limit of ${max.text} bytes for long names and link targets`);
    }
    if (extents > Math.max(before.extents, max.extents)) {
      throw call.error('ENOSPC', `the sandbox's files would be in over ${max.extents} pieces; write them again whole`);
    }
  }

  check(call: Call, measure: keyof Amount, amount: number): void {
    const limit = this.limit[measure];
    if (amount > limit) throw call.error('ENOSPC', `over the sandbox's quota of ${limit} ${measure}`);
  }

  checkRoomInTransit(call: Call, bytes: number): void {
    this.check(call, 'bytes', this.#inTransit + bytes);
  }

  addInTransit(bytes: number): void {
    this.#inTransit += bytes;
  }
}

/** Whether annexes count against the limits. In a transaction they never do, as its commit counts them. */
export type Counting = 'all' | 'files alone';

/** Runs a change, and fails it if it grows the tree past a limit. What is over a limit already may still shrink. */
export function withinLimits<T>(call: Call, quotas: readonly Quota[], change: () => T, counting: Counting = 'all'): T {
  const { editor } = call;
  const { bytes, entries } = editor.growth;
  const before = counting === 'all' && !editor.base ? quotas.map((quota) => quota.usedWithAnnexes(editor)) : undefined;
  const overheads = quotas.map((quota) => quota.overhead(editor));
  const result = change();
  const hasMoreBytes = editor.growth.bytes > bytes;
  const hasMoreEntries = editor.growth.entries > entries;
  for (const quota of hasMoreBytes || hasMoreEntries ? quotas : []) {
    const used = quota.usedByFiles(editor);
    if (hasMoreBytes) quota.check(call, 'bytes', used.bytes);
    if (hasMoreEntries) quota.check(call, 'entries', used.entries);
  }
  for (const [index, quota] of quotas.entries()) {
    quota.checkOverhead(call, overheads[index] ?? NO_OVERHEAD);
    if (!before) continue;
    // With annexes, even a write that leaves the sizes as they are can take more room.
    const used = quota.usedWithAnnexes(editor) ?? NOTHING;
    for (const measure of MEASURES) {
      if (used[measure] > (before[index] ?? NOTHING)[measure]) quota.check(call, measure, used[measure]);
    }
  }
  if (hasMoreBytes && editor.totalBytes > MAX_TOTAL_SIZE) throw call.error('EFBIG', 'all files hold at most 4 PiB');
  return result;
}
