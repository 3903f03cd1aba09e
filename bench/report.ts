/** A number to three significant digits, or whole above that. Empty if it was not measured. */
export function figure(value: number | undefined): string {
  if (value === undefined || Number.isNaN(value)) return '';
  return value.toLocaleString('en-US', value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });
}

export const inUnit = (value: number | undefined, unit: string): string => figure(value).replace(/.$/, `$&${unit}`);

export const times = (ratio: number): string => inUnit(ratio, '×');

/** A Markdown table whose first row is its header. */
export function table([header = [], ...rows]: string[][]): string {
  const rule = header.map((_, column) => (column === 0 ? '---' : '--:'));
  return [header, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

export const runCount = (runs: number): string => (runs === 1 ? 'a single run' : `median of ${runs} runs`);

/** Replaces what stands between a section's two markers in a page. */
export function replaceSection(page: string, section: string, text: string): string {
  const [open, close] = [`<!-- bench:${section} -->`, `<!-- /bench:${section} -->`];
  const [start, end] = [page.indexOf(open), page.indexOf(close)];
  if (start < 0 || end < start) throw new Error(`The page lacks the markers ${open} and ${close}`);
  return `${page.slice(0, start)}${open}\n\n${text}\n\n${page.slice(end)}`;
}
