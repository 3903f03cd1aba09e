import { isReachable } from '../read/bundle.js';
import { LANGUAGE_C, nameHash } from '../format.js';
import { localeNumbers, type LocaleNumbering } from '../locales.js';
import { about, badInput, type RccInput } from './rcc-input.js';
import { splitPath } from '../split-path.js';

/** One locale variant of a file that is about to be written. */
export interface PlannedFile {
  name: string;
  time: number;
  /** `territory << 16 | language`, as it is stored. */
  locale: number;
  input: RccInput;
}

/** A directory that is about to be written. */
export interface PlannedDirectory {
  name: string;
  time: number;
  directories: Map<string, PlannedDirectory>;
  /** By name, then by locale. */
  files: Map<string, Map<number, PlannedFile>>;
}

export type PlannedNode = PlannedFile | PlannedDirectory;

const MAX_NAME_LENGTH = 0xffff;

/** Arranges inputs into a tree. Clashes end as they do in rcc, but never without a warning. */
export function planTree(
  inputs: Iterable<RccInput>,
  numbering: LocaleNumbering,
  warn: (message: string) => void,
): PlannedDirectory {
  const root = newDirectory('');
  const locales = new Map<string, number>();

  const localeOf = (input: RccInput): number => {
    const { locale = '' } = input;
    if (typeof locale !== 'string') throw badInput(input, "the locale must be a name such as 'de' or 'fr_CA'");
    let field = locales.get(locale);
    if (field === undefined) {
      const numbers = localeNumbers(locale, numbering);
      if (!numbers) warn(about(input, `Qt does not know the language '${locale}', so its files are for every locale`));
      field = numbers ? numbers.territory * 0x10000 + numbers.language : LANGUAGE_C;
      locales.set(locale, field);
    }
    return field;
  };

  for (const input of inputs) {
    const names = namesOf(input);
    const time = timeOf(input);
    const name = input.type === 'directory' ? undefined : names.at(-1);
    const parent = descend(root, name === undefined ? names : names.slice(0, -1));
    if (!parent) {
      warn(about(input, 'left out, because an earlier file has the name of its directory'));
      continue;
    }
    if (!names.every(isReachable)) warn(about(input, "no path will reach it, as a name is empty, '.' or '..'"));
    if (name === undefined) {
      parent.time = time;
      continue;
    }
    const locale = localeOf(input);
    const variants = parent.files.get(name) ?? new Map<number, PlannedFile>();
    if (variants.has(locale)) warn(about(input, 'duplicate path; this file replaces the earlier one'));
    if (parent.directories.has(name)) warn(about(input, 'a directory has the same name, and one will hide the other'));
    parent.files.set(name, variants.set(locale, { name, time, locale, input }));
  }
  return root;
}

/** In the order of the format: by hash. Ties are settled so that the order of the inputs does not show. */
export function sortedChildren(directory: PlannedDirectory): PlannedNode[] {
  const files = [...directory.files.values()].flatMap((variants) => [...variants.values()]);
  // The sort is stable, so a file stays ahead of a directory of the same name, as with rcc.
  return [...files.sort((a, b) => a.locale - b.locale), ...directory.directories.values()]
    .map((node) => ({ node, hash: nameHash(node.name) }))
    .sort((a, b) => a.hash - b.hash || Number(a.node.name > b.node.name) - Number(a.node.name < b.node.name))
    .map(({ node }) => node);
}

function newDirectory(name: string): PlannedDirectory {
  return { name, time: 0, directories: new Map(), files: new Map() };
}

/** Finds or makes a directory; gives nothing if a file is in the way. */
function descend(root: PlannedDirectory, names: readonly string[]): PlannedDirectory | undefined {
  let directory = root;
  for (const name of names) {
    if (directory.files.has(name)) return undefined;
    const child = directory.directories.get(name) ?? newDirectory(name);
    directory.directories.set(name, child);
    directory = child;
  }
  return directory;
}

function namesOf(input: RccInput): readonly string[] {
  const { path, type = 'file' } = input;
  if (type !== 'file' && type !== 'directory') throw badInput(input, 'a bundle holds only files and directories');
  const isText = typeof path === 'string';
  const names = isText ? splitPath(path.replace(/^:/, '')) : path;
  if (isText && names[0] === '..') throw badInput(input, 'the path leads above the root');
  if (type === 'file' && (names.length === 0 || (isText && path.endsWith('/')))) {
    throw badInput(input, "a file needs a name; for a directory, set type: 'directory'");
  }
  if (names.some((name) => /[/\0]/.test(name))) throw badInput(input, 'a name cannot hold / or NUL');
  if (names.some((name) => name.length > MAX_NAME_LENGTH)) {
    throw badInput(input, `a name is longer than ${MAX_NAME_LENGTH} characters`, 'ENAMETOOLONG');
  }
  return names;
}

function timeOf(input: RccInput): number {
  const time = new Date(input.lastModified ?? 0).getTime();
  if (Number.isNaN(time)) throw badInput(input, 'lastModified is not a valid date');
  return time;
}
