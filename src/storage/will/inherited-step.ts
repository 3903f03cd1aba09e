import type { Rope } from '../../core/contents/rope.js';
import type { Command } from '../../core/operations/command.js';
import type { Editor, RowObserver } from '../../core/tree/editor.js';
import { uniqueId } from '../../core/tree/ids.js';
import { isLinked, type OpenFile } from '../../core/tree/open-file.js';
import { Root } from '../../core/tree/root.js';
import type { Origin } from '../../core/tree/step.js';
import { Call } from '../../core/views/call.js';
import { CommandStep } from '../../core/views/command-step.js';
import { Quota } from '../../core/views/quota.js';
import type { Template } from './will-format.js';

/** A file that changed this soon after a will was written changed at the same time, and the later commit wins. */
const SAME_TIME_MS = 1000;

export interface Bequest {
  readonly template: Template;
  readonly data: Rope;
  readonly position: number | undefined;
  readonly file: OpenFile | undefined;
  readonly writtenAt: number;
}

export function callOf(editor: Editor, { root, operation, path, destination }: Template): Call {
  return new Call(editor, new Root(root), operation, path, destination);
}

/** A step from a will. It may run long after it was made, and so must not replace what was saved since. */
export class InheritedStep extends CommandStep {
  readonly #bequest: Bequest;

  constructor(editor: Editor, bequest: Bequest, origin: Origin) {
    const { template, data, position, file } = bequest;
    const call = callOf(editor, template);
    const quotas = template.quotas.map(
      ([root, bytes, entries]) => new Quota(editor, new Root(root), { bytes: Number(bytes), entries: Number(entries) }),
    );
    super(call, { ...template.command, data, position, file } as Command, quotas, origin);
    this.#bequest = bequest;
  }

  override run(): undefined {
    const { call, command } = this;
    const { editor } = call;
    const appends =
      command.kind === 'writeFile' ? command.append : command.kind === 'write' && command.position === undefined;
    let replacesNewer = false as boolean;
    const watch: RowObserver = (_dir, _name, before) => {
      replacesNewer ||= before?.type === 'file' && before.ctime > this.#bequest.writtenAt + SAME_TIME_MS;
    };
    editor.observers.add(watch);
    try {
      this.#withFile(() => super.run());
    } finally {
      editor.observers.delete(watch);
    }
    if (replacesNewer && !appends)
      throw call.error('ESTALE', 'the file has changed since a page left this change behind');
  }

  override rescue(): string | undefined {
    return this.#withFile(() => super.rescue());
  }

  /** No handle keeps the file in sight, so it is looked up: where the last step left it, or where this one had it. */
  #withFile<T>(work: () => T): T {
    const { editor } = this.call;
    const { file, template } = this.#bequest;
    if (!file) return work();
    const place = isLinked(editor, file) ? { ...file, id: file.entry.id } : template.fileWasAt;
    const entry = place && editor.get(place.dir, place.name);
    if (entry && entry.id === place.id) editor.files.bind(file, place, entry);
    // It may only have moved, so a rescue must not take its id.
    else file.entry = { ...file.entry, id: uniqueId() };
    try {
      return work();
    } finally {
      editor.files.delete(file);
    }
  }
}
