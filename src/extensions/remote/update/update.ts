import { type FileNode, reconcile } from '../../../common/folders/reconcile.js';
import { type Call, fetchBytes, makeDirectories, type RequestSettings, type View } from '../../../engine.js';
import { type Applied, readApplied, type Stamp, writeApplied } from '../applied.js';
import { parseIndex } from '../format/parse-index.js';
import { MAX_INDEX_BYTES } from '../format/release.js';
import { checkSignal } from '../options.js';
import { asFile, nodeAt, type PublishedTree, treeOf, withoutCommon } from '../release-tree.js';
import type { UpdateOptions, UpdateResult } from '../types.js';
import { Application } from './application.js';
import { conflictsIn } from './conflicts.js';
import { Survey } from './survey.js';

/** A published folder, and how this tab asks for it. */
export interface Source {
  readonly index: string;
  readonly site: string;
  readonly settings: RequestSettings;
}

/** One call of `update`. Its transaction may run several times. */
export class Update {
  readonly #source: Source;
  readonly #options: UpdateOptions;
  /** The index, and the one that was applied when it was asked for. */
  #fetched: { readonly index: Uint8Array; readonly over: Uint8Array | undefined } | undefined;

  constructor(source: Source, options: UpdateOptions) {
    this.#source = source;
    this.#options = options;
  }

  async run(view: View, call: Call): Promise<UpdateResult> {
    const { site, settings } = this.#source;
    const { restore = false, signal } = this.#options;
    view.perform(call, { run: () => makeDirectories(call, 0o777) });
    const folder = call.findFolder();
    const applied = await readApplied(view, call, folder.entry);
    const index = await this.#fetchIndex(applied?.index);
    const origin = { site, credentials: settings.credentials };
    // With another origin, every file that is not here must follow to it.
    const looksAtAll = restore || applied?.site !== site || applied.credentials !== origin.credentials;
    if (!looksAtAll && areEqual(applied.index, index)) return { changes: [], conflicts: [] };

    const next = treeOf(parseIndex(index));
    const last = treeOf(applied ? parseIndex(applied.index) : { pieces: [], entries: [] });
    const stamps = stampsThatHold(applied, last, next);
    const [before, after] = looksAtAll ? [last, next] : withoutCommon(last, next);
    const survey = new Survey(view, call, applied?.stamps ?? stamps, restore);
    const stored = survey.scan(folder, '', before, after);
    await survey.hashThoseInDoubt(() => checkSignal(call, signal));
    checkSignal(call, signal);

    const decisions = reconcile<FileNode>(before, stored, after);
    const application = new Application(call.editor, survey, origin, stamps);
    const run = (): void => {
      application.carryOut(decisions);
      writeApplied(call, folder.entry, { ...origin, index, stamps });
    };
    view.perform(call, { run });
    return { changes: byPath(application.changes), conflicts: byPath(conflictsIn(decisions)) };
  }

  /** If another tab has applied a release meanwhile, that may be the newer one, so the server is asked again. */
  async #fetchIndex(over: Uint8Array | undefined): Promise<Uint8Array> {
    if (!this.#fetched || !areEqual(this.#fetched.over, over)) {
      const { index: url, settings } = this.#source;
      const how = { cache: 'no-cache', maxBytes: MAX_INDEX_BYTES, signal: this.#options.signal } as const;
      this.#fetched = { index: await fetchBytes({ url, ...settings }, how), over };
    }
    return this.#fetched.index;
  }
}

function stampsThatHold(applied: Applied | undefined, last: PublishedTree, next: PublishedTree): Map<string, Stamp> {
  const holds = ([path]: [string, Stamp]): boolean =>
    asFile(nodeAt(last, path))?.content === asFile(nodeAt(next, path))?.content;
  return new Map([...(applied?.stamps ?? [])].filter(holds));
}

function areEqual(a: Uint8Array | undefined, b: Uint8Array | undefined): boolean {
  if (!a || a.length !== b?.length) return a === b;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

function byPath<Item extends { path: string }>(items: Item[]): Item[] {
  return items.sort((a, b) => (a.path < b.path ? -1 : a.path > b.path ? 1 : 0));
}
