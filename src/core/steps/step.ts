import type { FsError } from '../../common/fs-error.js';
import type { Trace } from './trace.js';
import type { Editor } from '../tree/editor.js';
import type { OpenFile } from '../tree/open-file.js';
import type { Overlay } from '../tree/overlay.js';

/** Whoever is to be told when a change that was already answered goes wrong. */
export interface Origin {
  /** The change is lost. */
  failed(error: FsError): void;
  /** The change no longer applied. `savedAs` is the real path where its bytes went. */
  conflicted(error: FsError, savedAs: string | undefined): void;
}

/** One operation. It is kept until it is stored, so that it can run again on top of another tab's changes. */
export interface Step<Result = unknown> {
  run(editor: Editor): Result;
  /** After `run` has failed on a later run: whether what the step wanted is so already. */
  isMoot?(): boolean;
  /** Keeps the bytes of a step that was answered and no longer applies. Returns their real path, if it has any. */
  rescue?(): string | undefined;
  /** The error for a step that did not fail itself, but goes with one that did. */
  explain?(cause: FsError): FsError;
  /** The size of the contents that it holds in memory. */
  readonly bytes?: number;
  readonly file?: OpenFile | undefined;
  readonly origin?: Origin | undefined;
  /** A guest of `qvfs/port` has asked for it, so its group must not cost any other a save (invariant 17). */
  readonly isGuests?: boolean | undefined;
  /** For a transaction: what it read, and on a remote backend the steps that it is made of. */
  readonly transaction?: { readonly overlay: Overlay; readonly steps: readonly Step[] };
  /** Set by its first run. */
  trace?: Trace | undefined;
}

/** What a step is taken to cost in memory besides its contents. */
export const STEP_BYTES = 512;

/** Steps that are stored whole or not at all. */
export class StepList {
  readonly steps: Step[] = [];
  /** The memory that they hold until then. */
  bytes = 0;
  /** Why a change that belongs among them could not be made. Without it they are not whole. */
  refusal: FsError | undefined;

  constructor(first?: Step) {
    if (first) this.add(first);
  }

  add(step: Step): void {
    this.steps.push(step);
    this.bytes += STEP_BYTES + (step.bytes ?? 0);
  }
}
