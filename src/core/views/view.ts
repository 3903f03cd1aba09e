import { FsError } from '../../common/fs-error.js';
import { isWithin } from '../../common/paths.js';
import { isThenable } from '../../common/promises.js';
import type { Command } from '../operations/command.js';
import { joinNames } from '../tree/resolve.js';
import type { Root } from '../tree/root.js';
import { type Origin, type Step, StepList } from '../steps/step.js';
import type { Backend, Workspace } from '../workspace.js';
import { Call } from './call.js';
import { CommandStep } from '../steps/command-step.js';
import type { Quota } from './quota.js';

export interface Scope {
  readonly workspace: Workspace;
  readonly root: Root;
  readonly readOnly: boolean;
  readonly quotas: readonly Quota[];
}

export const SYNCHRONOUS_ONLY = 'atomic() takes synchronous calls only; to await something, use transaction()';
const TOO_MUCH_UNSTORED =
  'too many changes wait in memory; let them be stored, as with await fs.flush(), or mount with a higher maxUnstoredBytes';

const isText = (value: unknown): boolean => typeof value === 'string';

/** What one FileSystem object sees and may do, and the way from its calls to a workspace. */
export class View implements Scope, Origin {
  readonly workspace: Workspace;
  readonly root: Root;
  readonly readOnly: boolean;
  readonly quotas: readonly Quota[];
  readonly backend: Backend;
  readonly parent: View | undefined;
  events: EventTarget | undefined;
  readonly #cleanups = new Set<() => void>();
  /** A view with nothing to clean up is unknown to its parent, so that one that is dropped unclosed can be collected. */
  #leaveParent: (() => void) | undefined;
  #closed = false;
  #heardTypes: Set<string> | undefined;
  #unheard: [type: string, fields: object][] | undefined;
  /** The latest loss of a change that was made through it. */
  #loss: FsError | undefined;

  constructor(scope: Scope, parent?: View) {
    this.workspace = scope.workspace;
    this.root = scope.root;
    this.readOnly = scope.readOnly;
    this.quotas = scope.quotas;
    this.backend = scope.workspace.backend;
    this.parent = parent;
  }

