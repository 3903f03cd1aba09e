import { concatenate, totalLength } from '../../common/bytes.js';
import { copyApart } from '../../core/contents/arena.js';
import { unstoredChunkOf } from '../../core/contents/extent.js';
import { extentsOf, lengthOf, type Rope, sliceRope } from '../../core/contents/rope.js';
import type { Trace } from '../../core/steps/trace.js';
import { type PlainCommand, writeDown, type WrittenStep } from '../../core/steps/written-step.js';
import type { OpenFile } from '../../core/tree/open-file.js';
import { CommandStep } from '../../core/steps/command-step.js';
import type { Group, GroupKind } from '../../core/steps/group.js';

export interface WillHeader {
  /** The identity of the store. */
  readonly identity: unknown;
  readonly author: number;
  /** The log up to here has none of the groups. */
  readonly position: number;
  /** It only puts the wills of several pages in order. */
  readonly writtenAt: number;
  /** The last group before these that could not be written down, or 0. They apply only if that was stored. */
  readonly gap: number;
}

/** The groups that a leaving page had not stored. A page may leave several, each after the last. */
export interface Will extends WillHeader {
  /** With none, the will only says that the group at its gap was answered. */
  readonly groups: readonly { readonly number: number; readonly kind: GroupKind; readonly steps: Bequest[] }[];
}

/** One step of a will. */
export interface Bequest extends WrittenStep, Pick<Template, 'operation' | 'quotas' | 'handle'> {
  readonly data: Rope;
  /** As in its trace. Wills of format 2 have neither. */
  readonly revisions: number[];
  readonly footprint: number | undefined;
}

/** What many steps have in common. */
interface Template {
  readonly operation: string;
  readonly path: string;
  readonly destination: string | undefined;
  readonly root: readonly string[] | undefined;
  /** Limits are text, since JSON has no Infinity. */
  readonly quotas: readonly [root: readonly string[], bytes: string, entries: string][];
  /** Without its position. */
  readonly command: PlainCommand;
  /** Tells one handle of a page from another. */
  readonly handle: number | undefined;
  readonly fileWasAt: CommandStep['fileWasAt'];
}

/** Format 2 ends at the position. */
type StepCells = [
  template: number,
  now: number,
  ids: readonly number[],
  dataLength: number,
  position?: number | null,
  names?: readonly string[],
  revisions?: number[],
  footprint?: number | null,
];

interface Fields extends WillHeader {
  /** What the steps' times and revisions are counted from. Format 2 has none. */
  readonly base?: [now: number, revision: number];
  readonly templates: Template[];
  readonly groups: [number: number, kind: GroupKind, steps: StepCells[]][];
  readonly dataLength: number;
}

/** Each character of the data holds this many bits, above `FIRST_CHARACTER`: no control and no surrogate is among them. */
const CHARACTER_BITS = 15;
const FIRST_CHARACTER = 0x4000;

export function willPrefix(name: string): string {
  return `qvfs:will:${JSON.stringify(name)}:`;
}

export function willKeys(storage: Storage, name: string): string[] {
  const prefix = willPrefix(name);
  return Object.keys(storage).filter((key) => key.startsWith(prefix));
}

/** False for a transaction, and for a write whose bytes are not all in memory. */
export function canBeWrittenDown({ steps }: Group): boolean {
  return steps.every(
    (step) => step instanceof CommandStep && !('staging' in step.command) && dataOf(step).every(Boolean),
  );
}

function dataOf({ command }: CommandStep): (Uint8Array | undefined)[] {
  return extentsOf('data' in command ? command.data : undefined).map((extent) =>
    unstoredChunkOf(extent)?.bytes?.subarray(extent.offset, extent.offset + extent.length),
  );
}

interface Writer {
  /** Gives one handle the same number in all wills of a page. */
  numberOf(file: OpenFile): number;
  /** False once a stopped script has left the tree half changed. What the steps found in it then proves nothing. */
  readonly trustsFootprints: boolean;
}

