import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { entries, projectRoot } from '../../scripts/entries.js';
import { allPages, manualPages } from '../support/samples.js';

const read = (page: string) => readFileSync(join(projectRoot, page), 'utf8');
const proseOf = (page: string) => read(page).replace(/^ *```[^]*?^ *```/gm, '');

/** As GitHub makes them. */
function anchorsOf(page: string): string[] {
  const headings = proseOf(page).match(/(?<=^#+ ).*/gm) ?? [];
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

function isBroken(page: string, link: string): boolean {
  const [file, anchor] = link.split('#');
  const target = file ? join(dirname(page), file) : page;
  return !existsSync(join(projectRoot, target)) || (!!anchor && !anchorsOf(target).includes(anchor));
}

test('every link between pages leads to a file and a heading', () => {
  const links = allPages().flatMap((page) => {
    const targets = proseOf(page).match(/(?<=\]\()(?!https?:)[^)\s]+(?=\))/g) ?? [];
    return targets.map((link) => [page, link] as const);
  });
  const wrong = ['README.md', 'docs/files.md#no-such-heading'] as const;
  expect([...links, wrong].filter(([page, link]) => isBroken(page, link))).toEqual([wrong]);
});

test('the index leads to every page', () => {
  const index = 'docs/README.md';
  const others = manualPages().filter((page) => page !== index);
  expect(others.filter((page) => !read(index).includes(`(${relative('docs', page)})`))).toEqual([]);
});

test('the README leads to the index and every guide, and names every entry', () => {
  const pages = ['docs/README.md', ...manualPages().filter((page) => page.startsWith('docs/guides/'))];
  const names = Object.keys(entries).filter((name) => !name.endsWith('/promises'));
  const wanted = [...pages.map((page) => `(${page})`), ...names.map((name) => `\`${name}\``)];
  expect(wanted.filter((text) => !read('README.md').includes(text))).toEqual([]);
});
