// Checks for parsed JSON from a side that is not trusted. No error quotes what was sent.

import { FsError } from '../../../common/fs-error.js';
import { MAX_PATH_BYTES } from '../../../common/path-limits.js';

export function malformed(expected: string): FsError {
  return new FsError('EBADMSG', 'port', '', { reason: `the guest sent something else where ${expected} belongs` });
}

export function asObject(value: unknown): Record<string, unknown> {
  if (typeof value !== 'object' || !value) throw malformed('an object');
  return value as Record<string, unknown>;
}

export function asArray(value: unknown, maxLength = Infinity): unknown[] {
  if (!Array.isArray(value)) throw malformed('a list');
  if (value.length > maxLength) throw malformed(`a list of at most ${maxLength}`);
  return value;
}

export function asInteger(value: unknown, min = 0, max = Number.MAX_SAFE_INTEGER): number {
  if (typeof value !== 'number' || !Number.isInteger(value) || value < min || value > max) {
    throw malformed(`a whole number from ${min} to ${max}`);
  }
  // JSON has a negative zero.
  return value + 0;
}

export function asText(value: unknown): string {
  if (typeof value !== 'string' || value.length > MAX_PATH_BYTES || value.includes('\0'))
    throw malformed('a path or name');
  return value;
}

export function oneOf<const Choice>(value: unknown, choices: readonly Choice[]): Choice {
  if (!choices.includes(value as Choice)) throw malformed(`one of ${choices.join(', ')}`);
  return value as Choice;
}
