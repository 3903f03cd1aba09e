import { Call } from './call.js';
import type { Editor, Origin, Step } from '../tree/editor.js';
import { FsError } from '../../common/fs-error.js';
import type { Quota } from './quota.js';
import { type Found, joinNames, namesOf } from '../tree/resolve.js';
import { isWithin } from '../tree/tree.js';
import type { Backend, Workspace } from '../workspace.js';

export interface Scope {
  readonly workspace: Workspace;
  /** The real names that lead to this view's root. */
  readonly root: readonly string[];
  readonly readOnly: boolean;
  readonly quotas: readonly Quota[];
}

const SYNCHRONOUS_ONLY = 'atomic() takes synchronous calls only; to await something, use transaction()';

const isText = (value: unknown): boolean => typeof value === 'string';

/** What one FileSystem object sees and may do, and the way from its calls to a workspace. */
export class View implements Scope, Origin {
  readonly workspace: Workspace;
  readonly root: readonly string[];
  readonly readOnly: boolean;
  readonly quotas: readonly Quota[];
  readonly backend: Backend;
  /** Run when the view closes. */
  readonly cleanups = new Set<() => void>();
  events: EventTarget | undefined;
  readonly #parent: View | undefined;
  #closed = false;
  #lastFailure: FsError | undefined;

  constructor(scope: Scope, parent?: View) {
    this.workspace = scope.workspace;
    this.root = scope.root;
    this.readOnly = scope.readOnly;
    this.quotas = scope.quotas;
    this.backend = scope.workspace.backend;
    this.#parent = parent;
  }

  get closed(): boolean {
    return this.#closed || (this.#parent?.closed ?? !!this.backend.closedBy);
  }

  derive(scope: Partial<Scope>): View {
    const { workspace, root, readOnly, quotas } = this;
    return new View({ workspace, root, readOnly, quotas, ...scope }, this);
  }

  call(operation: string, ...paths: string[]): Call {
    const call = new Call(this.workspace.tree, this.root, operation, paths[0] ?? '', paths[1]);
    if (!paths.every(isText)) throw new FsError('EINVAL', operation, '', { reason: 'a path must be a string' });
    if (!this.closed) return call;
    const { closedBy } = this.backend;
    throw closedBy ? call.explain(closedBy) : call.error('EBADF', 'the file system or transaction is closed');
  }

  checkWritable(call: Call): void {
    if (this.readOnly) throw call.error('EROFS');
  }

  /** Applies a change now, and hands it on to be stored. */
  change<T>(call: Call, operation: (call: Call) => T, extras?: Pick<Step, 'rescue' | 'file'>): T {
    this.checkWritable(call);
    const run = (): T => this.#withinQuotas(0, call, operation);
    const step: Step<T> = { run, rescue: extras?.rescue, file: extras?.file, origin: this };
    const result = call.tree.perform(step);
    const { group } = call.tree;
    if (group) group.push(step);
    else this.workspace.submit([step]);
    return result;
  }

  /** Applies the changes that `work` makes as one, and waits for them to be stored. */
  async atomic<T>(call: Call, work: () => T, wait = !this.backend.deferred): Promise<T> {
    const { workspace } = this;
    const { tree } = workspace;
    if (tree.group) throw call.error('EINVAL', SYNCHRONOUS_ONLY);
    const steps: Step[] = (tree.group = []);
    let result: T;
    try {
      result = tree.atomically(() => {
        const value = work();
        if (!(value instanceof Promise)) return value;
        value.catch(() => undefined);
        throw call.error('EINVAL', SYNCHRONOUS_ONLY);
      });
    } finally {
      tree.group = undefined;
    }
    if (!wait) workspace.submit(steps);
    else {
      try {
        await workspace.store(steps);
      } catch (error) {
        throw error instanceof FsError && error.path ? error : call.explain(error);
      }
    }
    return result;
  }

  /** A `flush` that reports each loss once. Every user has its own, so that one cannot swallow another's report. */
  newFlusher(): (call: Call) => Promise<void> {
    const { backend } = this;
    let reported = backend.failure;
    return async (call) => {
      const known = reported;
      const error: unknown = await this.workspace.store([]).catch((reason: unknown) => reason);
      reported = backend.failure;
      if (reported !== known || error) throw call.explain(reported === known ? error : reported);
    };
  }

  realPath(location: Found): string {
    return joinNames([...this.root, ...namesOf(location)]);
  }

  /** A real path as this view spells it, or undefined if it lies outside. */
  innerPath(realPath: string | undefined): string | undefined {
    if (realPath === undefined || !this.root.length) return realPath;
    const root = joinNames(this.root);
    return isWithin(realPath, root) ? realPath.slice(root.length) || '/' : undefined;
  }

  failed(error: FsError): void {
    if (error === this.#lastFailure) return;
    this.#lastFailure = error;
    this.#emit('error', { error });
    this.#parent?.failed(error);
  }

  conflicted(error: FsError, savedAs: string | undefined, path = error.path): void {
    this.#emit('conflict', { error, path, savedAs: this.innerPath(savedAs) });
    const parent = this.#parent;
    const below = this.root.slice(parent?.root.length);
    parent?.conflicted(error, savedAs, joinNames([...below, path.replace(/^\//, '')]));
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    for (const cleanup of this.cleanups) cleanup();
    this.#emit('close', {});
  }

  #withinQuotas<T>(index: number, call: Call, operation: (call: Call) => T): T {
    const quota = this.quotas[index];
    return quota ? quota.enforce(call, () => this.#withinQuotas(index + 1, call, operation)) : operation(call);
  }

  #emit(type: string, fields: object): void {
    // Listeners may make changes, so they must not run in the middle of a replay.
    queueMicrotask(() => this.events?.dispatchEvent(Object.assign(new Event(type), fields)));
  }
}

/** For a step that has nothing left to do when it fails with `code`. */
export function settledBy(code: string): { rescue: (tree: Editor, error: FsError) => boolean } {
  return { rescue: (_, error) => error.code === code };
}
