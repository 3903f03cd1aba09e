// The lines and sections of an INI file, as Qt reads and writes them.

import { totalLength } from '../../common/bytes.js';
import { escapeKey, trimEnd, unescapeKey } from './ini-escapes.js';
import { checkSettingsSize, parseSetting, type Setting } from './ini-values.js';

/** An INI file and what it holds. */
export interface IniFile {
  /** One character for each byte. */
  readonly spelling: string;
  /** By whole key, such as `window/width`. */
  readonly settings: ReadonlyMap<string, Setting>;
  /** The number of the first line that is no section, setting or comment. */
  readonly damagedLine?: number;
}

interface Line {
  readonly start: number;
  readonly text: string;
  /** Where in `text` the first `=` outside quotes is, or -1. */
  readonly equals: number;
}

const BYTE_ORDER_MARK = '\xef\xbb\xbf';
const BLANKS = ' \t\n\v\f\r';

export function parseIni(spelling: string): IniFile {
  const found: { group: string; key: string; value: string }[] = [];
  let group = '';
  let damagedAt: number | undefined;
  for (const { start, text, equals } of linesOf(spelling)) {
    if (text[0] === '[') {
      const end = text.indexOf(']');
      if (end < 0) damagedAt ??= start;
      group = groupOf(trim(text.slice(1, end < 0 ? undefined : end)));
    } else if (equals < 0) damagedAt ??= start;
    else found.push({ group, key: unescapeKey(trim(text.slice(0, equals))), value: text.slice(equals + 1) });
  }
  // A long heading counts for each key below it.
  checkSettingsSize(
    found.reduce((size, { group, key }) => size + group.length + key.length, 0),
    'read',
  );
  // If two sections spell the same key, Qt takes the one whose name sorts last.
  found.sort((a, b) => compare(a.group, b.group));
  const settings = new Map(found.map(({ group, key, value }) => [group + key, parseSetting(value)]));
  const damagedLine = damagedAt === undefined ? undefined : spelling.slice(0, damagedAt).split(/\r\n?|\n/).length;
  return { spelling, settings, damagedLine };
}

/** Sections and keys are sorted. Comments are not kept. */
export function writeIni(settings: ReadonlyMap<string, Setting>): IniFile {
  checkSettingsSize(totalLength([...settings.keys()]), 'write');
  // The keys `a` and `/a`, which only a hand can write, share a line. The one that sorts last gets it.
  const byLine = new Map(
    [...settings]
      .sort(([a], [b]) => compare(a, b))
      .map(([key, { spelling }]) => [key.includes('/') ? key : `/${key}`, spelling]),
  );
  const rows = Array.from(byLine, ([whole, spelling]) => {
    const slash = whole.indexOf('/');
    return { section: whole.slice(0, slash), key: whole.slice(slash + 1), spelling };
  }).sort((a, b) => compare(a.section, b.section) || compare(a.key, b.key));
  const lines = rows.map(({ section, key, spelling }, index) => {
    const heading = section === rows[index - 1]?.section ? '' : `${index ? '\n' : ''}[${headingOf(section)}]\n`;
    return `${heading}${escapeKey(key)}=${spelling}\n`;
  });
  return { spelling: lines.join(''), settings };
}

/** `[General]` holds the keys that are in no group, so a group of that name has another heading. */
function headingOf(section: string): string {
  return !section ? 'General' : /^general$/i.test(section) ? '%General' : escapeKey(section);
}

function groupOf(heading: string): string {
  if (/^general$/i.test(heading)) return '';
  return `${/^%general$/i.test(heading) ? heading.slice(1) : unescapeKey(heading)}/`;
}

/** A line goes on inside quotes and after a backslash. Outside quotes, `;` begins a comment. */
function* linesOf(spelling: string): Generator<Line> {
  const gap = /[ \t\r\n]*(;[^\r\n]*)?/y;
  const special = /\\(?:\r\n|\n\r|[^])?|["=;\r\n]/g;
  for (let start = spelling.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK.length : 0; start < spelling.length;) {
    gap.lastIndex = special.lastIndex = start;
    const skipped = gap.exec(spelling)![0].length;
    if (skipped) {
      start += skipped;
      continue;
    }
    let end = spelling.length;
    let equals = -1;
    let isQuoted = false;
    for (let match; end === spelling.length && (match = special.exec(spelling));) {
      const [token] = match;
      if (token === '"') isQuoted = !isQuoted;
      else if (isQuoted || token[0] === '\\') continue;
      else if (token !== '=') end = match.index;
      else if (equals < 0) equals = match.index - start;
    }
    yield { start, text: spelling.slice(start, end), equals };
    start = end;
  }
}

function trim(text: string): string {
  return trimEnd(text, BLANKS).replace(/^[ \t-\r]+/, '');
}

function compare(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}
