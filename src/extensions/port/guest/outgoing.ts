import { type Bytes, concatenate } from '../../../common/bytes.js';
import type { FsError } from '../../../common/fs-error.js';
import {
  CommandStep,
  eachExtent,
  type Group,
  inPack,
  type Rope,
  type Step,
  unstoredChunkOf,
  unstoredLengthOf,
  writeDown,
} from '../../../engine.js';
import { toPlainCommand } from '../protocol/commands.js';
import { MAX_BYTES, MAX_STEPS, MAX_TEXT } from '../protocol/limits.js';
import { INLINE, portError, type Range, type SentGroup, type SentPlace, type SentStep } from '../protocol/messages.js';

/** Leaves room for what stands around the groups. */
const MAX_GROUPS_TEXT = MAX_TEXT - 1024;

const TOO_LARGE = `one change through a port holds at most ${MAX_STEPS} calls and ${MAX_TEXT} characters to describe them`;

/** A group of the guest's. */
export interface GuestGroup extends Group {
  readonly observed: readonly SentPlace[];
}

/** The steps of a group, with transactions taken apart. */
export function stepsOf({ steps }: { readonly steps: readonly Step[] }): readonly Step[] {
  if (!steps.some(({ transaction }) => transaction)) return steps;
  return steps.flatMap((step) => (step.transaction ? stepsOf(step.transaction) : step));
}

export function dataOf(group: Group): Rope[] {
  return stepsOf(group).map((step) =>
    step instanceof CommandStep && 'data' in step.command ? step.command.data : undefined,
  );
}

/** How many bytes of a group would travel in its message. */
export function inlineLengthOf(group: Group): number {
  return dataOf(group).reduce((sum, data) => sum + unstoredLengthOf(data), 0);
}

/** Puts as many groups as fit into one `sync`. */
export class Outgoing {
  /** The groups in the message. Those without steps only wait for its answer. */
  readonly sent: Group[] = [];
  readonly #texts: string[] = [];
  readonly #data: Uint8Array[] = [];
  #steps = 0;
  #textLength = 0;
  #dataLength = 0;

  /** Undefined if the group was taken, and else the error for it if it is alone and can never be sent. */
  add(group: GuestGroup): FsError | undefined {
    if (!group.steps.length) return undefined;
    const steps = stepsOf(group);
    if (!steps.every((step) => step instanceof CommandStep)) {
      return portError('ENOTSUP', 'this cannot be done through a port; ask the host to do it');
    }
    const stepCount = this.#steps + Math.max(steps.length, 1);
    const dataLength = this.#dataLength + inlineLengthOf(group);
    if (stepCount > MAX_STEPS || dataLength > MAX_BYTES) return portError('EFBIG', TOO_LARGE);
    const data: Uint8Array[] = [];
    const sent = toSentGroup(group, steps, data);
    let text = JSON.stringify(sent);
    // The names of a large copy are many times as long as its ids, and the host can do without them.
    if (text.length >= MAX_GROUPS_TEXT) {
      text = JSON.stringify({ ...sent, steps: sent.steps.map((step) => ({ ...step, names: undefined })) });
    }
    const textLength = this.#textLength + text.length + 1;
    if (textLength > MAX_GROUPS_TEXT) return portError('EFBIG', TOO_LARGE);
    this.sent.push(group);
    this.#texts.push(text);
    for (const bytes of data) this.#data.push(bytes);
    [this.#steps, this.#dataLength, this.#textLength] = [stepCount, dataLength, textLength];
    return undefined;
  }

  /** The groups as JSON. */
  text(): string {
    return `[${this.#texts.join()}]`;
  }

  bytes(): Bytes | undefined {
    return this.#dataLength ? concatenate(this.#data) : undefined;
  }
}

function toSentGroup(group: GuestGroup, steps: readonly CommandStep[], data: Uint8Array[]): SentGroup {
  const reads = group.steps[0]?.transaction?.overlay.reads();
  return {
    kind: group.kind as SentGroup['kind'],
    steps: steps.map((step) => toSentStep(step, data)),
    reads: reads && { rows: reads.rows.map(({ dir, name }) => [dir, name]), listed: reads.listed },
    observed: group.observed,
  };
}

function toSentStep(step: CommandStep, data: Uint8Array[]): SentStep {
  const { command } = step;
  const written = writeDown(step);
  return {
    ...written,
    command: toPlainCommand(command),
    data: 'data' in command ? toRanges(command.data, data) : undefined,
  };
}

function toRanges(rope: Rope, data: Uint8Array[]): Range[] {
  const ranges: Range[] = [];
  eachExtent(rope, (extent) => {
    const { offset, length } = extent;
    const uploaded = inPack(extent);
    ranges.push(uploaded ? [uploaded.source, uploaded.offset, length] : [INLINE, 0, length]);
    if (!uploaded) data.push((unstoredChunkOf(extent)?.bytes as Uint8Array).subarray(offset, offset + length));
  });
  return ranges;
}
