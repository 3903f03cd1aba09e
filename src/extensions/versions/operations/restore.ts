import {
  attach,
  type Call,
  detach,
  type Entry,
  joinNames,
  makeDirectories,
  modifiedAt,
  newEntry,
  newFile,
  nextTime,
  type Place,
  type RowObserver,
  touch,
  withAttributes,
  withContents,
  withModeSetAt,
} from '../../../engine.js';
import { describe, type Job, Outdated } from '../job.js';
import { atOnce, inSlices } from '../slices.js';
import type { RestoreResult } from '../types.js';
import { toChanges } from './changes.js';
import { EqualContents, findPairs, freezeFolder, type Pair, type Selection, type Side, sideOf } from './compare.js';
import type { Saver } from './save.js';

export interface RestorePlan {
  readonly id: string;
  /** The names that lead to each chosen path. */
  readonly chosen: readonly (readonly string[])[];
  /** Undefined for no backup. */
  readonly backupLabel: string | undefined;
}

/** The backup and the restore are one commit, so no change can slip in between them and be lost. */
export async function restore(
  job: Job,
  saver: Saver,
  { id, chosen, backupLabel }: RestorePlan,
): Promise<RestoreResult> {
  const { call, backend } = job;
  const { editor } = call;
  const version = await job.readTree(job.readHistory(), id);
  const selection = selectionOf(chosen);
  const equal = new EqualContents();

  let isPlanCurrent = true;
  const outdatePlan: RowObserver = () => (isPlanCurrent = false);
  editor.observers.add(outdatePlan);
  job.whenAttemptEnds(() => editor.observers.delete(outdatePlan));
  const locateVersion = (): void => {
    const history = job.readHistory();
    job.findVersion(history, id);
    version.keepers = history.keepers;
  };
  locateVersion();
  const present = freezeFolder(job);
  for (const names of chosen) {
    if (!has(version, names) && !has(present, names))
      throw call.error('ENOENT', `neither the version nor the folder has '${joinNames(names)}'`);
  }
  const planned = await equal.sift(backend.contents, await inSlices(findPairs(present, version, equal, selection)));
  const prepared = backupLabel !== undefined && present.top ? await saver.prepare(job) : undefined;

  const { pairs, backup } = await job.commit(() => {
    const isThere = !!job.tryFindFolder();
    if (isThere && !prepared && backupLabel !== undefined) throw new Outdated();
    if (!isThere) makeDirectories(call, 0o777);
    const folder = call.findFolder();
    locateVersion();
    const pairs = isPlanCurrent ? planned : atOnce(findPairs(sideOf(editor, folder.entry), version, equal, selection));
    const backup = isThere ? prepared?.finish(backupLabel as string) : undefined;
    applyPairs(call, folder, pairs);
    return { pairs, backup };
  }, prepared?.bytes);
  if (backup) prepared?.confirm(backup);
  return { changes: toChanges(pairs), backup: backup && describe(backup) };
}

function selectionOf(chosen: RestorePlan['chosen']): Selection {
  if (chosen.some((names) => !names.length)) return undefined;
  const top: Selection = new Map();
  for (const names of chosen) {
    let selection: Selection = top;
    for (const name of names.slice(0, -1)) {
      if (selection && !selection.has(name)) selection.set(name, new Map());
      selection = selection?.get(name);
    }
    selection?.set(names.at(-1) as string, undefined);
  }
  return top;
}

function has(side: Side, names: readonly string[]): boolean {
  let entry = side.top;
  for (const name of names) entry = entry?.type === 'directory' ? side.get(entry.id, name) : undefined;
  return !!entry;
}

/** Modes inside the folder do not bind it: a restore must be able to undo a `chmod` too. */
function applyPairs(call: Call, top: Place, pairs: readonly Pair[]): void {
  const { editor } = call;
  const madeIds = new Map<Pair, number>();
  const placeOf = ({ parent, name }: Pair): Place =>
    parent ? { dir: madeIds.get(parent) ?? (parent.from as Entry).id, name } : top;
  for (const pair of pairs) {
    const { parent, from, to } = pair;
    const place = placeOf(pair);
    if (from && pair.selection) throw call.error('ENOTDIR', `'${pair.path}' is no longer a folder; restore it as well`);
    if (from && from.type === to?.type && to.type !== 'symlink') {
      editor.put(place.dir, place.name, changedBack(call, from, to));
      continue;
    }
    if (from) detach(editor, place, from);
    if (to) {
      const entry = madeAgain(call, pair.path, to);
      attach(editor, place, entry);
      if (to.type === 'directory') madeIds.set(pair, entry.id);
    }
    if (parent && (parent.to?.type === 'directory' || parent.selection)) touch(editor, placeOf(parent));
  }
}

/** It keeps its id, so open handles and watchers stay with it. */
function changedBack({ editor, root }: Call, live: Entry, saved: Entry): Entry {
  const { mode, modeDepth, contents } = saved;
  if (live.type === 'directory')
    return withModeSetAt(withAttributes(live, { mode }, editor.now), Math.max(modeDepth, root.depth));
  const file = withContents(live, contents, editor);
  return { ...file, mode, mtime: Math.max(file.mtime, live.mtime + 1) };
}

/** It gets a new id, since what had the old one may now be somewhere else. */
function madeAgain({ editor, root }: Call, path: string, saved: Entry): Entry {
  const { type, mode, modeDepth, contents, target } = saved;
  const { now } = editor;
  const id = editor.newId(`restored ${path}`);
  if (type === 'file') return modifiedAt(newFile(id, mode, now, contents), nextTime(saved, now));
  return withModeSetAt(newEntry(type, id, mode, now, target), Math.max(modeDepth, root.depth));
}
