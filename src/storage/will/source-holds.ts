import { execute } from '../../core/operations/command.js';
import { readBack } from '../../core/steps/written-step.js';
import { Editor } from '../../core/tree/editor.js';
import { Overlay } from '../../core/tree/overlay.js';
import { joinNames } from '../../core/tree/resolve.js';
import { Root } from '../../core/tree/root.js';
import type { Volume } from '../volume.js';
import type { Will } from './will-format.js';

/** The real names of the two ends of a move or copy. */
type Transfer = [source: string[], destination: string[]];

/** The preloads that were made for wills, by real path. */
export type SourceHolds = Map<string, () => void>;

/**
 * A will's changes show before they are stored, so what it brings into a preloaded folder must be in memory by then.
 * Preloads the sources that are not in `holds` yet, and returns what there is to wait for.
 */
export function holdSources({ contents, editor }: Volume, wills: readonly Will[], holds: SourceHolds): Promise<void>[] {
  const { preloads } = contents;
  const loading: Promise<void>[] = [];
  // From the last one back, so that a source that is held counts as preloaded for the transfers before it.
  for (const [source, destination] of preloads.isInUse ? transfersOf(editor, wills).reverse() : []) {
    if (holds.has(joinNames(source)) || !preloads.holds.meets(destination)) continue;
    const { loaded, release } = contents.preload(source);
    holds.set(joinNames(source), release);
    loading.push(loaded);
  }
  return loading;
}

/** Tries the wills out on a copy of the tree, since their paths may lead through what they make or move. */
function transfersOf(editor: Editor, wills: readonly Will[]): Transfer[] {
  const bequests = wills.flatMap(({ groups }) => groups.flatMap(({ steps }) => steps));
  const trial = new Editor(new Overlay(editor));
  const transfers: Transfer[] = [];
  for (const bequest of bequests.slice(0, bequests.findLastIndex(({ destination }) => destination) + 1)) {
    const { operation, path, destination, handle } = bequest;
    const around = { editor: trial, root: new Root(), operation, data: undefined, file: undefined };
    const [call, command] = readBack(bequest, around);
    const follow = command.kind === 'copy' && !command.recursive ? 'always' : 'with-slash';
    const realNames = (path: string): string[] => call.realNamesOf(call.locate(follow, path));
    try {
      if (destination) transfers.push([realNames(path), realNames(destination)]);
      if (handle === undefined) trial.perform({ run: () => execute(call, command) });
    } catch {
      // It brings nothing.
    }
  }
  return transfers;
}
