import { FsError } from '../../../common/fs-error.js';
import {
  type Backend,
  type Contents,
  type Editor,
  type Staging,
  type StepList,
  TransactionScheduler,
  type Watches,
  type Workspace,
} from '../../../engine.js';
import type { Problem } from '../../../index.js';
import type { Answer, Welcome } from '../protocol/messages.js';
import type { HostConnection } from './host-connection.js';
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
  readonly #host: HostConnection;
  readonly #replica: Replica;

  constructor(host: HostConnection, welcome: Answer<Welcome>) {
    const replica = new Replica(host, welcome);
    this.#host = host;
    this.#replica = replica;
    this.name = welcome.value.name;
    this.isNew = welcome.value.isNew;
    this.editor = replica.editor;
    this.watches = replica.watches;
    this.contents = replica.contents;
    this.scheduler = new TransactionScheduler(async () => {
      await Promise.all([host.request({ type: 'turn' }), this.flush()]);
    });
  }

  get closedBy(): FsError | undefined {
    return this.#host.closedBy;
  }

  get failure(): FsError | undefined {
    return this.#replica.failure;
  }

  get hasUnstoredChanges(): boolean {
    return this.#replica.queue.hasUsersChanges;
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
    this.#replica.packs.collect();
    await this.#host.request({ type: 'compact' });
  }

  async check(): Promise<Problem[]> {
    await this.flush().catch(() => undefined);
    return (await this.#host.request({ type: 'check' })).value;
  }

  async availableBytes(): Promise<number> {
    await this.flush().catch(() => undefined);
    return (await this.#host.request({ type: 'usage' })).value ?? Infinity;
  }

  /** Asking may prompt the user in the host's name, so it is left to the host. */
  persist(): Promise<boolean> {
    return Promise.resolve(false);
  }

  async close(): Promise<void> {
    if (!this.closedBy) await this.flush().catch(() => undefined);
    this.#host.close(new FsError('EBADF', 'close', '', { reason: 'the file system is closed' }));
  }
}
