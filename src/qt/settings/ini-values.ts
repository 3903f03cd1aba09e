// A setting's value as the strings that an INI file holds. A string that starts with `@` names another type.

import { asBytes, isBinary } from '../../common/bytes.js';
import { FsError } from '../../common/fs-error.js';
import { textOfUnits } from '../../common/text.js';
import { isDate } from '../data/calendar.js';
import { DataStatus, StreamVersion, type Variant } from '../data/data-format.js';
import { isList, isStringList, latin1Of } from '../data/data-writer.js';
import { QDataStream } from '../data/qdatastream.js';
import { QBuffer } from '../device/qbuffer.js';
import { OpenModeFlag } from '../file/file-flags.js';
import { decodeSpelling, escapeString, unescapeStrings } from './ini-escapes.js';

/** A value of a type that qvfs lacks, such as a `QSize`. `setValue` takes it too, and writes it as it was. */
export interface EncodedValue {
  /** Qt's text for it, such as `@Size(800 600)`. */
  readonly encoded: string;
}

/** What a setting can hold. `null` is Qt's invalid variant. */
export type SettingsValue = Variant | EncodedValue | readonly SettingsValue[];

/** A value with its spelling in the file. */
export interface Setting {
  readonly value: SettingsValue;
  readonly spelling: string;
}

export const MAX_SETTINGS_SIZE = 16 << 20;

const INVALID = '@Invalid()';
const TYPED = /^@(ByteArray|String|Variant|DateTime|Rect|Size|Point)\((.*)\)$/s;
const STREAM_VERSIONS = { Variant: StreamVersion.Qt_4_0, DateTime: StreamVersion.Qt_5_6 };
const COORDINATES = { Rect: 4, Size: 2, Point: 2 };

export function checkSettingsSize(size: number, operation: string, path = ''): void {
  if (size > MAX_SETTINGS_SIZE) throw new FsError('EFBIG', operation, path, { reason: 'settings take at most 16 MiB' });
}

/** Throws `EINVAL` for a value that cannot be stored. The result shares nothing with the caller. */
export function settingOf(value: SettingsValue): Setting {
  // One item alone would read back as no list, which Qt accepts only for a string.
  const items = isList(value) && (value.length !== 1 || isStringList(value)) ? value : [value];
  const strings = Array.from(items, stringOf);
  checkSettingsSize(
    strings.reduce((size, text) => size + text.length, 0),
    'setValue',
  );
  const spelling = strings.length ? strings.map(escapeString).join(', ') : INVALID;
  checkSettingsSize(spelling.length, 'setValue');
  return { value: copyOf(value), spelling };
}

/** Its spelling becomes the one that Qt would write, except where that would lose something. */
export function parseSetting(spelling: string): Setting {
  const strings = unescapeStrings(spelling);
  const values = strings.map(valueOf);
  const respelled = values.map((value, index) =>
    escapeString(typeof value === 'string' ? stringOf(value) : strings[index]!),
  );
  return {
    value: values.length === 1 ? values[0]! : values,
    spelling: isUtf8(spelling) ? respelled.join(', ') : spelling,
  };
}

export function copyOf(value: SettingsValue): SettingsValue {
  if (value === null || typeof value !== 'object') return value;
  if (isList(value)) return value.map(copyOf);
  if (isBinary(value)) return asBytes(value).slice();
  return isDate(value) ? new Date(value) : { encoded: value.encoded };
}

/** As `QVariant` spells it: the shortest digits that read back the same, with an exponent if that is shorter. */
export function spellNumber(value: number): string {
  if (Number.isSafeInteger(value)) return String(value);
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : value > 0 ? 'inf' : '-inf';
  const scientific = value.toExponential().replace(/(e.)(\d)$/, '$10$2');
  const plain = value.toLocaleString('en-US', { useGrouping: false, maximumSignificantDigits: 21 });
  return plain.length <= scientific.length ? plain : scientific;
}

function stringOf(value: SettingsValue): string {
  if (value === null) return INVALID;
  if (typeof value === 'number') return spellNumber(value);
  if (typeof value === 'boolean' || typeof value === 'bigint') return String(value);
  if (typeof value === 'string') return value.includes('\0') ? `@String(${value})` : value.replace(/^@/, '@@');
  if (isBinary(value)) return `@ByteArray(${textOfUnits(asBytes(value))})`;
  if (isDate(value)) return streamed('DateTime', value);
  if (isList(value)) return streamed('Variant', value as Variant);
  if (typeof (value as Partial<EncodedValue> | undefined)?.encoded === 'string') return value.encoded;
  const reason = 'a setting is null, a boolean, number, string, Date, bytes or an array; give an object as JSON';
  throw new FsError('EINVAL', 'setValue', '', { reason });
}

function valueOf(text: string): SettingsValue {
  if (text === INVALID) return null;
  const [, type, body = ''] = TYPED.exec(text) ?? [];
  if (type === 'String') return body;
  if (type === 'ByteArray') return latin1Of(body);
  if (type === 'Variant' || type === 'DateTime') {
    const stream = new QDataStream(latin1Of(body));
    stream.setVersion(STREAM_VERSIONS[type]);
    const value = stream.readQVariantSync();
    return stream.status() === DataStatus.Ok ? value : { encoded: text };
  }
  if (type && body.split(/[ )]/).length === COORDINATES[type as keyof typeof COORDINATES]) return { encoded: text };
  return text.replace(/^@@/, '@');
}

function streamed(type: keyof typeof STREAM_VERSIONS, value: Variant): string {
  const buffer = new QBuffer();
  buffer.open(OpenModeFlag.WriteOnly);
  const stream = new QDataStream(buffer);
  stream.setVersion(STREAM_VERSIONS[type]);
  stream.writeQVariant(value);
  return `@${type}(${textOfUnits(buffer.data())})`;
}

function isUtf8(spelling: string): boolean {
  try {
    decodeSpelling(spelling, true);
    return true;
  } catch {
    return false;
  }
}
