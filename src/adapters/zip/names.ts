import { crc32 } from '../../common/crc32.js';
import { dataViewOf } from '../../common/bytes.js';
import type { Job } from '../transfer/job.js';
import type { ZipRecord } from './directory.js';
import { type Decode, decoderFor } from './encodings.js';
import { EXTRA } from './format.js';

const UTF8_FLAG = 1 << 11;
const LONGEST_PATH = 4095;

/** Decodes the names and link targets of one archive. */
export class NameDecoder {
  /** The first name whose encoding had to be guessed. */
  guessed: string | undefined;
  readonly #utf8 = decoderFor('utf-8');
  readonly #cp437 = decoderFor('cp437');
  readonly #chosen: Decode | undefined;
  readonly #encoding: string | undefined;
  readonly #job: Job;

  constructor(encoding: string | undefined, job: Job) {
    this.#encoding = encoding;
    this.#job = job;
    try {
      this.#chosen = encoding === undefined ? undefined : decoderFor(encoding);
    } catch (error) {
      throw job.error('EINVAL', `'${encoding}' is not a known encoding`, error);
    }
  }

  nameOf(record: ZipRecord): string {
    // The field carries the CRC of the name it stands for, in case a tool renamed the entry and left the field.
    const field = record.extra.get(EXTRA.unicodePath);
    const isCurrent = field && field.length > 5 && dataViewOf(field).getUint32(1, true) === crc32(record.rawName);
    return (isCurrent && this.#utf8(field.subarray(5))) || this.decode(record.rawName, record);
  }

  decode(bytes: Uint8Array, { flags }: ZipRecord): string {
    // macOS and Linux write UTF-8 without saying so, and other text is hardly ever valid UTF-8 by chance.
    const text = (flags & UTF8_FLAG || !this.#chosen ? this.#utf8(bytes) : undefined) ?? this.#chosen?.(bytes);
    if (text !== undefined) return text;
    const guess = this.#cp437(bytes) ?? '';
    if (this.#chosen) throw this.#job.error('EINVAL', `the name '${guess}' is not valid ${this.#encoding}`);
    this.guessed ??= guess;
    return guess;
  }
}

/** Where a decoded name goes below the destination. The path is empty for the destination itself. */
export function pathOf(name: string, { extra }: ZipRecord, job: Job): { path: string; endsInSlash: boolean } {
  if (name.length > LONGEST_PATH) throw job.error('ENAMETOOLONG', `the name '${name.slice(0, 60)}…' is too long`);
  if (name.includes('\0')) throw job.error('EINVAL', `the name ${JSON.stringify(name)} holds a NUL character`);

  // Windows tools separate with backslashes, some while claiming to be Unix. Only real Unix tools record an owner.
  const fromUnix = [EXTRA.unixOwner, EXTRA.wideUnixOwner, EXTRA.oldUnix].some((id) => extra.has(id));
  const slashed = fromUnix ? name : name.replaceAll('\\', '/');
  const path = slashed
    .split('/')
    .filter((part) => part !== '' && part !== '.')
    .join('/');
  const isAbsolute = slashed.startsWith('/') || (!fromUnix && /^[a-z]:\//i.test(slashed));
  if ((path && isAbsolute) || name.split(/[/\\]/).includes('..')) {
    throw job.error('EPERM', `the name '${name}' leads outside the destination`);
  }
  return { path, endsInSlash: slashed.endsWith('/') };
}
