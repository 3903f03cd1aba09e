import { outOfRange, wrongType } from '../errors/refusals.js';

export const INT32_MIN = -(2 ** 31);
export const INT32_MAX = 2 ** 31 - 1;
export const UINT32_MAX = 2 ** 32 - 1;

export type Fields = Record<string, unknown>;
export type Callback = (...results: unknown[]) => void;

export function toInteger(value: unknown, name: string, min = 0, max = Number.MAX_SAFE_INTEGER): number {
  if (typeof value !== 'number') throw wrongType(name, 'of type number', value);
  if (!Number.isInteger(value)) throw outOfRange(name, 'an integer', value);
  if (value < min || value > max) throw outOfRange(name, `>= ${min} && <= ${max}`, value);
  return value;
}

export function toBoolean(value: unknown, name: string): boolean {
  if (typeof value !== 'boolean') throw wrongType(name, 'of type boolean', value);
  return value;
}

export function toText(value: unknown, name: string): string {
  if (typeof value !== 'string') throw wrongType(name, 'of type string', value);
  return value;
}

export function toFields(value: unknown, name = 'options'): Fields {
  if (typeof value !== 'object' || !value || Array.isArray(value)) throw wrongType(name, 'of type object', value);
  return value as Fields;
}

export function toCallback(value: unknown, name = 'cb'): Callback {
  if (typeof value !== 'function') throw wrongType(name, 'of type function', value);
  return value as Callback;
}

/** Goes by shape, as Node does, so that a polyfill's signal counts. */
export function toSignal(value: unknown): AbortSignal | undefined {
  const isSignal = typeof value === 'object' && value !== null && 'aborted' in value;
  if (value !== undefined && !isSignal) throw wrongType('options.signal', 'an instance of AbortSignal', value);
  return value as AbortSignal | undefined;
}
