import { crc32 } from '../../../common/crc32.js';
import { dataViewOf } from '../../../common/bytes.js';
import type { Job } from '../../transfer/job.js';
import { climbs, EXTRA, FLAG } from '../format.js';
import { quote, type Warnings } from '../warnings.js';
import { type Decode, decoderFor } from './encodings.js';
import type { ZipRecord } from './records.js';

interface Decoded {
  text: string;
  isGuessed: boolean;
}

/** Decodes the names and link targets of one archive. */
export class NameDecoder {
  readonly #utf8 = decoderFor('utf-8');
  readonly #cp437 = decoderFor('cp437');
  readonly #chosen: Decode | undefined;
  readonly #encoding: string | undefined;
  readonly #job: Job;
  readonly #warnings: Warnings;

  constructor(encoding: string | undefined, job: Job, warnings: Warnings) {
    this.#encoding = encoding;
    this.#job = job;
    this.#warnings = warnings;
    try {
      this.#chosen = encoding === undefined ? undefined : decoderFor(encoding);
    } catch (error) {
      throw job.error('EINVAL', `'${encoding}' is not a known encoding`, error);
    }
  }

  nameOf(record: ZipRecord): Decoded {
    // The field carries the CRC of the name it stands for, in case a tool renamed the entry and left the field.
    const field = record.extra.get(EXTRA.unicodePath);
    const isCurrent = field && field.length > 5 && dataViewOf(field).getUint32(1, true) === crc32(record.rawName);
    const text = isCurrent && this.#utf8(field.subarray(5));
    return text ? { text, isGuessed: false } : this.decode(record.rawName, record);
  }

  decode(bytes: Uint8Array, { flags }: ZipRecord): Decoded {
    // macOS and Linux write UTF-8 without saying so, and other text is hardly ever valid UTF-8 by chance.
    const text = (flags & FLAG.utf8 || !this.#chosen ? this.#utf8(bytes) : undefined) ?? this.#chosen?.(bytes);
    if (text !== undefined) return { text, isGuessed: false };
    const guess = this.#cp437(bytes) ?? '';
    if (this.#chosen) throw this.#job.error('EINVAL', `the name '${guess}' is not valid ${this.#encoding}`);
    this.#warnings.sayOnce(
      'encoding',
      `The archive does not say how its names are encoded, so CP437 was guessed. ` +
        `If ${quote(guess)} looks wrong, import it with another encoding, such as shift_jis or cp866.`,
    );
    return { text: guess, isGuessed: true };
  }
}

/** Where a decoded name goes below the destination. The path is empty for the destination itself. */
export function pathOf(
  paddedName: string,
  { extra }: ZipRecord,
  job: Job,
  warnings: Warnings,
): { path: string; endsInSlash: boolean } {
  // Some programs in C count a string's terminator. Anything after it would be a name in disguise.
  const [name = '', ...hidden] = paddedName.split('\0');
  if (hidden.some(Boolean)) throw job.error('EINVAL', `the name ${JSON.stringify(paddedName)} holds a NUL character`);
  if (climbs(name)) throw job.error('EPERM', `the name ${quote(name)} leads outside the destination`);

  // Windows tools separate with backslashes, some while claiming to be Unix. Only real Unix tools record an owner.
  const fromUnix = [EXTRA.unixOwner, EXTRA.wideUnixOwner, EXTRA.oldUnix].some((id) => extra.has(id));
  const slashed = fromUnix ? name : name.replaceAll('\\', '/');
  const path = slashed
    .split('/')
    .filter((part) => part !== '' && part !== '.')
    .join('/');
  if (path && (slashed.startsWith('/') || (!fromUnix && /^[a-z]:\//i.test(slashed)))) {
    const problem = `The archive has absolute names, first ${quote(name)}.`;
    warnings.sayOnce('absolute', `${problem} They were put below the destination.`);
  }
  return { path, endsInSlash: slashed.endsWith('/') };
}
