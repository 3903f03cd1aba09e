import { isFixed } from '../../files/paths.js';

/** Something the user can do with entries. It only changes files: the panes follow by watching. */
export interface Action {
  label: string;
  /** The name of a file below `resources/icons`. */
  icon: string;
  /** What runs it in the tree and the listing, such as `F2` or `Ctrl+C`. On a Mac, ⌘ stands for Ctrl. */
  keys?: string;
  /** Whether it has a button above the editor. Every action is in the context menu. */
  isInToolbar?: boolean;
  /** The paths are all in one folder. There are none when nothing is selected. */
  appliesTo(paths: readonly string[]): boolean;
  run(paths: readonly string[]): unknown;
}

export function isAny(paths: readonly string[]): boolean {
  return paths.length > 0;
}

export function areMovable(paths: readonly string[]): boolean {
  return isAny(paths) && !paths.some(isFixed);
}
