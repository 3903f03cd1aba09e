import { isWithin } from '../../../common/paths.js';
import { isThenable } from '../../../common/promises.js';
import type { FileSystem, Stat } from '../../../index.js';
import { constants } from '../constants.js';
import type { Context } from '../context.js';
import { describeType, treeRefusal, typeRefusal } from '../errors/refusals.js';
import { attempt, systemError } from '../errors/system-error.js';
import type { CpOptions } from '../types.js';
import { toModeBits } from '../values/arguments.js';
import { toBoolean, toCallback, toFields } from '../values/checks.js';
import { dirname, type Path } from '../values/paths.js';
import { attemptAsync, type Job, type Site } from './job.js';
import { sortedEntries } from './listings.js';
import { inspect, peekThrough, tryInspect } from './look-up.js';

/** A copy in progress. It pauses only where `filter` returned a promise, and goes on with that promise's value. */
type CopySteps = Generator<Promise<unknown>, undefined, boolean>;

const SWITCHES = {
  dereference: false,
  errorOnExist: false,
  force: true,
  preserveTimestamps: false,
  recursive: false,
  verbatimSymlinks: false,
};

function toCpOptions(given: unknown = {}): CpOptions {
  const options: Record<string, unknown> = { ...SWITCHES, ...toFields(given) };
  for (const name of Object.keys(SWITCHES)) toBoolean(options[name], `options.${name}`);
  options.mode = toModeBits(options.mode);
  if (options.dereference && options.verbatimSymlinks) {
    const message = 'Option "dereference" cannot be used in combination with option "verbatimSymlinks"';
    throw typeRefusal('ERR_INCOMPATIBLE_OPTION_PAIR', message);
  }
  if (options.filter !== undefined) toCallback(options.filter, 'options.filter');
  return options;
}

/** Whether `path`, or the place where it would be made, lies below the folder `id`, by whatever links it gets there. */
function liesIn(fs: FileSystem, path: string, id: number): boolean {
  let existing = path;
  while (!fs.exists(existing) && existing !== dirname(existing)) existing = dirname(existing);
  for (let folder = fs.realpath(existing); ; folder = dirname(folder)) {
    if (fs.peek(folder)?.id === id) return true;
    if (folder === '/') return false;
  }
}

function intoItself(from: string, to: string, path: Path): Error {
  return treeRefusal('ERR_FS_CP_EINVAL', 'cp', path.given, `cannot copy ${from} to a subdirectory of self ${to}`);
}

function checkPair(fs: FileSystem, from: Path, to: Path, source: Stat, existing: Stat | undefined): void {
  const isFolder = source.type === 'directory';
  if (source.id === existing?.id)
    throw treeRefusal('ERR_FS_CP_EINVAL', 'cp', to.given, 'src and dest cannot be the same');
  if (existing && isFolder !== (existing.type === 'directory')) {
    const [kind, old, given] = isFolder
      ? (['ERR_FS_CP_DIR_TO_NON_DIR', 'non-directory', 'directory'] as const)
      : (['ERR_FS_CP_NON_DIR_TO_DIR', 'directory', 'non-directory'] as const);
    throw treeRefusal(kind, 'cp', to.given, `cannot overwrite ${old} ${to.given} with ${given} ${from.given}`);
  }
  if (isFolder && liesIn(fs, to.full, source.id)) throw intoItself(from.given, to.given, to);
}

function targetOf(fs: FileSystem, link: Path, verbatim = false): string {
  const target = fs.readlink(link.full);
  return verbatim || target.startsWith('/') ? target : link.respell(`${dirname(link.given)}/${target}`).resolved;
}

/** Refuses to replace a link by one that leads above or below where it led, as the first may be the way to the source. */
function checkRelink(fs: FileSystem, from: Path, to: Path, target: string): void {
  const wanted = to.respell(target).resolved;
  const present = to.respell(targetOf(fs, to)).resolved;
  if (peekThrough(fs, from.full)?.type !== 'directory') return;
  if (isWithin(present, wanted)) throw intoItself(target, present, to);
  if (isWithin(wanted, present)) {
    throw treeRefusal(
      'ERR_FS_CP_SYMLINK_TO_SUBDIRECTORY',
      'cp',
      to.given,
      `cannot overwrite ${present} with ${target}`,
    );
  }
}

