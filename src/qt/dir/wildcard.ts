/** One piece of a pattern: a closed, non-empty class, or any single character. */
const TOKEN = /\[(?:[!^].|[^!^])[^\]]*\]|./gsu;

/** Splits at `;` if there is one, and otherwise at spaces. */
export function splitNameFilters(text: string): string[] {
  return text.split(text.includes(';') ? ';' : ' ').map((filter) => filter.trim());
}

/** A test for names that match any of the patterns. A malformed pattern matches nothing. */
export function wildcardMatcher(patterns: readonly string[], caseSensitive = false): (name: string) => boolean {
  const compiled = patterns.map((pattern) => compile(pattern, caseSensitive ? 'uy' : 'uyi'));
  return (name) => compiled.some((pieces) => pieces && matches(pieces, name));
}

/** A star, or an expression for exactly one character. Expressions bring Unicode's case folding with them. */
type Piece = '*' | RegExp;

function compile(pattern: string, flags: string): Piece[] | undefined {
  try {
    return Array.from(pattern.matchAll(TOKEN), ([token]) =>
      token === '*' ? token : new RegExp(sourceOf(token), flags),
    );
  } catch {
    return undefined; // A class that is left open, or whose range runs backwards.
  }
}

function sourceOf(token: string): string {
  if (token === '?') return '[^/]';
  if (!token.startsWith('[') || token === '[') return token.replace(/[$()+.\\\]^{|}]/, '\\$&');
  // A class that names a slash matches nothing.
  if (token.includes('/')) return '[]';
  const members = token.slice(1, -1).replace(/[[\\\]]/g, '\\$&');
  return `[${members.replace(/^!/, '^')}]`;
}

/** Only the latest star is ever given more to cover, so the cost is at most the pattern's length times the name's. */
function matches(pieces: Piece[], name: string): boolean {
  let afterStar = 0;
  let starEnd = 0;
  for (let index = 0, position = 0; index < pieces.length || position < name.length;) {
    const piece = pieces[index++];
    if (piece === '*') {
      afterStar = index;
      starEnd = position;
      continue;
    }
    if (piece) piece.lastIndex = position;
    if (piece?.test(name)) {
      position = piece.lastIndex;
    } else {
      if (!afterStar || (name[starEnd] ?? '/') === '/') return false;
      index = afterStar;
      starEnd += (name.codePointAt(starEnd) ?? 0) > 0xffff ? 2 : 1;
      position = starEnd;
    }
  }
  return true;
}
