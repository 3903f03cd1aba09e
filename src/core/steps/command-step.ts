import type { FsError } from '../../common/fs-error.js';
import { unstoredLengthOf } from '../contents/rope.js';
import { type Command, execute, isMoot, isRescuable, rescue } from '../operations/command.js';
import { namesIn } from '../operations/lost-and-found.js';
import type { Trace } from './trace.js';
import type { OpenFile } from '../tree/open-file.js';
import type { Origin, Step } from './step.js';
import type { Place } from '../tree/tree.js';
import type { Call } from '../views/call.js';
import { type Quota, withinLimits } from '../views/quota.js';

/** The step for a call of the API. Its root and quotas bind on every run, and on a rescue too. */
export class CommandStep implements Step<string | undefined> {
  readonly file: OpenFile | undefined;
  readonly bytes: number;
  trace: Trace | undefined;
  /** Where `file` was at the last run. Later steps may have moved it. */
  fileWasAt: (Place & { readonly id: number }) | undefined;

  constructor(
    readonly call: Call,
    readonly command: Command,
    readonly quotas: readonly Quota[],
    readonly origin: Origin | undefined,
  ) {
    this.file = 'file' in command ? command.file : undefined;
    this.bytes = 'data' in command ? unstoredLengthOf(command.data) : 0;
  }

  run(): string | undefined {
    const { call, file } = this;
    const result = withinLimits(call, this.quotas, () => execute(call, this.command));
    if (file) this.fileWasAt = { dir: file.dir, name: file.name, id: file.entry.id };
    return result;
  }

  isMoot(): boolean {
    return isMoot(this.call, this.command);
  }

  rescue(): string | undefined {
    const place = withinLimits(this.call, this.quotas, () => this.keepBytes());
    return place && this.call.realPathOf(place);
  }

  explain(cause: FsError): FsError {
    return this.call.explain(cause);
  }

  /** Returns where in `lost+found` they went, if it has any. Those that a page left behind keep their whole path. */
  protected keepBytes(): Place | undefined {
    const { call, command } = this;
    return isRescuable(command)
      ? rescue(call, command, this.trace?.isBinding ? namesIn(call.path) : undefined)
      : undefined;
  }
}