export function encodeWill(header: WillHeader, groups: readonly Group[], writer: Writer): string {
  const templates = new Map<string, number>();
  const data: Uint8Array[] = [];
  let firstRevision = 0;
  const toCells = (step: CommandStep): StepCells => {
    const { command: whole, now, ids, names, file, ...paths } = writeDown(step);
    const { position, ...command } = whole as PlainCommand & { position?: number };
    const { revisions, footprint } = step.trace as Trace;
    const template = JSON.stringify({
      ...paths,
      command: command as PlainCommand,
      operation: step.call.operation,
      quotas: step.quotas.map(({ root, limit }) => [root.names, String(limit.bytes), String(limit.entries)]),
      handle: step.file && writer.numberOf(step.file),
      fileWasAt: step.fileWasAt,
    } satisfies Template);
    const index = templates.get(template) ?? templates.size;
    templates.set(template, index);
    for (const bytes of dataOf(step)) data.push(bytes as Uint8Array);
    const length = 'data' in step.command ? lengthOf(step.command.data) : 0;
    const offsets = revisions.map((revision) => revision - (firstRevision ||= revision));
    return [
      index,
      now - header.writtenAt,
      ids,
      length,
      position,
      names,
      offsets,
      writer.trustsFootprints ? footprint : null,
    ];
  };
  const fields: Fields = {
    ...header,
    groups: groups.map(({ number, kind, steps }) => [number, kind, (steps as CommandStep[]).map(toCells)]),
    templates: [...templates.keys()].map((text) => JSON.parse(text) as Template),
    base: [header.writtenAt, firstRevision],
    dataLength: totalLength(data),
  };
  return `${JSON.stringify(fields)}\n${toCharacters(concatenate(data))}`;
}

/** Undefined if the text is not a whole will. */
export function decodeWill(text: string): Will | undefined {
  try {
    const [json = '', characters = ''] = text.split('\n');
    const { groups, templates, base = [0, 0], dataLength, ...header } = JSON.parse(json) as Fields;
    if (characters.length !== Math.ceil((dataLength * 8) / CHARACTER_BITS)) return undefined;
    const allData = copyApart(fromCharacters(characters, dataLength));
    let offset = 0;
    const fromCells = ([index, now, ids, length, position, names, offsets = [], footprint]: StepCells): Bequest => {
      const { command, fileWasAt, ...template } = templates[index] as Template;
      return {
        ...template,
        command: command.kind === 'write' ? { ...command, position: position ?? undefined } : command,
        file: fileWasAt && [fileWasAt.dir, fileWasAt.name, fileWasAt.id],
        data: sliceRope(allData, offset, (offset += length)),
        now: base[0] + now,
        revisions: offsets.map((revision) => base[1] + revision),
        ids,
        names,
        footprint: footprint ?? undefined,
      };
    };
    return {
      ...header,
      groups: groups.map(([number, kind, steps]) => ({ number, kind, steps: steps.map(fromCells) })),
    };
  } catch {
    return undefined;
  }
}

function toCharacters(bytes: Uint8Array): string {
  const codes = new Uint16Array(Math.ceil((bytes.length * 8) / CHARACTER_BITS));
  regroupBits(bytes, 8, codes, CHARACTER_BITS);
  return new TextDecoder('utf-16le').decode(codes.map((code) => code + FIRST_CHARACTER));
}

function fromCharacters(text: string, length: number): Uint8Array {
  const codes = new Uint16Array(text.length).map((_, index) => text.charCodeAt(index) - FIRST_CHARACTER);
  const bytes = new Uint8Array(length);
  regroupBits(codes, CHARACTER_BITS, bytes, 8);
  return bytes;
}

/** Fills `to` with the bits of `from`, lowest first, and with zeros after those. */
function regroupBits(from: ArrayLike<number>, fromBits: number, to: Uint8Array | Uint16Array, toBits: number): void {
  let [pending, pendingBits, read] = [0, 0, 0];
  for (let written = 0; written < to.length; written++) {
    for (; pendingBits < toBits; pendingBits += fromBits) pending |= (from[read++] ?? 0) << pendingBits;
    to[written] = pending & ((1 << toBits) - 1);
    pending >>>= toBits;
    pendingBits -= toBits;
  }
}
