import type { Command } from 'commander';
import type { RccEntry, RccFile } from '../../rcc/index.js';
import { openBundle, type ReadFlags } from '../shared/open-bundle.js';
import { readingBundle } from './read-flags.js';
import type { Terminal } from './terminal.js';

interface Flags extends ReadFlags {
  long?: boolean;
  json?: boolean;
}

/** Adds `qvfs ls`. */
export function addLsCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('ls')
    .summary('list the files in a bundle')
    .description('List the files in a bundle, one a line. A file for one locale has that locale after a tab.')
    .option('-l, --long', 'also show sizes, compression and times')
    .option('--json', 'print everything, directories too, as JSON');

  readingBundle(command).action((bundle: string, flags: Flags) => {
    const { entries, ...header } = openBundle(bundle, flags, terminal.warn);
    const files = entries.filter((entry) => entry.type === 'file');
    if (flags.json) terminal.stdout.write(`${JSON.stringify({ ...header, entries: entries.map(toJson) }, null, 2)}\n`);
    else terminal.print(flags.long ? longRows(files) : files.map(nameColumns));
  });
}

function nameColumns({ path, locale }: RccFile): string[] {
  return locale === 'C' ? [`:${path}`] : [`:${path}`, locale || 'unknown locale'];
}

function longRows(files: RccFile[]): string[][] {
  const row = (size: number | string, stored: number | string, method: string, time: string, name = ''): string =>
    `${String(size).padStart(10)} ${String(stored).padStart(10)}  ${method.padEnd(6)}  ${time.padEnd(20)}  ${name}`;
  const rows = files.map((file) => {
    const [name, ...locale] = nameColumns(file);
    const time = file.lastModified?.toISOString().replace(/\.\d+Z/, 'Z') ?? '-';
    return [row(file.size, file.data.length, file.compression, time, name), ...locale];
  });
  return [[row('Size', 'Stored', 'Method', 'Modified', 'Path')], ...rows];
}

function toJson(entry: RccEntry): object {
  const common = { path: `:${entry.path}`, type: entry.type, lastModified: entry.lastModified };
  if (entry.type === 'directory') return common;
  const { locale, size, data, compression } = entry;
  return { ...common, locale, size, storedSize: data.length, compression };
}
