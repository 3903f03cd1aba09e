import type { FileSystem } from 'qvfs';
import { nameOf, parentOf } from '../../files/paths.js';
import { canReplace, clashesAmong, isRealFolder, type Resolution, resolve, type Step } from '../../files/transfer.js';
import { formatNames, formatPaths } from '../../words.js';
import { type Choice, choose } from '../common/dialog.js';

/** Asks what to do about names that are taken, if any are. Gives the steps to carry out, or undefined after Cancel. */
export async function settleClashes(fs: FileSystem, steps: Step[]): Promise<Step[] | undefined> {
  const clashes = clashesAmong(fs, steps);
  const taken = clashes.map(({ to }) => to);
  if (!taken[0]) return steps;

  const choices: Choice<Resolution>[] = [{ label: 'Keep both', answer: 'keep-both' }];
  if (clashes.length < steps.length) choices.unshift({ label: 'Skip', answer: 'skip' });
  if (clashes.every(canReplace)) {
    choices.push({ label: taken.every(isRealFolder) ? 'Merge' : 'Replace', answer: 'replace', isDangerous: true });
  }
  const folder = nameOf(parentOf(taken[0]));
  const title = `${formatPaths(taken)} ${taken.length === 1 ? 'is' : 'are'} already in “${folder}”`;
  const names = taken.length > 1 ? `${formatNames(taken)}. ` : '';
  const resolution = await choose(title, names + consequenceOf(clashes), choices);
  return resolution && resolve(steps, clashes, resolution);
}

function consequenceOf(clashes: Step[]): string {
  if (!clashes.every(canReplace)) {
    return 'A file and a folder cannot replace each other, and a folder cannot replace one that it is in.';
  }
  if (!clashes.some(({ to }) => isRealFolder(to))) return 'A file that is replaced is gone for good.';
  return 'Folders are merged. Files of the same name are replaced, and are gone for good.';
}
