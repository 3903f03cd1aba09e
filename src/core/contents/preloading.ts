import { DISPOSE } from '../../common/dispose.js';
import type { Entry } from '../tree/entry.js';
import { type Tree, walk } from '../tree/tree.js';
import type { Preload } from '../types.js';
import type { Call } from '../views/call.js';
import type { View } from '../views/view.js';
import type { Rope } from './rope.js';

/** Preloads the path of a call. A snapshot or transaction preloads its own files, not those now at that path. */
export async function preload(view: View, call: Call): Promise<Preload> {
  const found = call.find('always');
  const names = call.realNamesOf(found);
  const held = view.backend.contents.preload(names, view.isLive ? undefined : contentsBelow(call.editor, found.entry));
  const forget = view.onClose(held.release);
  const close = (): void => {
    held.release();
    forget();
  };
  try {
    await held.loaded;
  } catch (error) {
    close();
    throw call.explain(error);
  }
  return { close, release: close, [DISPOSE]: close };
}

/** The contents of a file, or of all files in a folder and below. */
export function contentsBelow(tree: Pick<Tree, 'each'>, top: Entry | undefined): Rope[] {
  const ropes = [top?.contents];
  if (top?.type === 'directory') walk(tree, top.id, ({ contents }) => contents && ropes.push(contents));
  return ropes;
}
