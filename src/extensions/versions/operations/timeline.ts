// Questions about one path in all versions. Each reads one manifest whole, and then only what the others change.
import { joinNames, type Place } from '../../../engine.js';
import { compile, type Exclusion, type IsExcluded, unite } from '../exclusion.js';
import type { History } from '../history.js';
import { describe, type Job } from '../job.js';
import { Manifest } from '../manifest/manifest.js';
import { SheetReader } from '../manifest/sheet-reader.js';
import { VersionTree } from '../manifest/version-tree.js';
import type { VersionRow } from '../rows.js';
import type { VersionOfPath } from '../types.js';
import { entryAt, findDifferences, suspectsOf } from './compare.js';
import { isOnTheWay, selectionOf } from './selection.js';

/** A tree that shows one version after another, and at first nothing. */
class Cursor extends VersionTree {
  readonly #reader: SheetReader;

  constructor(job: Job, history: History) {
    super(new Manifest(), history.keepers);
    this.#reader = new SheetReader(job.readerOf(history));
  }

  /** Returns the rows that may have changed. */
  turnTo({ root }: VersionRow): Promise<Place[]> {
    return this.manifest.turnTo(root, this.#reader);
  }
}

/** The versions that differ from the one before, at or below a path. One that leaves the path out is passed over. */
export async function versionsThatChanged(job: Job, names: readonly string[]): Promise<VersionOfPath[]> {
  const history = job.readHistory();
  const [before, after] = [new Cursor(job, history), new Cursor(job, history)];
  const selection = selectionOf([names], true);
  const compiled = new Map<Exclusion, IsExcluded>();
  const excludedBy = (...trees: VersionTree[]): IsExcluded => {
    const exclusion = unite(job.exclusion, ...trees.map((tree) => tree.exclusion));
    if (!compiled.has(exclusion)) compiled.set(exclusion, compile(exclusion));
    return compiled.get(exclusion) as IsExcluded;
  };
  const differs = async (changed: readonly Place[]): Promise<boolean> => {
    const scope = { selection, isExcluded: excludedBy(before, after), suspects: suspectsOf(after, changed) };
    return (await findDifferences(job, before, after, scope)).some((pair) => !isOnTheWay(pair));
  };

  const found: VersionOfPath[] = [];
  /** Since the version that `before` shows. */
  let changed: Place[] = [];
  for (const version of history.versions) {
    const rows = await after.turnTo(version);
    const [was, is] = [entryAt(before, names), entryAt(after, names)];
    if (was) for (const row of rows) changed.push(row);
    const entry = is ?? was;
    if (!entry || excludedBy(after)(joinNames(names), entry)) continue;
    const change = !was ? 'created' : !is ? 'removed' : (await differs(changed)) && 'changed';
    if (change) found.push({ ...describe(version), change });
    await before.turnTo(version);
    changed = [];
  }
  return found;
}

/** Those of the paths that no version has. */
export async function unknownAmong(job: Job, paths: readonly (readonly string[])[]): Promise<typeof paths> {
  const history = job.readHistory();
  const cursor = new Cursor(job, history);
  for (let index = history.versions.length - 1; index >= 0 && paths.length; index--) {
    await cursor.turnTo(history.versions[index] as VersionRow);
    paths = paths.filter((names) => !entryAt(cursor, names));
  }
  return paths;
}
