const utf32 = (string: string) => Buffer.from(Uint32Array.from(string, (char) => char.codePointAt(0)!).buffer);

/** Node's own spelling of a string in each Unicode encoding. */
export const ENCODERS: Record<string, (string: string) => Buffer> = {
  'utf-8': (string) => Buffer.from(string),
  'utf-16le': (string) => Buffer.from(string, 'utf16le'),
  'utf-16be': (string) => Buffer.from(string, 'utf16le').swap16(),
  'utf-32le': utf32,
  'utf-32be': (string) => utf32(string).swap32(),
};
