import { copyResource, type FileSystem, QFileInfo } from 'qvfs';
import { childOf, freePath, isResource, isWithin, nameOf, parentOf } from './paths.js';

export type TransferKind = 'move' | 'copy';

/** One thing to move or copy. */
export interface Step {
  from: string;
  to: string;
  /** Whether the user has agreed to replace a file at `to`, or to merge into a folder there. */
  overwrite?: boolean;
}

/** What to do about names that are taken. */
export type Resolution = 'replace' | 'keep-both' | 'skip';

/** A link to a folder is no folder here: it is moved and replaced as a link. */
export function isRealFolder(path: string): boolean {
  const info = new QFileInfo(path);
  return info.isDir() && !info.isSymLink();
}

/** The steps that put `paths` into a folder. A copy into its own folder gets a new name, and a move there is none. */
export function stepsInto(folder: string, paths: readonly string[], kind: TransferKind): Step[] {
  if (isResource(folder)) throw new Error('Resources are read-only.');
  if (!new QFileInfo(folder).isDir()) throw new Error(`There is no folder ${folder}.`);
  if (paths.some((path) => isWithin(folder, path))) throw new Error('A folder cannot go into itself.');
  const steps = paths.map((from) => ({ from, to: childOf(folder, from === ':/' ? 'resources' : nameOf(from)) }));
  const inPlace = steps.filter(({ from, to }) => from === to);
  return resolve(steps, inPlace, kind === 'copy' ? 'keep-both' : 'skip');
}

export function clashesAmong(fs: FileSystem, steps: readonly Step[]): Step[] {
  return steps.filter(({ to }) => fs.tryLstat(to));
}

/** A file can replace a file, and a folder can merge into a folder that it is not in. */
export function canReplace({ from, to }: Step): boolean {
  return isRealFolder(from) === isRealFolder(to) && !isWithin(from, to);
}

export function resolve(steps: readonly Step[], clashes: readonly Step[], resolution: Resolution): Step[] {
  const clashing = new Set(clashes);
  const reserved = new Set(steps.map(({ to }) => to));
  return steps.flatMap((step) => {
    if (!clashing.has(step)) return step;
    if (resolution === 'skip') return [];
    if (resolution === 'replace') return { ...step, overwrite: true };
    const name = nameOf(step.to);
    const suffix = isRealFolder(step.from) ? '' : (/(?<=.)(\.tar)?\.\w+$/.exec(name)?.[0] ?? '');
    const to = freePath(parentOf(step.to), name.slice(0, name.length - suffix.length), suffix, reserved);
    reserved.add(to);
    return { ...step, to };
  });
}

/** Stores all the steps as one change, or none of them. Steps that copy resources are one change each. */
export async function carryOut(fs: FileSystem, steps: readonly Step[], kind: TransferKind): Promise<void> {
  if (steps.some(({ from }) => isResource(from))) {
    await Promise.all(steps.map(({ from, to, overwrite = false }) => copyResource(from, to, { overwrite })));
  } else {
    await fs.atomic(() => steps.forEach((step) => (kind === 'move' ? move(fs, step) : copy(fs, step))));
  }
}

function copy(fs: FileSystem, { from, to, overwrite = false }: Step): void {
  fs.copy(from, to, { recursive: true, overwrite });
}

function move(fs: FileSystem, { from, to, overwrite = false }: Step): void {
  const isMerge = overwrite && [from, to].every((path) => fs.tryLstat(path)?.type === 'directory');
  if (isMerge) {
    for (const { name } of fs.list(from)) move(fs, { from: childOf(from, name), to: childOf(to, name), overwrite });
    fs.rmdir(from);
  } else {
    fs.mkdir(parentOf(to), { recursive: true });
    fs.rename(from, to, { overwrite });
  }
}
