import { longerThan, MAX_PATH_BYTES } from '../../../common/path-limits.js';
import { isWithin } from '../../../common/paths.js';
import { ANNEXES, type Call, joinNames, tryResolve } from '../../../engine.js';
import { historiesIn, type HistoryKey, nameOfHistory } from '../rows.js';

/** Gives the histories at and below `from` the places that their folders have below `to`. Call it inside a commit. */
export function moveHistories(call: Call, from: readonly string[], to: readonly string[]): void {
  const { editor } = call;
  const root = joinNames(call.root.names);
  const [realFrom, realTo] = [realPathOf(call, from), realPathOf(call, to)];
  const destinationOf = ({ owner, path }: HistoryKey): HistoryKey | undefined => {
    if (!isWithin(owner, root)) return undefined;
    if (owner === root) return keyOf(owner, rebase(path, joinNames(from), joinNames(to)));
    if (isWithin(owner, realFrom)) return keyOf(rebase(owner, realFrom, realTo), path);
    // A folder that has left a sandbox leaves that sandbox's versions behind.
    const moved = rebase(rebase(path, '/', owner), realFrom, realTo);
    return keyOf(owner, rebase(moved, owner, '/'));
  };
  const moves = historiesIn(editor).flatMap((key) => {
    const destination = destinationOf(key);
    return destination ? [{ destination, row: editor.put(ANNEXES, nameOfHistory(key), undefined) }] : [];
  });
  for (const { destination, row } of moves) {
    if (longerThan(destination.path, MAX_PATH_BYTES)) throw call.error('ENAMETOOLONG');
    if (editor.put(ANNEXES, nameOfHistory(destination), row)) {
      throw call.error('EEXIST', 'the destination has versions of its own; prune or move them first');
    }
  }
}

function keyOf(owner: string | undefined, path: string | undefined): HistoryKey | undefined {
  return owner && path ? { owner, path } : undefined;
}

/** What a path becomes when `from` is called `to`. Undefined if it lies outside. */
function rebase(path: string | undefined, from: string, to: string): string | undefined {
  if (!path || !isWithin(path, from)) return undefined;
  return joinNames(`${to}/${path.slice(from.length)}`.split('/').filter(Boolean));
}

/** A sandbox is known by its real path. Where the folders above are gone, the spelling must do. */
function realPathOf(call: Call, names: readonly string[]): string {
  const location = tryResolve(call.editor, call.root, joinNames(names), 'never');
  return joinNames(typeof location === 'string' ? [...call.root.names, ...names] : call.realNamesOf(location));
}
