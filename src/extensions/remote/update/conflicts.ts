import type { Decision, FileNode } from '../../../common/folders/reconcile.js';
import type { RemoteConflict } from '../types.js';

/** A removed folder is named only if nothing in it is. */
export function conflictsIn(decisions: readonly Decision<FileNode>[]): RemoteConflict[] {
  const conflicts = new Map<string, RemoteConflict>();
  for (const decision of decisions) {
    const type = conflictOf(decision);
    if (!type) continue;
    const { path } = decision;
    conflicts.delete(path.slice(0, path.lastIndexOf('/')));
    conflicts.set(path, { type, path });
  }
  return [...conflicts.values()];
}

function conflictOf(decision: Decision<FileNode>): RemoteConflict['type'] | undefined {
  const { action, ours, theirs } = decision;
  if (action === 'conflict') return ours?.kind === theirs?.kind ? 'both-edited' : 'file-and-folder';
  return action === 'copy' && decision.undoesRemoval ? 'edited-and-removed' : undefined;
}
