import {
  attach,
  type Call,
  detach,
  type Editor,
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
import { compile, type IsExcluded, unite } from '../exclusion.js';
import { describe, type Job, Outdated } from '../job.js';
import type { VersionRow } from '../rows.js';
import { atOnce } from '../slices.js';
import type { RestoreResult } from '../types.js';
import { toChanges } from './changes.js';
import {
  entryAt,
  EqualContents,
  findDifferences,
  findPairs,
  freezeFolder,
  type Pair,
  type Side,
  sideOf,
} from './compare.js';
import type { Saver } from './save.js';
import { isOnTheWay, selectionOf } from './selection.js';
import { unknownAmong } from './timeline.js';

export interface RestorePlan {
  readonly id: string;
  /** The names that lead to each chosen path. */
  readonly chosen: readonly (readonly string[])[];
  readonly recursive: boolean;
  /** Undefined for no backup. */
  readonly backupLabel: string | undefined;
}

/** The backup and the restore are one commit, so no change can slip in between them and be lost. */
export async function restore(
  job: Job,
  saver: Saver,
  { id, chosen, recursive, backupLabel }: RestorePlan,
): Promise<RestoreResult> {
  const { call } = job;
  const { editor } = call;
  const version = await job.readTree(job.readHistory(), id);
  const exclusion = unite(job.exclusion, version.exclusion);
  const scope = { selection: selectionOf(chosen, recursive), isExcluded: compile(exclusion) };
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
  const planned = await findDifferences(job, present, version, scope, equal);
  await checkChosen(job, chosen, [version, present], scope.isExcluded);
  // The backup leaves out what the restore does, or going back to it would touch that.
  const prepared = backupLabel !== undefined && present.top ? await saver.prepare(job, exclusion) : undefined;

  const change = (): { pairs: Pair[]; backup: VersionRow | undefined } => {
    const isThere = !!job.tryFindFolder();
    if (isThere && !prepared && backupLabel !== undefined) throw new Outdated();
    if (!isThere) makeDirectories(call, 0o777);
    const folder = call.findFolder();
    locateVersion();
    const found = isPlanCurrent ? planned : atOnce(findPairs(sideOf(editor, folder.entry), version, equal, scope));
    const pairs = toApply(call, found);
    const backup = isThere ? prepared?.finish(backupLabel as string) : undefined;
    applyPairs(call, folder, pairs);
    return { pairs, backup };
  };
  // Without a backup it stores no bytes and adds no version, so what the versions take must not keep it from going back.
  const { pairs, backup } = await job.commit(change, prepared?.bytes, prepared ? 'all' : 'files alone');
  if (backup) prepared?.confirm(backup);
  return { changes: toChanges(pairs), backup: backup && describe(backup) };
}

/** A path that neither side has is as wanted already. If no version has it either, it is taken for a slip. */
async function checkChosen(
  job: Job,
  chosen: RestorePlan['chosen'],
  sides: Side[],
  isExcluded: IsExcluded,
): Promise<void> {
  const missing = chosen.filter((names) => {
    const path = joinNames(names);
    const entries = sides.flatMap((side) => entryAt(side, names) ?? []);
    if (entries.length && entries.every((entry) => isExcluded(path, entry))) {
      throw job.call.error('EINVAL', `'${path}' is excluded, so a restore leaves it alone`);
    }
    return !entries.length;
  });
  if (!missing.length) return;
  // A damaged version may have had it.
  const [unknown] = (await job.unlessDamaged(unknownAmong(job, missing))) ?? [];
  if (unknown) throw job.call.error('ENOENT', `neither the folder nor any version has '${joinNames(unknown)}'`);
}

/** A folder stays while it holds anything that stays, and one on the way is made only if something goes into it. */
function toApply(call: Call, pairs: readonly Pair[]): Pair[] {
  const { editor } = call;
  /** For each folder, how many of its names change. */
  const changesIn = new Map<Pair | undefined, number>();
  const applies = (pair: Pair): boolean => {
    const { parent, name, path, from, to } = pair;
    const changes = changesIn.get(pair) ?? 0;
    if (isOnTheWay(pair) && !changes) return false;
    if (isOnTheWay(pair) && from) throw call.error('ENOTDIR', `'${path}' is no longer a folder; restore it as well`);
    const stays = from
      ? from.type === 'directory' && to?.type !== 'directory' && countNames(editor, from) > changes
      : parent?.from?.type === 'directory' && !!editor.get(parent.from.id, name);
    if (stays && to) {
      throw call.error('ENOTEMPTY', `'${path}' cannot come back: what is there is excluded, locked or not chosen`);
    }
    if (!stays) changesIn.set(parent, (changesIn.get(parent) ?? 0) + 1);
    return !stays;
  };
  return [...pairs].reverse().filter(applies).reverse();
}

function countNames(editor: Editor, folder: Entry): number {
  let count = 0;
  editor.each(folder.id, () => count++);
  return count;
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
    const folder = parent && placeOf(parent);
    if (folder && editor.get(folder.dir, folder.name)?.type === 'directory') touch(editor, folder);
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