  get closed(): boolean {
    if (this.#closed) return true;
    for (let view = this.parent; view; view = view.parent) if (view.#closed) return true;
    return !!this.backend.closedBy;
  }

  /** Whether it shows the tree that is stored, and not a snapshot's or a transaction's. */
  get isLive(): boolean {
    return this.workspace.editor === this.backend.editor;
  }

  derive(scope: Partial<Scope>): View {
    const { workspace, root, readOnly, quotas } = this;
    return new View({ workspace, root, readOnly, quotas, ...scope }, this);
  }

  call(operation: string, ...paths: string[]): Call {
    const call = new Call(this.workspace.editor, this.root, operation, paths[0] ?? '', paths[1]);
    if (!paths.every(isText)) throw new FsError('EINVAL', operation, '', { reason: 'a path must be a string' });
    if (this.closed) throw this.closedError(call);
    return call;
  }

  closedError(call: Call): FsError {
    const { closedBy } = this.backend;
    return closedBy ? call.explain(closedBy) : call.error('EBADF', 'the file system or transaction is closed');
  }

  checkWritable(call: Call): void {
    if (this.readOnly) throw call.error('EROFS');
  }

  /** A change that has to be awaited cannot be part of an `atomic` call, which then fails as a whole. */
  checkMayWait(call: Call): void {
    const { group } = this.workspace.editor;
    if (group) throw (group.refusal = call.error('EINVAL', SYNCHRONOUS_ONLY));
  }

  /** Applies a command now, and hands it on to be stored. */
  change(call: Call, command: Command): string | undefined {
    return this.perform(call, new CommandStep(call, command, this.quotas, this));
  }

  perform<T>(call: Call, step: Step<T>): T {
    const { editor } = call;
    this.checkWritable(call);
    if (!this.workspace.hasRoomFor(step.bytes ?? 0)) throw call.error('ENOSPC', TOO_MUCH_UNSTORED);
    const result = editor.perform(step);
    if (editor.group) editor.group.add(step);
    else this.workspace.commitLater(new StepList(step));
    return result;
  }

  /** Applies the changes that `work` makes as one, and waits for them to be stored. */
  async atomic<T>(call: Call, work: () => T, wait = !this.backend.deferred): Promise<T> {
    const { workspace } = this;
    const { editor } = workspace;
    this.checkMayWait(call);
    const steps = (editor.group = new StepList());
    let result: T;
    try {
      result = editor.atomically(() => {
        const value = work();
        if (isThenable(value)) {
          value.then(undefined, () => undefined);
          this.checkMayWait(call);
        }
        if (steps.refusal) throw steps.refusal;
        return value;
      });
    } finally {
      editor.group = undefined;
    }
    if (!wait) workspace.commitLater(steps);
    else {
      try {
        await workspace.commit(steps);
      } catch (error) {
        throw error instanceof FsError && error.path ? error : call.explain(error);
      }
    }
    return result;
  }

  /** A `flush` that reports each loss once. Every user has its own, so that one cannot swallow another's report. */
  newFlusher(): (call: Call) => Promise<void> {
    const losses = (): (FsError | undefined)[] => [this.backend.failure, this.#loss];
    let reported = losses();
    return async (call) => {
      const known = reported;
      const error: unknown = await this.workspace.flush().catch((reason: unknown) => reason);
      reported = losses();
      const cause = reported.find((loss, index) => loss !== known[index]) ?? error;
      if (cause) throw call.explain(cause);
    };
  }

  /** A real path as this view spells it, or undefined if it lies outside. */
  innerPath(realPath: string | undefined): string | undefined {
    if (realPath === undefined || !this.root.depth) return realPath;
    const root = joinNames(this.root.names);
    return isWithin(realPath, root) ? realPath.slice(root.length) || '/' : undefined;
  }

  failed(error: FsError): void {
    if (error === this.#loss) return;
    this.#loss = error;
    this.#emit('error', { error });
    this.parent?.failed(error);
  }

  conflicted(error: FsError, savedAs: string | undefined, path = error.path): void {
    this.#emit('conflict', { error, path, savedAs: this.innerPath(savedAs) });
    const { parent } = this;
    parent?.conflicted(
      error,
      savedAs,
      joinNames([...this.root.names.slice(parent.root.depth), path.replace(/^\//, '')]),
    );
  }

  /** For an event that the app cannot expect yet, as one inside `mount`. It waits for the first listener of its type. */
  announce(type: string, fields: object): void {
    if (this.#heardTypes?.has(type)) this.#emit(type, fields);
    else (this.#unheard ??= []).push([type, fields]);
  }

  noteListener(type: string): void {
    (this.#heardTypes ??= new Set()).add(type);
    for (const event of this.#unheard?.splice(0) ?? []) this.announce(...event);
  }

  /** Runs `cleanup` when this view closes, or one that it was derived from. Returns the way to call that off. */
  onClose(cleanup: () => void): () => void {
    this.#cleanups.add(cleanup);
    this.#leaveParent ??= this.parent?.onClose(() => this.close());
    return () => {
      if (this.#cleanups.delete(cleanup) && !this.#cleanups.size) this.#detach();
    };
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    for (const cleanup of this.#cleanups) cleanup();
    this.#cleanups.clear();
    this.#detach();
    this.#emit('close', {});
  }

  #detach(): void {
    this.#leaveParent?.();
    this.#leaveParent = undefined;
  }

  #emit(type: string, fields: object): void {
    // Listeners may make changes, so they must not run in the middle of a replay.
    queueMicrotask(() => this.events?.dispatchEvent(Object.assign(new Event(type), fields)));
  }
}
