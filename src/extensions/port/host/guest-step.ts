import {
  BACKLINK,
  Call,
  type Command,
  CommandStep,
  type Entry,
  extentCountOf,
  type Found,
  type Origin,
  Root,
  type RowObserver,
  type Tree,
  type View,
} from '../../../engine.js';
import type { EntryType } from '../../../index.js';
import type { Allowance } from './allowance.js';
import { checkDepth, type PlacedFolder } from './depth.js';

/** So many take about as much memory as a row does, until they are stored. */
const CHARACTERS_PER_ROW = 256;
const EXTENTS_PER_ROW = 4;

export interface Supervisor extends Origin {
  readonly view: View;
  readonly allowance: Allowance;
  /** Runs a step or its rescue, unless it must not run. */
  supervise<T>(work: () => T): T;
  /** The step had nothing left to do. */
  skipped(): void;
}

/** A command of the guest's. It runs as any other does, and every run counts against the allowance (invariant 19). */
export class GuestStep extends CommandStep {
  readonly isGuests = true;
  readonly #supervisor: Supervisor;

  constructor(call: Call, command: Command, supervisor: Supervisor) {
    super(new MeteredCall(call, supervisor.allowance), command, supervisor.view.quotas, supervisor);
    this.#supervisor = supervisor;
  }

  override run(): string | undefined {
    return this.#watch(() => super.run());
  }

  override rescue(): string | undefined {
    return this.#watch(() => super.rescue());
  }

  override isMoot(): boolean {
    const isMoot = super.isMoot();
    if (isMoot) this.#supervisor.skipped();
    return isMoot;
  }

  #watch<T>(work: () => T): T {
    const { call, command } = this;
    const { view, allowance } = this.#supervisor;
    // A file in a new row is logged with all its extents. Other commands add only what their message lists.
    const logsAllExtents = command.kind === 'copy' || command.kind === 'rename';
    const folders: PlacedFolder[] = [];
    const observe: RowObserver = (dir, name, before, entry) => {
      allowance.charge(weightOf(name, entry, logsAllExtents));
      if (name === BACKLINK && entry) folders.push({ dir, oldBacklink: before });
    };
    return this.#supervisor.supervise(() => {
      call.editor.observers.add(observe);
      try {
        const result = work();
        if (folders.length) checkDepth(call, view.root, folders);
        return result;
      } finally {
        call.editor.observers.delete(observe);
      }
    });
  }
}

function weightOf(name: string, entry: Entry | undefined, logsAllExtents: boolean): number {
  const characters = name.length + (entry?.target.length ?? 0);
  const extents = logsAllExtents ? extentCountOf(entry?.contents) : 0;
  return 1 + Math.floor(characters / CHARACTERS_PER_ROW + extents / EXTENTS_PER_ROW);
}

class MeteredCall extends Call {
  readonly #allowance: Allowance;

  constructor({ editor, root, operation, path, destination }: Call, allowance: Allowance) {
    super(editor, new MeteredRoot(root, allowance), operation, path, destination);
    this.#allowance = allowance;
  }

  /** The step remembers each id by its path. */
  override newId(type: EntryType, path = this.path): number {
    this.#allowance.charge(Math.floor(path.length / CHARACTERS_PER_ROW));
    return super.newId(type, path);
  }
}

/** Every lookup of a path begins at the root, so here one long command can be stopped between two of them. */
class MeteredRoot extends Root {
  readonly #root: Root;
  readonly #allowance: Allowance;

  constructor(root: Root, allowance: Allowance) {
    super([], root);
    this.#root = root;
    this.#allowance = allowance;
  }

  override find(tree: Tree): Found | undefined {
    this.#allowance.check();
    return this.#root.find(tree);
  }
}
