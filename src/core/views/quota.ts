import { MAX_TOTAL_SIZE } from '../limits.js';
import type { Editor } from '../tree/editor.js';
import type { Root } from '../tree/root.js';
import type { Amount } from '../tree/tallies.js';
import type { Call } from './call.js';

/** A sandbox's limits. */
export class Quota {
  /** Streamed bytes that are not files yet. They have an allowance of their own, so a full sandbox can replace a file. */
  #inTransit = 0;

  constructor(
    /** The tree that the sandbox was made in. */
    private readonly home: Editor,
    readonly root: Root,
    readonly limit: Readonly<Amount>,
  ) {}

  /** A transaction adds its own growth to the count outside it, so it reads no rows for this, and meets no conflict. */
  used(editor: Editor): Amount {
    let bytes = 0;
    let entries = 0;
    for (; editor !== this.home && editor.base; editor = editor.base) {
      bytes += editor.growth.bytes;
      entries += editor.growth.entries;
    }
    const folder = this.root.find(editor)?.entry;
    const counted = folder?.type === 'directory' ? editor.tallies.of(folder.id) : undefined;
    return { bytes: bytes + (counted?.bytes ?? 0), entries: entries + (counted?.entries ?? 0) };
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

/** Runs a change, and fails it if it grows the tree past a limit. What is over a limit already may still shrink. */
export function withinLimits<T>(call: Call, quotas: readonly Quota[], change: () => T): T {
  const { editor } = call;
  const { bytes, entries } = editor.growth;
  const result = change();
  const hasMoreBytes = editor.growth.bytes > bytes;
  const hasMoreEntries = editor.growth.entries > entries;
  for (const quota of hasMoreBytes || hasMoreEntries ? quotas : []) {
    const used = quota.used(editor);
    if (hasMoreBytes) quota.check(call, 'bytes', used.bytes);
    if (hasMoreEntries) quota.check(call, 'entries', used.entries);
  }
  if (hasMoreBytes && editor.totalBytes > MAX_TOTAL_SIZE) throw call.error('EFBIG', 'all files hold at most 4 PiB');
  return result;
}
