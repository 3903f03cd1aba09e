import { type ErrorCode, FsError } from 'qvfs';
import { nameOf } from './files/paths.js';

const NAMES_SHOWN = 5;
const SIZE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];
const dateFormat = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });
const dayFormat = new Intl.DateTimeFormat(undefined, { month: 'short', day: 'numeric' });

/** Calls that give their own reason in plain words. */
const SELF_EXPLAINING = /^(importZip|importFolder|versions\.\w+ ENO(ENT|TDIR|TEMPTY))/;
const EXPLANATIONS: Partial<Record<ErrorCode, (name: string) => string>> = {
  EACCES: (name) => `The permissions of “${name}” or its folder do not allow this.`,
  EEXIST: (name) => `Something named “${name}” is already there.`,
  EISDIR: (name) => `“${name}” is a folder, which a file cannot replace.`,
  ENAMETOOLONG: () => 'That name is too long.',
  ENETUNREACH: () => 'That is not on this device, and the server cannot be reached.',
  ENODEV: () => 'This browser does not let the page store anything.',
  ENOENT: (name) => `“${name}” or its folder does not exist.`,
  ENOSPC: () => 'The storage is full. Delete something, or remove versions under History.',
  ENOTDIR: () => 'Part of that path is a file, not a folder.',
};

export function explain(error: unknown): string {
  if (!(error instanceof FsError)) return error instanceof Error ? error.message : String(error);
  const explanation = SELF_EXPLAINING.test(`${error.operation} ${error.code}`) ? undefined : EXPLANATIONS[error.code];
  const { reason } = error;
  return explanation?.(nameOf(error.destination ?? error.path)) ?? `${reason[0]?.toUpperCase()}${reason.slice(1)}.`;
}

export function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(bytes || 1) / 3), SIZE_UNITS.length - 1);
  return `${(bytes / 1000 ** power).toLocaleString(undefined, { maximumFractionDigits: 1 })} ${SIZE_UNITS[power]}`;
}

export function formatCount(count: number, noun: string): string {
  return `${count.toLocaleString()} ${noun}${count === 1 ? '' : 's'}`;
}

/** One path by its name, and several by their number. */
export function formatPaths(paths: readonly string[]): string {
  const [only] = paths;
  return only && paths.length === 1 ? `“${nameOf(only)}”` : formatCount(paths.length, 'item');
}

/** The first few paths by their names, and the rest by their number. */
export function formatNames(paths: readonly string[]): string {
  const names = paths.slice(0, NAMES_SHOWN).map((path) => `“${nameOf(path)}”`);
  if (paths.length > NAMES_SHOWN) names.push(`${(paths.length - NAMES_SHOWN).toLocaleString()} more`);
  return new Intl.ListFormat('en-GB').format(names);
}

export function formatDate(date: Date | null): string {
  return date ? dateFormat.format(date) : '';
}

export function formatDay(date: Date | null): string {
  if (!date) return '';
  return date.getFullYear() === new Date().getFullYear() ? dayFormat.format(date) : String(date.getFullYear());
}
