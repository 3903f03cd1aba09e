// How an INI file spells keys and strings. What is in the file is held as a spelling: a string with one character for
// each byte, so that bytes which are not UTF-8 come through.

import { asBytes } from '../../common/bytes.js';
import { decodeAs, textOfUnits } from '../../common/text.js';
import { latin1Of } from '../data/data-writer.js';

const CONTROLS = '\x07\b\t\n\v\f\r"\\\'?';
/** What follows the backslash for each of `CONTROLS`. The last two are only read. */
const CONTROL_LETTERS = 'abtnvfr"\\\'?';
/** Strings that stand for bytes, in which nothing is written as UTF-8. */
const BINARY = /^@(ByteArray|Variant|DateTime)\(/;
/** An escape by number, an escape by letter, a quote, a comma, or a run of anything else. */
const VALUE_TOKEN = /\\(x[\dA-Fa-f]+|[0-7]+)|\\(\r\n|\n\r|[^]|$)|[",]|[^\\",]+/g;
const NOT_ASCII = /[\x80-\uffff]/;

/** With `fatal`, bytes that are not UTF-8 throw. */
export function decodeSpelling(spelling: string, fatal = false): string {
  return NOT_ASCII.test(spelling) ? decodeAs('utf-8', latin1Of(spelling), fatal) : spelling;
}

/** Without any of the characters in `blanks` at its end. A pattern would take quadratic time over inner ones. */
export function trimEnd(text: string, blanks: string): string {
  let end = text.length;
  while (end && blanks.includes(text[end - 1]!)) end--;
  return text.slice(0, end);
}

export function escapeKey(key: string): string {
  return key.replace(/[^\w.-]/g, (char) => {
    const code = char.charCodeAt(0);
    if (char === '/') return '\\';
    return (
      (code > 0xff ? '%U' : '%') +
      code
        .toString(16)
        .toUpperCase()
        .padStart(code > 0xff ? 4 : 2, '0')
    );
  });
}

export function unescapeKey(spelling: string): string {
  const text = decodeSpelling(spelling);
  let key = '';
  for (let at = 0; at < text.length; at++) {
    const escape = text[at] === '%' && /^%(?:U(.{4})|([^U].))/s.exec(text.slice(at, at + '%UFFFF'.length));
    // Qt reads the digits as it does any number, so blanks and a sign pass.
    const digits = escape && /^\s*\+?(?:0x)?([\da-f]+)\s*$/i.exec(escape[1] ?? escape[2]!)?.[1];
    if (digits) {
      key += String.fromCharCode(parseInt(digits, 16));
      at += escape[0].length - 1;
    } else key += text[at] === '\\' ? '/' : text[at];
  }
  return key;
}

export function escapeString(text: string): string {
  const isBinary = BINARY.test(text);
  let escaped = '';
  // An escape by number has no fixed length, so a digit after it must be escaped too.
  let isAfterNumber = false;
  for (const char of text) {
    const control = CONTROLS.slice(0, -2).indexOf(char);
    isAfterNumber = control < 0 && (char < ' ' || (isBinary && char > '~') || (isAfterNumber && /[\da-f]/i.test(char)));
    if (isAfterNumber) escaped += char === '\0' ? '\\0' : `\\x${char.charCodeAt(0).toString(16)}`;
    else escaped += control < 0 ? char : `\\${CONTROL_LETTERS[control]}`;
  }
  const spelling = NOT_ASCII.test(escaped) ? textOfUnits(asBytes(escaped)) : escaped;
  return /[;,=]|^ | $/.test(spelling) ? `"${spelling}"` : spelling;
}

/** The strings of a value. Commas outside quotes part them. */
export function unescapeStrings(spelling: string): string[] {
  const strings: string[] = [];
  /** The current string is `kept + loose`. Blanks at the end of `loose` go, unless the string has quotes. */
  let kept = '';
  let loose = '';
  let quotes = 0;
  let skipsBlanks = true;
  const finish = (): void => {
    strings.push(kept + (quotes ? loose : trimEnd(loose, ' \t')));
    kept = loose = '';
    quotes = 0;
  };
  for (const [token, number, letter] of spelling.matchAll(VALUE_TOKEN)) {
    if (token === '"') quotes++;
    else if (token === ',' && quotes % 2 === 0) finish();
    else if (token[0] !== '\\') loose += decodeSpelling(skipsBlanks ? token.replace(/^[ \t]+/, '') : token);
    else {
      kept += loose + (number ? unitOf(number) : letter ? (CONTROLS[CONTROL_LETTERS.indexOf(letter)] ?? '') : '');
      loose = '';
    }
    skipsBlanks = (token === '"' || token === ',') && quotes % 2 === 0;
  }
  finish();
  return strings;
}

/** The digits may be many, and only the last 16 bits count. */
function unitOf(number: string): string {
  return String.fromCharCode(
    number[0] === 'x' ? parseInt(number.slice(1).slice(-4), 16) : parseInt(number.slice(-6), 8),
  );
}
