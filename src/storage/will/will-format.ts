import { concatenate, totalLength } from '../../common/bytes.js';
import { unstoredChunkOf } from '../../core/contents/extent.js';
import { extentsOf, lengthOf } from '../../core/contents/rope.js';
import type { Command } from '../../core/operations/command.js';
import type { OpenFile } from '../../core/tree/open-file.js';
import type { Step } from '../../core/tree/step.js';
import { CommandStep } from '../../core/views/command-step.js';
import type { Group, GroupKind } from '../journal/group.js';

/** What many steps have in common. Limits are text, since JSON has no Infinity. */
export interface Template {
  readonly operation: string;
  readonly path: string;
  readonly destination: string | undefined;
  readonly root: readonly string[];
  readonly quotas: readonly [root: readonly string[], bytes: string, entries: string][];
  /** Without its data, file and position. */
  readonly command: Command;
  /** Tells one handle of the will from another. */
  readonly handle: number | undefined;
  readonly fileWasAt: CommandStep['fileWasAt'];
}

export type WrittenStep = [template: number, now: number, ids: number[], dataLength: number, position?: number];
export type WrittenGroup = [number: number, kind: GroupKind, steps: WrittenStep[]];

/** The groups that a leaving page had not stored. A page may leave several, each after the last. */
export interface Will {
  /** The identity of the store. */
  readonly identity: unknown;
  readonly author: number;
  /** The log up to here has none of the groups. */
  readonly position: number;
  readonly writtenAt: number;
  /** The last group before these that could not be written down, or 0. They apply only if that was stored. */
  readonly gap: number;
  readonly templates: Template[];
  readonly groups: WrittenGroup[];
  /** The data of all steps, end to end. */
  readonly data: Uint8Array;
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

/** `numberOf` must give one handle the same number in all wills of a page. */
export function encodeWill(
  header: Omit<Will, 'templates' | 'groups' | 'data'>,
  groups: readonly Group[],
  numberOf: (file: OpenFile) => number,
): string {
  const templates = new Map<string, number>();
  const data: Uint8Array[] = [];
  const writeStep = (any: Step): WrittenStep => {
    const step = any as CommandStep;
    const { command, now = 0, ids = [] } = step;
    const template = JSON.stringify(templateOf(step, numberOf));
    if (!templates.has(template)) templates.set(template, templates.size);
    for (const bytes of dataOf(step)) data.push(bytes as Uint8Array);
    const written: WrittenStep = [
      templates.get(template) as number,
      now,
      ids,
      'data' in command ? lengthOf(command.data) : 0,
    ];
    if (command.kind === 'write' && command.position !== undefined) written[4] = command.position;
    return written;
  };
  const written = groups.map(({ number, kind, steps }): WrittenGroup => [number, kind, steps.map(writeStep)]);
  const fields = {
    ...header,
    templates: [...templates.keys()].map((text): unknown => JSON.parse(text)),
    groups: written,
  };
  return `${JSON.stringify({ ...fields, dataLength: totalLength(data) })}\n${toCharacters(concatenate(data))}`;
}

/** Undefined if the text is not a whole will. */
export function decodeWill(text: string): Will | undefined {
  try {
    const [json = '', characters = ''] = text.split('\n');
    const { dataLength, ...fields } = JSON.parse(json) as Omit<Will, 'data'> & { dataLength: number };
    const isWhole = fields.groups.length > 0 && characters.length === Math.ceil((dataLength * 8) / CHARACTER_BITS);
    return isWhole ? { ...fields, data: fromCharacters(characters, dataLength) } : undefined;
  } catch {
    return undefined;
  }
}

function templateOf(
  { call, command, quotas, file, fileWasAt }: CommandStep,
  numberOf: (file: OpenFile) => number,
): Template {
  const { operation, path, destination, root } = call;
  return {
    operation,
    path,
    destination,
    root: root.names,
    quotas: quotas.map((quota) => [quota.root.names, String(quota.limit.bytes), String(quota.limit.entries)]),
    command: Object.assign({}, command, { data: undefined, file: undefined, position: undefined }),
    handle: file && numberOf(file),
    fileWasAt,
  };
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
