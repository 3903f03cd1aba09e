import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../../scripts/entries.js';

export interface Sample {
  page: string;
  /** The line of the opening fence. */
  line: number;
  code: string;
}

const pagesIn = (folder: string) =>
  readdirSync(join(projectRoot, folder)).flatMap((name) => (name.endsWith('.md') ? join(folder, name) : []));

/** The pages of the manual, by their paths in the checkout. */
export const manualPages = () => ['docs', 'docs/guides', 'docs/internals'].flatMap(pagesIn);
/** Those, and the other pages that are written for users. */
export const allPages = () => [...pagesIn('.'), ...pagesIn('demo'), ...manualPages()];

/** The TypeScript blocks of a Markdown page, given by its path in the checkout. */
export function samplesOf(page: string): Sample[] {
  const text = readFileSync(join(projectRoot, page), 'utf8');
  return [...text.matchAll(/^ *```(?:ts|typescript)\b.*\n([^]*?)^ *```/gm)].map((match) => ({
    page,
    line: text.slice(0, match.index).split('\n').length,
    code: match[1]!,
  }));
}

/** The blocks of a page that start with a comment such as `// app.ts`, by that name. */
export function filesOf(page: string): Record<string, string> {
  const text = readFileSync(join(projectRoot, page), 'utf8');
  const blocks = text.matchAll(/^```\w+\n(\/\/ ([\w.-]+\.[jt]sx?)\n[^]*?)^```/gm);
  return Object.fromEntries([...blocks].map(([, code, name]) => [name!, code!]));
}

/** The rows of the first table below a heading, each by the names of its columns. */
export function tableOf(page: string, heading: string): Record<string, string>[] {
  const section = readFileSync(join(projectRoot, page), 'utf8').split(`# ${heading}\n`)[1]!;
  const lines = /(^\|.*\n)+/m.exec(section)![0].trim().split('\n');
  const [columns, , ...rows] = lines.map((line) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );
  return rows.map((cells) => Object.fromEntries(columns!.map((column, index) => [column, cells[index]!])));
}
