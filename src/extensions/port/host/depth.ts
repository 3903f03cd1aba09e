import { type Call, type Entry, inherited, type Root, walk } from '../../../engine.js';
import { MAX_FOLDER_PATH } from '../protocol/limits.js';

/** A folder that a step has made or moved. */
export interface PlacedFolder {
  readonly dir: number;
  /** Undefined for a new one. */
  readonly oldBacklink: Entry | undefined;
}

/**
 * Refuses a step that has put a folder deeper into the share than a path reaches. Moves and links could otherwise make
 * a chain of all its entries, whose paths in the host's watch events would add up to the square of their number.
 */
export function checkDepth(call: Call, share: Root, folders: readonly PlacedFolder[]): void {
  const { editor } = call;
  const lengths = new Map<number, number | undefined>([[share.find(editor)?.entry.id as number, 0]]);
  const below = (parent: number, name: string): number => parent + 1 + name.length;
  const lengthOf = (dir: number): number => inherited(editor, dir, lengths, below) ?? 0;
  const check = (dir: number): void => {
    if (lengthOf(dir) <= MAX_FOLDER_PATH) return;
    throw call.error('ENAMETOOLONG', `the path of a folder in a share has at most ${MAX_FOLDER_PATH} characters`);
  };
  for (const { dir, oldBacklink: old } of folders) {
    if (old && lengthOf(dir) <= below(lengthOf(old.id), old.target)) continue;
    check(dir);
    if (old) walk(editor, dir, ({ type, id }) => type === 'directory' && check(id));
  }
}
