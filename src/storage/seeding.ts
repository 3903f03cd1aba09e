import { FileSystem } from '../core/file-system.js';
import type { Editor } from '../core/tree/editor.js';
import { newFile } from '../core/tree/entry.js';
import { MEMOS } from '../core/tree/tree.js';
import { runTransaction } from '../core/views/transaction.js';
import type { View } from '../core/views/view.js';
import type { Volume } from './volume.js';

/** Names of empty files among the memos. */
const DUE = 'seed due';
const DONE = 'seed done';
/** The commit that makes the first folders. */
const FIRST_POSITION = 1;

function mark(editor: Editor, name: string): void {
  editor.put(MEMOS, name, newFile(editor.newId(name), 0, editor.now, undefined));
}

/** Runs `seed` as one transaction, if nothing was ever stored or no earlier attempt has succeeded. */
export async function seedOnce(volume: Volume, view: View, seed: (fs: FileSystem) => unknown): Promise<void> {
  const { editor, journal } = volume;
  if (editor.get(MEMOS, DONE)) return;
  if (!editor.get(MEMOS, DUE)) {
    if (!volume.isNew && journal.head.position > FIRST_POSITION) return;
    await journal.edit({ run: () => editor.get(MEMOS, DONE) ?? editor.get(MEMOS, DUE) ?? mark(editor, DUE) });
  }
  await runTransaction(view, async (draft) => {
    const call = draft.call('mount');
    // Having read the mark, the transaction loses to another tab's that was stored first.
    if (call.editor.get(MEMOS, DONE)) return;
    const markDone = (rows: Editor): void => {
      rows.put(MEMOS, DUE, undefined);
      mark(rows, DONE);
    };
    draft.perform(call, { run: markDone });
    await seed(FileSystem.over(draft));
  });
}