function copyLink(fs: FileSystem, from: Path, to: Path, existing: Stat | undefined, options: CpOptions): void {
  const target = targetOf(fs, from, options.verbatimSymlinks);
  if (existing?.type === 'file') throw systemError('EEXIST', 'symlink', target, { destination: to.given });
  if (existing) {
    checkRelink(fs, from, to, target);
    attempt(() => fs.unlink(to.full), 'unlink', to.given);
  }
  attempt(() => fs.symlink(target, to.full), 'symlink', target, to.given);
}

function copyFile(fs: FileSystem, from: Path, to: Path, existing: Stat | undefined, options: CpOptions): void {
  if (existing && !options.force) {
    if (options.errorOnExist) throw treeRefusal('ERR_FS_CP_EEXIST', 'cp', to.given, `${to.given} already exists`);
    return;
  }
  if (existing) attempt(() => fs.unlink(to.full), 'unlink', to.given);
  const overwrite = !((options.mode ?? 0) & constants.COPYFILE_EXCL);
  attempt(() => fs.copy(from.full, to.full, { overwrite }), 'copyfile', from.given, to.given);
  if (options.preserveTimestamps) {
    const { atimeMs, mtimeMs } = inspect(fs, 'stat', from);
    fs.setTimes(to.full, { atime: atimeMs, mtime: mtimeMs });
  }
}

/** Unlike the core's `copy`, Node's merges folders, filters, and makes missing parents. */
function* copyTree(fs: FileSystem, from: Path, to: Path, options: CpOptions): CopySteps {
  const answer = options.filter ? options.filter(from.given, to.given) : true;
  if (!(isThenable(answer) ? yield Promise.resolve(answer) : answer)) return;

  const describe = options.dereference ? 'stat' : 'lstat';
  const source = attempt(() => inspect(fs, describe, from), describe, from.given);
  const existing = attempt(() => tryInspect(fs, describe, to), describe, to.given);
  checkPair(fs, from, to, source, existing);
  const parent = to.respell(dirname(to.given));
  if (source.type === 'directory' && !options.recursive) {
    throw treeRefusal('ERR_FS_EISDIR', 'cp', from.given, `${from.given} is a directory (not copied)`);
  }
  if (!fs.exists(parent.full)) attempt(() => fs.mkdir(parent.full, { recursive: true }), 'mkdir', parent.given);

  if (source.type === 'symlink') copyLink(fs, from, to, existing, options);
  if (source.type === 'file') copyFile(fs, from, to, existing, options);
  if (source.type !== 'directory') return;
  if (!existing) attempt(() => fs.mkdir(to.full), 'mkdir', to.given);
  for (const { name } of attempt(() => sortedEntries(fs, from.full), 'opendir', from.given)) {
    yield* copyTree(fs, from.child(name), to.child(name), options);
  }
  // Last, as a folder without write permission could not be filled.
  if (!existing) fs.chmod(to.full, source.mode);
}

/** Copies as one change up to the next promise from `filter`. Gives that promise's answer, or `undefined` at the end. */
async function copyFurther(fs: FileSystem, steps: CopySteps, answer: boolean): Promise<boolean | undefined> {
  let question: Promise<boolean> | undefined;
  const storing = fs.atomic(() => {
    question = steps.next(answer).value?.then(Boolean);
  });
  // Awaited together, so that neither can reject unheard.
  return (await Promise.all([question, storing]))[0];
}

export function cp(context: Context, src: unknown, dest: unknown, given?: unknown): Job {
  const options = toCpOptions(given);
  const from = context.path(src, 'src');
  const to = context.path(dest, 'dest');
  const site: Site = ['cp', from, to];
  const start = (): CopySteps => copyTree(context.fs, from, to, options);
  return {
    now() {
      const { value } = attempt(() => start().next(), 'cp', from.given, to.given);
      if (!value) return;
      const message = `Expected boolean to be returned from the "filter" function but got ${describeType(value)}.`;
      throw typeRefusal('ERR_INVALID_RETURN_VALUE', message);
    },
    later: () =>
      attemptAsync(site, async () => {
        const steps = start();
        let answer: boolean | undefined = true;
        while (answer !== undefined) answer = await copyFurther(context.fs, steps, answer);
      }),
  };
}
