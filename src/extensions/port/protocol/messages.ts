import type { Bytes } from '../../../common/bytes.js';
import { type ErrorCode, FsError } from '../../../common/fs-error.js';
import type { WrittenStep } from '../../../engine.js';
import type { Problem } from '../../../index.js';

/** Both sides run the same commands and count on the same outcome, so this changes whenever a command does. */
export const PROTOCOL_VERSION = 1;

/** The shape of every message, in every version. Text can be measured before it is parsed, and holds only data. */
export interface Envelope {
  readonly qvfs: number;
  readonly text: string;
  readonly bytes: ArrayBuffer | undefined;
}

/** Stands for the content bytes of the message itself, where a ticket is expected. */
export const INLINE = 0;

/** A run of the bytes behind a ticket: a number that names contents in this one share. Messages call it `handle`. */
export type Range = [ticket: number, offset: number, length: number];
export type SentPlace = [dir: number, name: string];

/** Its ids are only what the guest calls the entries that it makes. The host gives them ids of its own. */
export interface SentStep extends WrittenStep {
  /** Inline ranges take the message's bytes in order, whatever their offset. */
  readonly data: readonly Range[] | undefined;
}

/** What a transaction depends on. */
export interface SentReads {
  readonly rows: readonly SentPlace[];
  readonly listed: readonly number[];
}

export interface SentGroup {
  readonly kind: 'awaited' | 'answered' | 'rescued';
  readonly steps: readonly SentStep[];
  readonly reads: SentReads | undefined;
  /** The rows whose times the guest had looked at, which must therefore advance. */
  readonly observed: readonly SentPlace[];
}

export type Request =
  | { readonly type: 'hello' | 'ping' | 'upload' | 'usage' | 'compact' | 'check' | 'turn' }
  | { readonly type: 'sync'; readonly groups: readonly SentGroup[] }
  | { readonly type: 'read'; readonly ranges: readonly Range[] }
  | { readonly type: 'holes'; readonly handle: number }
  | { readonly type: 'release'; readonly handles: readonly number[] };

/**
 * `receipt` is that of the last answer that the guest has taken. A guest whose page is going cannot wait for answers,
 * so it sends its last groups as `leaving`, each as soon as it is made.
 */
export type GuestMessage =
  | { readonly id: number; readonly receipt: number; readonly request: Request }
  | { readonly notice: 'leaving'; readonly groups: readonly SentGroup[] }
  | { readonly notice: 'close' };

/** It has no path, so none of the host's can leak. */
export interface SentError {
  readonly code: ErrorCode;
  readonly reason: string | undefined;
}

/**
 * What went wrong with a group.
 * - `refused`: its caller waits, and gets the error.
 * - `outdated`: what a transaction read has changed.
 * - `conflict`, `lost`: its caller was answered, and gets an event.
 */
export interface Mishap {
  readonly kind: 'refused' | 'outdated' | 'conflict' | 'lost';
  readonly group: number;
  readonly step: number | undefined;
  readonly error: SentError;
  readonly savedAs: string | undefined;
}

/** A range of a file's contents that differs from those before. */
export type Difference = [position: number, length: number, isHole: boolean];

/** How the shared folder has changed since the last update. The numbers of its rows are the message's bytes. */
export interface Update {
  readonly texts: readonly string[];
  /** After how many rows each of the host's commits ends, as far as it has kept them apart. */
  readonly commitEnds: readonly number[];
  /** The tickets of contents that no row has any more. The host keeps them until they are released. */
  readonly retired: readonly number[];
  readonly patches: readonly [ticket: number, base: number, differences: Difference[]][];
}

export interface Welcome extends Update {
  readonly name: string;
  readonly isNew: boolean;
  readonly readOnly: boolean;
  /** Null stands for no limit. */
  readonly quota: number | null;
  readonly maxEntries: number | null;
}

export interface Outcome extends Update {
  /** How many groups the host ran. The rest are to be sent again. */
  readonly taken: number;
  /** Whether all groups ran on just the tree that the guest ran them on, and nothing else has changed. */
  readonly isAsForeseen: boolean;
  readonly mishaps: readonly Mishap[];
  /** Open files whose writes went to another file than the guest thought. */
  readonly redirected: readonly [id: number, ...SentPlace][];
  /** Why the host could not take in other tabs' changes. */
  readonly error: SentError | undefined;
}

export interface Answers {
  hello: Welcome;
  sync: Outcome;
  /** The message's bytes are those of all ranges, end to end. */
  read: [index: number, error: SentError][];
  holes: [position: number, length: number][];
  upload: number;
  usage: number | null;
  check: Problem[];
  ping: undefined;
  release: undefined;
  compact: undefined;
  turn: undefined;
}

export interface Answer<Value = unknown> {
  readonly value: Value;
  readonly bytes?: Bytes | undefined;
}

/** `news` asks the guest to sync, and `ping` to show that it is there. */
export type HostMessage =
  | { readonly id: number; readonly receipt: number; readonly value?: unknown; readonly error?: SentError }
  | { readonly notice: 'news' | 'ping' }
  | { readonly notice: 'close'; readonly error: SentError };

/** Gives the bytes away. Whatever else is in their buffer stays behind. */
export function post(port: MessagePort, text: string, bytes?: Bytes): void {
  const buffer = bytes && (bytes.length === bytes.buffer.byteLength ? bytes : bytes.slice()).buffer;
  port.postMessage({ qvfs: PROTOCOL_VERSION, text, bytes: buffer } satisfies Envelope, buffer ? [buffer] : []);
}

/** The reasons for failures of storage quote the browser, and may name what lies outside the share. */
export function toSentError(error: unknown): SentError {
  if (!(error instanceof FsError)) return { code: 'EIO', reason: undefined };
  return { code: error.code, reason: error.code === 'EIO' || error.code === 'ENODEV' ? undefined : error.reason };
}

export function fromSentError({ code, reason }: SentError): FsError {
  return portError(code, reason);
}

export function portError(code: ErrorCode, reason: string | undefined): FsError {
  return new FsError(code, 'port', '', { reason });
}

export function versionError(theirs: number): FsError {
  return portError(
    'ENOTSUP',
    `one side speaks version ${PROTOCOL_VERSION} of the protocol, and the other version ${theirs}`,
  );
}
