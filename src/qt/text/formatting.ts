// How QTextStream spells numbers and pads fields, in the C locale.

import { asBytes, isBinary } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';
import { FieldAlignment, NumberFlag, RealNumberNotation } from './text-flags.js';

/** A stream's settings for writing. */
export interface Format {
  fieldWidth: number;
  fieldAlignment: number;
  padChar: string;
  /** 0 writes in base 10, and reads as a number's prefix says. */
  integerBase: number;
  numberFlags: number;
  realNumberNotation: number;
  realNumberPrecision: number;
}

export const DEFAULT_FORMAT: Readonly<Format> = {
  fieldWidth: 0,
  fieldAlignment: FieldAlignment.AlignRight,
  padChar: ' ',
  integerBase: 0,
  numberFlags: 0,
  realNumberNotation: RealNumberNotation.SmartNotation,
  realNumberPrecision: 6,
};

export const BASE_PREFIXES: Readonly<Record<number, string>> = { 2: '0b', 8: '0', 16: '0x' };

/** The most digits that `toFixed` and `toExponential` give. Any more are written as zeros. */
const MAX_DIGITS = 100;
/** From here on, `toFixed` switches to an exponent. */
const MAX_FIXED = 1e21;
/** `%g` writes a number with a smaller exponent in scientific notation. */
const MIN_PLAIN_EXPONENT = -4;

/** One value as it is written, padding included. */
export function fieldOf(value: unknown, format: Format): string {
  if (typeof value === 'string') return padField(value, format);
  if (typeof value === 'number' && !Number.isSafeInteger(value)) return realField(value, format);
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') {
    return integerField(BigInt(value), format);
  }
  if (isBinary(value)) return padField(new TextDecoder().decode(asBytes(value)), format);
  const kind = value === null ? 'null' : typeof value;
  throw new FsError('EINVAL', 'write', '', { reason: `a QTextStream writes text, numbers and bytes, not ${kind}` });
}

function padField(text: string, format: Format): string {
  const missing = Math.max(format.fieldWidth - text.length, 0);
  let before = missing;
  if (format.fieldAlignment === FieldAlignment.AlignLeft) before = 0;
  if (format.fieldAlignment === FieldAlignment.AlignCenter) before = Math.floor(missing / 2);
  return format.padChar.repeat(before) + text + format.padChar.repeat(missing - before);
}

function integerField(value: bigint, format: Format): string {
  const { numberFlags } = format;
  const base = format.integerBase || 10;
  // Qt writes an octal zero as `00`, but not after a sign.
  const isSignedOctalZero = base === 8 && !value && numberFlags & NumberFlag.ForceSign;
  const prefix = numberFlags & NumberFlag.ShowBase && !isSignedOctalZero ? (BASE_PREFIXES[base] ?? '') : '';
  const digits = (value < 0 ? -value : value).toString(base);
  const magnitude =
    (numberFlags & NumberFlag.UppercaseBase ? prefix.toUpperCase() : prefix) +
    (numberFlags & NumberFlag.UppercaseDigits ? digits.toUpperCase() : digits);
  return numberField(signOf(value, format), magnitude, format);
}

export function realField(value: number, format: Format): string {
  let magnitude = Number.isNaN(value) ? 'nan' : 'inf';
  if (Number.isFinite(value)) magnitude = spellReal(Math.abs(value), format);
  if (format.numberFlags & NumberFlag.UppercaseDigits) magnitude = magnitude.toUpperCase();
  return numberField(signOf(value, format), magnitude, format);
}

function signOf(value: number | bigint, { numberFlags }: Format): string {
  if (value < 0) return '-';
  return numberFlags & NumberFlag.ForceSign ? '+' : '';
}

function numberField(sign: string, magnitude: string, format: Format): string {
  if (format.fieldAlignment !== FieldAlignment.AlignAccountingStyle) return padField(sign + magnitude, format);
  return sign + padField(magnitude, { ...format, fieldWidth: format.fieldWidth - sign.length });
}

function spellReal(value: number, format: Format): string {
  const { realNumberNotation: notation, realNumberPrecision: precision } = format;
  const forcesPoint = !!(format.numberFlags & NumberFlag.ForcePoint);
  let mantissa: string;
  let exponent: number | undefined;
  if (notation === RealNumberNotation.FixedNotation) {
    mantissa = fixed(value, precision);
  } else if (notation === RealNumberNotation.ScientificNotation) {
    [mantissa, exponent] = scientific(value, precision);
  } else {
    const decimals = Math.max(precision - 1, 0);
    [mantissa, exponent] = scientific(value, decimals);
    if (exponent >= MIN_PLAIN_EXPONENT && exponent <= decimals) {
      mantissa = fixed(value, decimals - exponent);
      // Unlike C, Qt counts the zeros after `0.` when it adds trailing ones.
      if (exponent < 0) mantissa = mantissa.replace(/0+$/, '').padEnd(forcesPoint ? '0.'.length + precision : 0, '0');
      exponent = undefined;
    }
    if (!forcesPoint && mantissa.includes('.')) mantissa = mantissa.replace(/\.?0*$/, '');
  }
  if (forcesPoint && !mantissa.includes('.')) mantissa += '.';
  if (exponent === undefined) return mantissa;
  return `${mantissa}e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
}

function fixed(value: number, decimals: number): string {
  if (value >= MAX_FIXED) return `${BigInt(value)}${decimals ? '.' : ''}${'0'.repeat(decimals)}`;
  return value.toFixed(Math.min(decimals, MAX_DIGITS)) + zerosPastMax(decimals);
}

function scientific(value: number, decimals: number): [mantissa: string, exponent: number] {
  const [mantissa, exponent] = value.toExponential(Math.min(decimals, MAX_DIGITS)).split('e');
  return [mantissa + zerosPastMax(decimals), Number(exponent)];
}

function zerosPastMax(decimals: number): string {
  return '0'.repeat(Math.max(decimals - MAX_DIGITS, 0));
}
