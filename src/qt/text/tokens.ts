// How QTextStream finds lines, words and numbers in text, and how much a failed attempt uses up.

import { FsError } from '../../common/fs-error.js';
import type { Reading } from '../device/reading.js';
import { BASE_PREFIXES } from './formatting.js';
import type { TextInput } from './text-input.js';

const LINE_FEED = /\n/;
/** What `QChar::isSpace` accepts, and the rest. */
const SPACE = /[\t-\r\x85\p{Z}]/u;
const NOT_SPACE = /[^\t-\r\x85\p{Z}]/u;
const NOT_DIGIT: Readonly<Record<number, RegExp>> = { 2: /[^01]/, 8: /[^0-7]/, 10: /\D/, 16: /[^\da-f]/i };
/** Text that a real number could begin with. Qt uses it up even if no number comes of it. */
const START_OF_REAL = /^[+-]?(n(an?)?|i(nf?)?|(\d*\.\d+|\d+(?![\d.]))(e[+-]?\d*)?|\d*\.?)/i;
/** Qt looks at this many characters of a real number, and skips any more digits. */
const MAX_REAL_LENGTH = 124;
/** Making a `BigInt` takes more than linear time, and engines limit its size. */
const MAX_DIGITS = 100_000;

/** The next line without its ending, or its first `limit` characters; null at the end. */
export function* takeLine(input: TextInput, limit: number): Reading<string | null> {
  const line = yield* input.take(limit, LINE_FEED);
  const hasEnding = line.length < limit && !!(yield* input.take(1));
  if (!line && !hasEnding) return null;
  return line.endsWith('\r') && (hasEnding || input.isDrained()) ? line.slice(0, -1) : line;
}

export function* skipSpace(input: TextInput): Reading<void> {
  yield* input.skipTo(NOT_SPACE);
}

export function* takeWord(input: TextInput): Reading<string | undefined> {
  yield* skipSpace(input);
  return (yield* input.take(Infinity, SPACE)) || undefined;
}

export function* takeCharacter(input: TextInput): Reading<string | undefined> {
  return (yield* input.take(1)) || undefined;
}

/** A literal for `Number` or `BigInt`. With a `base` of 0, the prefix tells it. Only base 10 can have a sign. */
export function* takeInteger(input: TextInput, base: number): Reading<string | undefined> {
  yield* skipSpace(input);
  const start = (yield* input.peek(2)).toLowerCase();
  if (!base && !/^[\d+-]/.test(start)) return undefined;
  base ||= baseOf(start);
  const notDigit = NOT_DIGIT[base];
  if (!notDigit) return undefined;

  if (base === 10) {
    const sign = /^[+-]/.test(start) ? yield* input.take(1) : '';
    const digits = yield* takeDigits(input, notDigit);
    if (!digits) return undefined;
    // No integer is a negative zero.
    return /[1-9]/.test(digits) ? sign + digits : '0';
  }

  const prefix = BASE_PREFIXES[base]!;
  const undo = input.checkpoint();
  for (const expected of prefix) if ((yield* input.take(1)).toLowerCase() !== expected) return undefined;
  const digits = yield* takeDigits(input, notDigit);
  if (digits) return (base === 8 ? '0o' : prefix) + digits;
  // Qt gives back the other prefixes, and not `0x`.
  if (base !== 16) undo();
  return undefined;
}

function* takeDigits(input: TextInput, notDigit: RegExp): Reading<string> {
  const digits = yield* input.take(MAX_DIGITS + 1, notDigit);
  if (digits.length <= MAX_DIGITS) return digits;
  throw new FsError('EFBIG', 'read', '', { reason: `an integer has more than ${MAX_DIGITS} digits` });
}

function baseOf(start: string): number {
  if (start.startsWith('0x')) return 16;
  if (start.startsWith('0b')) return 2;
  return /^0[0-7]/.test(start) ? 8 : 10;
}

/** Undefined also for a number that is too large or too small for a double. */
export function* takeReal(input: TextInput): Reading<number | undefined> {
  yield* skipSpace(input);
  const token = START_OF_REAL.exec(yield* input.peek(MAX_REAL_LENGTH))![0].toLowerCase();
  yield* input.take(token.length);
  if (token.length === MAX_REAL_LENGTH) yield* input.skipTo(NOT_DIGIT[10]!);
  if (token.endsWith('nan')) return NaN;
  if (token.endsWith('inf')) return token.startsWith('-') ? -Infinity : Infinity;
  const value = token ? Number(token) : NaN;
  const underflows = value === 0 && /^[^e]*[1-9]/.test(token);
  return Number.isFinite(value) && !underflows ? value : undefined;
}
