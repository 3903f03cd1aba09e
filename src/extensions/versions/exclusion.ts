import { excludesOf } from '../../common/folders/exclude.js';
import { longerThan } from '../../common/path-limits.js';
import type { Call, Entry } from '../../engine.js';

/**
 * What is left out: lists of `.gitignore` lines, with an empty line between two lists. A path is left out if any list
 * says so. They cannot be one list, as a `!` in one must not take back what another leaves out. Empty for nothing.
 */
export type Exclusion = string;

/** The path starts at the folder of the versions. */
export type IsExcluded = (path: string, entry: Entry) => boolean;

const BETWEEN_LISTS = '\n\n';
const MAX_LIST_BYTES = 64 << 10;

/** For the option `exclude`. Comments do not count, so that editing one makes no other exclusion. */
export function exclusionOf(call: Call, patterns: string | readonly string[]): Exclusion {
  excludesOf(call, patterns);
  const lines = [patterns].flat().flatMap((text) => text.replace(/^\uFEFF/, '').split(/\r\n?|\n/));
  const list = lines.filter((line) => line.trim() && !line.startsWith('#')).join('\n');
  if (longerThan(list, MAX_LIST_BYTES)) throw call.error('EINVAL', `exclude has at most ${MAX_LIST_BYTES} bytes`);
  return list;
}

/** Leaves out what any of them does. */
export function unite(...exclusions: Exclusion[]): Exclusion {
  return [...new Set(exclusions.flatMap(listsIn))].sort().join(BETWEEN_LISTS);
}

/** The result remembers its answers, so drop it with the work that it serves. */
export function compile(exclusion: Exclusion): IsExcluded {
  const lists = listsIn(exclusion).map((list) => excludesOf({ operation: 'versions' }, list));
  return lists.length
    ? (path, { type }) => lists.some((excludes) => excludes(path, type === 'directory'))
    : () => false;
}

function listsIn(exclusion: Exclusion): string[] {
  return exclusion ? exclusion.split(BETWEEN_LISTS) : [];
}
