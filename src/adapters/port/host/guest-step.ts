import type { Command } from '../../../core/operations/command.js';
import type { Origin } from '../../../core/tree/step.js';
import type { Call } from '../../../core/views/call.js';
import { CommandStep } from '../../../core/views/command-step.js';
import type { Quota } from '../../../core/views/quota.js';

export interface Supervisor extends Origin {
  /** Runs a step or its rescue, unless it must not run. */
  supervise<T>(work: () => T): T;
  /** The step had nothing left to do. */
  skipped(): void;
}

/** A command of the guest's. It runs as any other does, within the root and the quotas of the share. */
export class GuestStep extends CommandStep {
  readonly #supervisor: Supervisor;

  constructor(call: Call, command: Command, quotas: readonly Quota[], supervisor: Supervisor) {
    super(call, command, quotas, supervisor);
    this.#supervisor = supervisor;
  }

  override run(): string | undefined {
    return this.#supervisor.supervise(() => super.run());
  }

  override rescue(): string | undefined {
    return this.#supervisor.supervise(() => super.rescue());
  }

  override isMoot(): boolean {
    const isMoot = super.isMoot();
    if (isMoot) this.#supervisor.skipped();
    return isMoot;
  }
}
