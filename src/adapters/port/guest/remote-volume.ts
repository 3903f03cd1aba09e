import { FsError } from '../../../common/fs-error.js';
import type { Editor } from '../../../core/tree/editor.js';
import type { StepList } from '../../../core/tree/step.js';
import type { Problem } from '../../../core/types.js';
import { TransactionScheduler } from '../../../core/views/transaction-scheduler.js';
import type { Watches } from '../../../core/watch/watches.js';
import type { Backend, Contents, Staging, Workspace } from '../../../core/workspace.js';
import { isUsers } from '../../../storage/journal/group.js';
import type { Answer, Welcome } from '../protocol/messages.js';
import type { Link } from './link.js';
import { Replica } from './replica.js';

/** What the core stands on in a guest, in the place of a stored volume. */
export class RemoteVolume implements Workspace, Backend {
  readonly backend = this;
  readonly name: string;
  readonly isNew: boolean;
  readonly isRemote = true;
  readonly deferred = false;
  readonly maxUnstoredBytes = Infinity;
  readonly editor: Editor;
  readonly watches: Watches;
  readonly contents: Contents;
  readonly scheduler: TransactionScheduler;
  readonly #link: Link;
  readonly #replica: Replica;

  constructor(link: Link, welcome: Answer<Welcome>) {
    const replica = new Replica(link, welcome);
    this.#link = link;
    this.#replica = replica;
    this.name = welcome.value.name;
    this.isNew = welcome.value.isNew;
    this.editor = replica.editor;
    this.watches = replica.watches;
    this.contents = replica.contents;
    this.scheduler = new TransactionScheduler(async () => {
      await Promise.all([link.request({ type: 'turn' }), this.flush()]);
    });
  }

  get closedBy(): FsError | undefined {
    return this.#link.closedBy;
  }

  get failure(): FsError | undefined {
    return this.#replica.failure;
  }

  get hasUnstoredChanges(): boolean {
    return !!this.editor.group?.steps.length || this.#replica.queue.groups.some(isUsers);
  }

  hasRoomFor(): boolean {
    return true;
  }

  commitLater(steps: StepList): void {
    this.#replica.enqueue(steps, 'answered');
  }

  commit(steps: StepList): Promise<void> {
    return new Promise((resolve, reject) => this.#replica.enqueue(steps, 'awaited', { resolve, reject }));
  }

  flush(): Promise<void> {
    return this.#replica.flush();
  }

  refresh(): Promise<void> {
    return this.flush();
  }

  stage(): Staging {
    return this.#replica.uploads.stage();
  }

  async compact(): Promise<void> {
    await this.flush();
    this.#replica.versions.collect();
    await this.#link.request({ type: 'compact' });
  }

  async check(): Promise<Problem[]> {
    await this.flush().catch(() => undefined);
    return (await this.#link.request({ type: 'check' })).value;
  }

  async availableBytes(): Promise<number> {
    await this.flush().catch(() => undefined);
    return (await this.#link.request({ type: 'usage' })).value ?? Infinity;
  }

  /** Asking may prompt the user in the host's name, so it is left to the host. */
  persist(): Promise<boolean> {
    return Promise.resolve(false);
  }

  async close(): Promise<void> {
    if (!this.closedBy) await this.flush().catch(() => undefined);
    this.#link.close(new FsError('EBADF', 'close', '', { reason: 'the file system is closed' }));
  }
}
