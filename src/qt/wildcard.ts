/** One piece of a pattern: a closed, non-empty class, or any single character. */
const TOKEN = /\[(?:[!^].|[^!^])[^\]]*\]|./gsu;

/** Splits at `;` if there is one, and otherwise at spaces. */
export function splitNameFilters(text: string): string[] {
  return text.split(text.includes(';') ? ';' : ' ').map((filter) => filter.trim());
}

/** A test for names that match any of the patterns. A malformed pattern matches nothing. */
export function wildcardMatcher(patterns: readonly string[], caseSensitive = false): (name: string) => boolean {
  const compiled = patterns.map((pattern) => compile(pattern, caseSensitive ? 'uy' : 'uyi'));
  return (name) => compiled.some((runs) => runs && matches(runs, name));
}

/**
 * One expression for each run between stars. Matching each at its earliest place is always right, so no
 * earlier choice is revisited and the cost is at most the pattern's length times the name's.
 */
function compile(pattern: string, flags: string): RegExp[] | undefined {
  const runs: string[] = [];
  let run = '';
  for (const [token] of pattern.matchAll(TOKEN)) {
    if (token === '*') {
      runs.push(run);
      run = '[^/]*?';
    } else if (token[0] !== '[') {
      run += token === '?' ? '[^/]' : token.replace(/[$()+.\\\]^{|}]/, '\\$&');
    } else if (token === '[' || token.includes('/')) {
      return undefined;
    } else {
      run += `[${token
        .slice(1, -1)
        .replace(/[[\\\]]/g, '\\$&')
        .replace(/^!/, '^')}]`;
    }
  }
  try {
    return [...runs, `${run}$`].map((source) => new RegExp(source, flags));
  } catch {
    return undefined; // A range that runs backwards.
  }
}

function matches(runs: RegExp[], name: string): boolean {
  let position = 0;
  return runs.every((run) => {
    run.lastIndex = position;
    const found = run.test(name);
    position = run.lastIndex;
    return found;
  });
}
