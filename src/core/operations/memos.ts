import type { Rope } from '../contents/rope.js';
import { newFile } from '../tree/entry.js';
import { joinNames } from '../tree/resolve.js';
import { MEMOS } from '../tree/tree.js';
import type { Call } from '../views/call.js';

/** The path of a call is the memo's key. Each root has memos of its own. */
export function nameOfMemo({ root, path }: Call): string {
  return `${joinNames(root.names)}\0${path}`;
}

export function writeMemo(call: Call, data: Rope): void {
  const { editor } = call;
  editor.put(MEMOS, nameOfMemo(call), data && newFile(call.newId('file'), 0, editor.now, data));
}
