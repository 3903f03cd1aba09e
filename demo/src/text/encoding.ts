/** How a file spells its text. Encoding what was decoded gives the very same bytes. */
export interface TextFormat {
  /** Latin-1 is read as windows-1252, as browsers do. It adds € and curly quotes, and loses no byte. */
  readonly encoding: 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252';
  /** Whether the file starts with a byte order mark. The mark is never part of the text. */
  readonly hasMark: boolean;
}

export interface Decoded {
  readonly text: string;
  readonly format: TextFormat;
}

type Encoding = TextFormat['encoding'];

export const PLAIN_UTF8: TextFormat = { encoding: 'utf-8', hasMark: false };

const MARK = '\ufeff';
const NAMES: Record<Encoding, string> = {
  'utf-8': 'UTF-8',
  'utf-16le': 'UTF-16 LE',
  'utf-16be': 'UTF-16 BE',
  'windows-1252': 'Latin-1',
};
/** Control codes other than tab to carriage return, end of file and escape. Text does not have them. */
// eslint-disable-next-line no-control-regex
const BINARY_CODE = /[\0-\x08\x0e-\x19\x1c-\x1f]/;
const EVERY_BYTE = Uint8Array.from({ length: 256 }, (_, byte) => byte);
const LATIN1_BYTES = new Map(
  [...new TextDecoder('windows-1252').decode(EVERY_BYTE)].map((character, byte) => [character, byte]),
);

export function nameOfFormat({ encoding, hasMark }: TextFormat): string {
  return NAMES[encoding] + (hasMark ? ' with BOM' : '');
}

/** Finds out how bytes spell their text. Where they cannot be edited as text, it gives the reason. */
export function decode(bytes: Uint8Array): Decoded | { refusal: string } {
  if (startsWith(bytes, [0xff, 0xfe, 0, 0]) || startsWith(bytes, [0, 0, 0xfe, 0xff])) {
    return { refusal: 'This file is UTF-32, which the editor does not open.' };
  }
  const marked = (['utf-8', 'utf-16le', 'utf-16be'] as const).find((encoding) =>
    startsWith(bytes, encode('', { encoding, hasMark: true })),
  );
  if (marked) {
    const text = tryDecode(bytes, marked)?.slice(MARK.length);
    if (text !== undefined) return { text, format: { encoding: marked, hasMark: true } };
    return { refusal: `This file is marked as ${NAMES[marked]}, but is damaged or cut short.` };
  }

  const candidates: Encoding[] = bytes.includes(0) ? likelyUtf16(bytes) : ['utf-8', 'windows-1252'];
  for (const encoding of candidates) {
    const text = tryDecode(bytes, encoding);
    // Few other files are valid UTF-8, but almost any is valid in the rest.
    if (text !== undefined && (encoding === 'utf-8' || !BINARY_CODE.test(text))) {
      return { text, format: { encoding, hasMark: false } };
    }
  }
  return { refusal: 'This file does not hold text.' };
}

/** Throws rather than change a character that the encoding lacks. */
export function encode(text: string, { encoding, hasMark }: TextFormat): Uint8Array {
  const whole = hasMark ? MARK + text : text;
  if (encoding === 'utf-8') return new TextEncoder().encode(whole);
  if (encoding === 'windows-1252') return Uint8Array.from(whole, latin1ByteOf);
  const view = new DataView(new ArrayBuffer(whole.length * 2));
  for (let index = 0; index < whole.length; index++) {
    view.setUint16(index * 2, whole.charCodeAt(index), encoding === 'utf-16le');
  }
  return new Uint8Array(view.buffer);
}

/** The first character of the text that the encoding has no bytes for. */
export function lackingCharacter(text: string, { encoding }: TextFormat): string | undefined {
  if (encoding !== 'windows-1252') return undefined;
  for (const [character] of text.matchAll(/\P{ASCII}/gu)) if (!LATIN1_BYTES.has(character)) return character;
  return undefined;
}

function latin1ByteOf(character: string): number {
  const byte = LATIN1_BYTES.get(character);
  if (byte === undefined) throw new Error(`Latin-1 has no “${character}”.`);
  return byte;
}

function startsWith(bytes: Uint8Array, start: Uint8Array | number[]): boolean {
  return start.every((byte, index) => bytes[index] === byte);
}

function tryDecode(bytes: Uint8Array, encoding: Encoding): string | undefined {
  try {
    // Only Unicode has a mark. Node 20 takes a leading ÿ in Latin-1 for one.
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: encoding.startsWith('utf') }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** UTF-16 without a mark shows by its spaces, line ends and Latin letters, whose high bytes are all zero. */
function likelyUtf16(bytes: Uint8Array): Encoding[] {
  const zerosAt = (parity: number): number => bytes.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  // A stray zero in a long file is no sign of it.
  if (Math.abs(even - odd) < bytes.length / 50) return [];
  return [odd > even ? 'utf-16le' : 'utf-16be'];
}
