import { isRescuable } from '../../core/operations/command.js';
import { salvageEdit } from '../../core/operations/handles.js';
import { keepLost, namesIn } from '../../core/operations/lost-and-found.js';
import { detach } from '../../core/operations/names.js';
import type { Trace } from '../../core/steps/trace.js';
import { readBack, traceOf } from '../../core/steps/written-step.js';
import { changedSince, type Editor, type RowObserver } from '../../core/tree/editor.js';
import { isLinked, type OpenFile } from '../../core/tree/open-file.js';
import { lookUp } from '../../core/tree/resolve.js';
import { Root } from '../../core/tree/root.js';
import type { Origin } from '../../core/steps/step.js';
import type { Place } from '../../core/tree/tree.js';
import { CommandStep } from '../../core/steps/command-step.js';
import { Quota } from '../../core/views/quota.js';
import type { Estate } from './estate.js';
import type { Bequest } from './will-format.js';

export interface Inheritance {
  readonly editor: Editor;
  readonly estate: Estate;
  readonly origin: Origin;
  /** Why the step must not run, whatever it would find. */
  readonly refusal: string | undefined;
}

/**
 * A step from a will. It may come long after it was made, so it runs only if it finds what its page found (invariant 14).
 * Its trace sees to that for the files that it changes, and the estate for the names that it makes.
 */
export class InheritedStep extends CommandStep {
  readonly #bequest: Bequest;
  readonly #inheritance: Inheritance;
  readonly #salvage: OpenFile;
  readonly #rank: number;

  constructor(bequest: Bequest, inheritance: Inheritance) {
    const { editor, estate, origin, refusal } = inheritance;
    const { operation, data, revisions, footprint } = bequest;
    const { file, salvage, rank } = estate.add(bequest);
    const quotas = bequest.quotas.map(
      ([root, bytes, entries]) => new Quota(editor, new Root(root), { bytes: Number(bytes), entries: Number(entries) }),
    );
    super(...readBack(bequest, { editor, root: new Root(), operation, data, file }), quotas, origin);
    this.#bequest = bequest;
    this.#inheritance = inheritance;
    this.#salvage = salvage;
    this.#rank = rank;
    if (refusal) return;
    const trace = traceOf(bequest, this.call, estate.changedFolders);
    this.trace = Object.assign(trace, { revisions, footprint, isBinding: footprint !== undefined });
  }

  override run(): undefined {
    const { call } = this;
    const { estate, refusal } = this.#inheritance;
    if (refusal) throw call.error('ESTALE', refusal);
    if (estate.buildsOnRefused(this.#bequest, this.#rank)) throw changedSince(this);
    const hasFootprint = this.#bequest.footprint !== undefined;
    let isLate = false as boolean;
    const watch: RowObserver = (dir, name, before, entry) =>
      (isLate ||= estate.isTooLateFor({ dir, name, before, entry }, hasFootprint));
    call.editor.observers.add(watch);
    try {
      this.#withFile(() => super.run());
    } finally {
      call.editor.observers.delete(watch);
    }
    if (isLate) throw changedSince(this);
    // Even a will of format 2 has a footprint from here on.
    (this.trace as Trace).isBinding = true;
  }

  override rescue(): string | undefined {
    this.#inheritance.estate.refuse(this.#bequest, this.#rank);
    return super.rescue();
  }

  /** Bytes keep their whole path, and a text that was written in parts is put together again. */
  protected override keepBytes(): Place | undefined {
    const { call, command } = this;
    if (command.kind === 'rename') return this.#keepDraft();
    if (!isRescuable(command)) return undefined;
    const position = command.kind === 'write' ? command.position : undefined;
    return salvageEdit(call, this.#salvage, { kind: 'write', data: this.#bequest.data, position }, namesIn(call.path));
  }

  /** A file that the will has written under another name, to rename it into place, goes where its bytes would have. */
  #keepDraft(): Place | undefined {
    const { call } = this;
    const draft = lookUp(call.editor, call.root, call.path, 'never');
    if (typeof draft === 'string' || draft.entry.type !== 'file') return undefined;
    if (!this.#inheritance.estate.ids.has(draft.entry.id)) return undefined;
    detach(call.editor, draft, draft.entry);
    return keepLost(call.editor, call.find('never', '/'), namesIn(call.destination ?? ''), draft.entry);
  }

  /** No handle keeps the file in sight, so it is looked up: where the last step left it, or where this one had it. */
  #withFile(work: () => unknown): unknown {
    const { file, call } = this;
    const { files } = call.editor;
    if (!file) return work();
    const [dir = 0, name = '', id] = isLinked(call.editor, file)
      ? [file.dir, file.name, file.entry.id]
      : (this.#bequest.file ?? []);
    const entry = call.editor.get(dir, name);
    if (entry && entry.id === id) files.bind(file, { dir, name }, entry);
    try {
      return work();
    } finally {
      files.delete(file);
    }
  }
}
