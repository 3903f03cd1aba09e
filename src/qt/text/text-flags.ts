// The enums of QTextStream and QStringConverter, with Qt 6's values.

/** The encodings that Qt 6 has built in. */
export const Encoding = {
  /** The default. */
  Utf8: 0,
  /** Read as its byte order mark says, and otherwise little-endian. */
  Utf16: 1,
  /** UTF-16, little-endian. */
  Utf16LE: 2,
  /** UTF-16, big-endian. */
  Utf16BE: 3,
  /** Read as its byte order mark says, and otherwise little-endian. */
  Utf32: 4,
  /** UTF-32, little-endian. */
  Utf32LE: 5,
  /** UTF-32, big-endian. */
  Utf32BE: 6,
  /** ISO 8859-1. Characters past U+00FF are written as `?`. */
  Latin1: 7,
  /** UTF-8, as on Linux. */
  System: 8,
} as const;

/** What has gone wrong with a stream. */
export const StreamStatus = {
  /** Nothing. */
  Ok: 0,
  /** A word, character or number was asked for at the end. */
  ReadPastEnd: 1,
  /** A number was asked for where there is none. */
  ReadCorruptData: 2,
  /** The device refused a write. */
  WriteFailed: 3,
} as const;

/** Where a value stands in a field that is wider. */
export const FieldAlignment = {
  /** Padding comes after it. */
  AlignLeft: 0,
  /** Padding comes before it. The default. */
  AlignRight: 1,
  /** Padding comes on both sides. */
  AlignCenter: 2,
  /** As `AlignRight`, but a number's sign comes before the padding. */
  AlignAccountingStyle: 3,
} as const;

/** How numbers are spelled. */
export const NumberFlag = {
  /** `0x`, `0` or `0b` before integers in base 16, 8 or 2. */
  ShowBase: 0x1,
  /** The point and trailing zeros, always. */
  ForcePoint: 0x2,
  /** `+` before numbers that are not negative. */
  ForceSign: 0x4,
  /** `0X` and `0B`. */
  UppercaseBase: 0x8,
  /** Capital letters in digits and exponents. */
  UppercaseDigits: 0x10,
} as const;

/** How real numbers are written. */
export const RealNumberNotation = {
  /** As `%g`: the precision counts all digits. The default. */
  SmartNotation: 0,
  /** As `%f`. */
  FixedNotation: 1,
  /** As `%e`. */
  ScientificNotation: 2,
} as const;
