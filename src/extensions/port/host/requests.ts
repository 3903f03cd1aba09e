import { MAX_FILE_SIZE, MAX_TIME } from '../../../engine.js';
import { carriesData, toPlainCommand, usesOpenFile } from '../protocol/commands.js';
import { MAX_BYTES, MAX_HELD, MAX_PARTS, MAX_RANGES, MAX_STEPS } from '../protocol/limits.js';
import {
  type GuestMessage,
  INLINE,
  type Range,
  type Request,
  type SentGroup,
  type SentPlace,
  type SentReads,
  type SentStep,
} from '../protocol/messages.js';
import { asArray, asInteger, asObject, asText, malformed, oneOf } from '../protocol/values.js';

/** Builds a message anew from what the guest sent, so that nothing unchecked goes further. Throws `EBADMSG`. */
export function parseMessage(text: string, byteLength: number): GuestMessage {
  const { notice, id, receipt, request, groups } = asObject(parseJson(text));
  if (notice === 'close') return { notice };
  if (notice === 'leaving') return { notice, groups: toGroups(groups, byteLength) };
  return { id: asInteger(id), receipt: asInteger(receipt), request: toRequest(request, byteLength) };
}

export function lengthOfRanges(ranges: readonly Range[]): number {
  return ranges.reduce((sum, [, , length]) => sum + length, 0);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw malformed('JSON');
  }
}

function toRequest(value: unknown, byteLength: number): Request {
  const fields = asObject(value);
  const { type } = fields;
  if (type === 'sync') return { type, groups: toGroups(fields.groups, byteLength) };
  if (type === 'holes') return { type, handle: asInteger(fields.handle) };
  if (type === 'release') return { type, handles: toIntegers(asArray(fields.handles, MAX_HELD)) };
  if (type !== 'read') return { type: oneOf(type, ['hello', 'ping', 'upload', 'usage', 'compact', 'check', 'turn']) };
  const ranges = asArray(fields.ranges, MAX_RANGES).map(toRange);
  if (lengthOfRanges(ranges) > MAX_BYTES) throw malformed(`a read of at most ${MAX_BYTES} bytes`);
  return { type, ranges };
}

function toGroups(value: unknown, byteLength: number): SentGroup[] {
  const groups = asArray(value, MAX_STEPS).map(toGroup);
  const steps = groups.flatMap((group) => group.steps);
  let [inline, parts] = [0, 0];
  for (const { data = [], ids } of steps) {
    parts += ids.length + data.length;
    for (const [ticket, , length] of data) if (ticket === INLINE) inline += length;
  }
  if (steps.length > MAX_STEPS || parts > MAX_PARTS) throw malformed(`an exchange of at most ${MAX_STEPS} calls`);
  if (inline !== byteLength) throw malformed('the data of the exchange');
  return groups;
}

function toGroup(value: unknown): SentGroup {
  const { kind, steps, reads, observed } = asObject(value);
  return {
    kind: oneOf(kind, reads === undefined ? ['awaited', 'answered', 'rescued'] : ['awaited']),
    steps: asArray(steps, MAX_STEPS).map(toStep),
    reads: reads === undefined ? undefined : toReads(reads),
    observed: asArray(observed).map(toPlace),
  };
}

function toReads(value: unknown): SentReads {
  const { rows, listed } = asObject(value);
  return { rows: asArray(rows).map(toPlace), listed: toIntegers(listed) };
}

function toStep(value: unknown): SentStep {
  const fields = asObject(value);
  const command = toPlainCommand(fields.command);
  const ids = toIntegers(fields.ids);
  return {
    command,
    path: asText(fields.path),
    destination: fields.destination === undefined ? undefined : asText(fields.destination),
    root: fields.root === undefined ? undefined : asArray(fields.root).map(toName),
    now: asInteger(fields.now, -MAX_TIME, MAX_TIME),
    ids,
    names: fields.names === undefined ? undefined : asArray(fields.names, ids.length).map(asText),
    data: carriesData(command) ? toData(fields.data, command.kind === 'write') : undefined,
    file: usesOpenFile(command) ? [...toPlace(fields.file), asInteger(asArray(fields.file)[2])] : undefined,
  };
}

function toData(value: unknown, isRequired: boolean): Range[] {
  const ranges: Range[] = [];
  for (const range of asArray(value).map(toRange)) {
    const last = ranges.at(-1);
    // They lie side by side in the message, and need not become an extent each.
    if (last?.[0] === INLINE && range[0] === INLINE) last[2] += range[2];
    else ranges.push(range);
  }
  if (isRequired && !ranges.length) throw malformed('the data of a write');
  if (lengthOfRanges(ranges) > MAX_FILE_SIZE) throw malformed('a file of at most 1 TiB');
  return ranges;
}

function toRange(value: unknown): Range {
  const [ticket, offset, length] = asArray(value);
  return [asInteger(ticket), asInteger(offset, 0, MAX_FILE_SIZE), asInteger(length, 1, MAX_BYTES)];
}

function toPlace(value: unknown): SentPlace {
  const [dir, name] = asArray(value);
  return [asInteger(dir), asText(name)];
}

function toName(value: unknown): string {
  const name = asText(value);
  if (!name) throw malformed('a name');
  return name;
}

function toIntegers(value: unknown): number[] {
  return asArray(value).map((each) => asInteger(each));
}
