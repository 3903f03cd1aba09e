// Turns the three-way decisions into steps for each side.
import { type Decision, reconcile } from '../../../common/folders/reconcile.js';
import { agreedFile, FOLDER, type Item } from '../agreement.js';
import type { Job } from './job.js';
import type { SeenFile, Trees } from './scan.js';
import type { SyncChange, SyncConflict, SyncSide } from '../types.js';

export interface Step extends SyncChange {
  /** The file to copy from the other side. */
  readonly source?: SeenFile;
  /** The file to replace or remove, as the scan saw it. */
  readonly target?: SeenFile;
  /** The target has an edit of its own, which must be kept under another name. */
  readonly keepsTarget?: boolean;
}

/** Removals come first, since a disk may take an old name and a new one for the same. Writing files comes last. */
const STAGES = ['removed file', 'removed directory', 'created directory'];

/** Each stage needs those before it. Within one, files can go side by side, and folders keep their order. */
export function inStages(steps: readonly Step[]): Step[][] {
  const stageOf = ({ type, entryType }: Step): number => STAGES.indexOf(`${type} ${entryType}`);
  return [...STAGES.keys(), -1].map((stage) => steps.filter((step) => stageOf(step) === stage));
}

export class Plan {
  /** What is agreed without a step. */
  readonly agreed: [string, Item | undefined][] = [];
  readonly conflicts: SyncConflict[] = [];
  /** For both sides, whatever the direction. */
  readonly steps: Step[] = [];
  readonly #job: Job;

  constructor(job: Job, { base, stored, disk }: Trees) {
    this.#job = job;
    for (const decision of reconcile(base, stored, disk)) this.#add(decision);
  }

  #add(decision: Decision<SeenFile>): void {
    const { path, ours, theirs } = decision;
    const stored = ours?.kind === 'file' ? ours : undefined;
    const disk = theirs?.kind === 'file' ? theirs : undefined;
    if (decision.action === 'agree') {
      this.agreed.push([path, stored && disk ? agreedFile(stored.content!, stored, disk) : ours && FOLDER]);
    } else if (decision.action === 'conflict') {
      if (stored && disk) this.#keepBoth(path, stored, disk);
      else this.conflicts.push({ type: 'file-and-folder', path });
    } else {
      const side: SyncSide = decision.side === 'ours' ? 'stored' : 'disk';
      const [target, source] = side === 'stored' ? [stored, disk] : [disk, stored];
      if (decision.action === 'remove') {
        this.steps.push({ type: 'removed', path, side, entryType: target ? 'file' : 'directory', target });
        return;
      }
      if (source && target) this.#replace(path, side, source, target);
      else this.steps.push({ type: 'created', path, side, entryType: source ? 'file' : 'directory', source });
      if (source && decision.undoesRemoval) this.conflicts.push({ type: 'edited-and-removed', path });
    }
  }

  /** An empty file has no text to keep. It is also what a first write to the disk leaves if it is cut off. */
  #keepBoth(path: string, stored: SeenFile, disk: SeenFile): void {
    const job = this.#job;
    const isNew = !job.agreement.fileAt(path);
    if (!disk.size && job.mayChange('disk')) {
      this.#replace(path, 'disk', stored, disk);
      if (isNew) return;
    } else if (!stored.size && job.mayChange('stored')) {
      this.#replace(path, 'stored', disk, stored);
      if (isNew) return;
    } else if (job.options.direction === 'both') {
      this.#replace(path, 'stored', disk, stored, true);
    }
    this.conflicts.push({ type: 'both-edited', path });
  }

  #replace(path: string, side: SyncSide, source: SeenFile, target: SeenFile, keepsTarget = false): void {
    this.steps.push({ type: 'changed', path, side, entryType: 'file', source, target, keepsTarget });
  }
}
