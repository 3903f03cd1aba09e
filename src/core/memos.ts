import type { Bytes } from '../common/bytes.js';
import { toBytes } from './arguments.js';
import { copyApart } from './contents/arena.js';
import { readRange } from './contents/reading.js';
import type { FileSystem } from './file-system.js';
import { longerThan, MAX_PATH_BYTES } from './limits.js';
import { nameOfMemo } from './operations/memos.js';
import type { Entry } from './tree/entry.js';
import { MEMOS } from './tree/tree.js';
import type { Data } from './types.js';
import { viewOf } from './view-of.js';
import type { Call } from './views/call.js';
import type { View } from './views/view.js';

/** What `writeMemo` has stored under a key, or undefined. */
export async function readMemo(fs: FileSystem, key: string): Promise<Bytes | undefined> {
  const view = viewOf(fs, 'readMemo');
  const call = callFor(view, 'readMemo', key);
  const name = nameOfMemo(call);
  const latest = (): Entry | undefined => call.editor.get(MEMOS, name);
  const entry = latest();
  return entry && readRange(view, call, { dir: MEMOS, name, entry }, [0, Infinity], latest);
}

/**
 * Stores state that belongs with the files and shows in no listing, such as what a sync last agreed on. Empty data
 * removes it. It can be part of a transaction. A sandbox has memos of its own, and a guest has none.
 */
export async function writeMemo(fs: FileSystem, key: string, data: Data): Promise<void> {
  const view = viewOf(fs, 'writeMemo');
  const call = callFor(view, 'writeMemo', key);
  await view.atomic(call, () => view.change(call, { kind: 'writeMemo', data: copyApart(toBytes(call, data)) }));
}

function callFor(view: View, operation: string, key: string): Call {
  const call = view.call(operation, key);
  if (view.backend.isRemote) throw call.error('ENOTSUP', 'a guest has no memos');
  if (longerThan(key, MAX_PATH_BYTES)) throw call.error('ENAMETOOLONG');
  return call;
}
