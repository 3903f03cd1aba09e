// An INI file does not say that a value is a number or a boolean. These give it a type, as QVariant's conversions do.

import { asBytes, isBinary } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';
import { isDate } from '../data/calendar.js';
import { isList } from '../data/data-writer.js';
import { spellNumber, type SettingsValue } from './ini-values.js';

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** A `qint64` has no more digits. */
const INTEGER = /^[+-]?\d{1,20}$/;

export function convert(value: SettingsValue, type: unknown): SettingsValue {
  if (type === String) return toText(value);
  if (type === Number) return toNumber(value);
  if (type === BigInt) return toBigInt(value);
  if (type === Boolean) return toBoolean(value);
  if (type === Array) return isList(value) ? value : value === null ? [] : [value];
  if (type === Uint8Array) return isBinary(value) ? value : asBytes(isScalar(value) ? toText(value) : '');
  const reason = 'the type is String, Number, BigInt, Boolean, Array or Uint8Array';
  throw new FsError('EINVAL', 'value', '', { reason });
}

/** Zero for what is no `int`. */
export function toInt(value: SettingsValue): number {
  return Number(BigInt.asIntN(32, toBigInt(value)));
}

function isScalar(value: SettingsValue): boolean {
  return typeof value !== 'object' || isBinary(value);
}

function toText(value: SettingsValue): string {
  if (typeof value === 'number') return spellNumber(value);
  if (typeof value !== 'object') return String(value);
  if (isBinary(value)) return new TextDecoder().decode(value);
  if (isDate(value)) return Number.isNaN(value.getTime()) ? '' : value.toISOString();
  return isList(value) && value.length === 1 && typeof value[0] === 'string' ? value[0] : '';
}

function toBoolean(value: SettingsValue): boolean {
  if (typeof value === 'number') return Math.abs(value) >= 0.5;
  return isScalar(value) && !/^(0|false|)$/i.test(toText(value));
}

function toNumber(value: SettingsValue): number {
  if (typeof value === 'number' || typeof value === 'boolean') return Number(value);
  const text = isScalar(value) ? toText(value).trim().toLowerCase() : '';
  if (/^[+-]?inf$/.test(text)) return text[0] === '-' ? -Infinity : Infinity;
  return text === 'nan' || DECIMAL.test(text) ? Number(text) : 0;
}

function toBigInt(value: SettingsValue): bigint {
  if (typeof value === 'boolean') return BigInt(value);
  if (typeof value === 'number')
    return Number.isFinite(value) ? BigInt(Math.sign(value) * Math.round(Math.abs(value))) : 0n;
  const text = isScalar(value) ? toText(value).trim() : '';
  return INTEGER.test(text) ? BigInt(text) : 0n;
}
