import { absentIn, Call, contentsBelow, type Found, lengthOf, pathOf } from '../../engine.js';
import type { RemoteStatus } from './types.js';

/** The files at and below some paths of a remote folder. */
export interface Selection extends RemoteStatus {
  /** How many of their bytes each absent piece has. */
  readonly missing: ReadonlyMap<number, number>;
}

/** What the paths lead to, by their real paths from the folder, without those that lie below another. */
export function choose(call: Call, paths: readonly string[]): Map<string, Found> {
  const { editor, root, operation } = call;
  if (!call.locate('always').entry) throw call.error('ENOENT', 'the folder is not there; update it first');
  const folder = call.findFolder().entry.id;
  const chosen = new Map<string, Found>();
  for (const path of paths) {
    const inner = new Call(
      editor,
      root,
      operation,
      path && `${call.path.replace(/\/$/, '')}/${path.replace(/^\//, '')}`,
    );
    const found = inner.find('always');
    const real = found.entry.id === folder ? '' : pathOf(editor, found, folder);
    if (real === undefined) throw inner.error('EINVAL', 'it leads out of the remote folder');
    chosen.set(real, found);
  }
  const isBelowAnother = (path: string): boolean => {
    const above = path.slice(0, path.lastIndexOf('/'));
    return !!path && (chosen.has(above) || isBelowAnother(above));
  };
  return new Map([...chosen].filter(([path]) => !isBelowAnother(path)));
}

export function select(call: Call, paths: readonly string[]): Selection {
  const ropes = [...choose(call, paths).values()].flatMap(({ entry }) => contentsBelow(call.editor, entry));
  const total = ropes.reduce((sum, rope) => sum + lengthOf(rope), 0);
  const missing = new Map<number, number>();
  let here = total;
  for (const { source, length } of absentIn(call.editor, ropes)) {
    missing.set(source, (missing.get(source) ?? 0) + length);
    here -= length;
  }
  return { here, total, missing };
}
