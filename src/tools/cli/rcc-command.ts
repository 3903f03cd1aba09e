import { closeSync, openSync, readSync, realpathSync } from 'node:fs';
import { normalize } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { FsError } from '../../common/fs-error.js';
import { writeRcc, type CompressionAlgorithm, type WriteRccOptions } from '../../rcc/index.js';
import { collectSources, toInput, type Source } from '../../rcc/node/collect-sources.js';
import { encodeZstd } from '../../rcc/node/encode-zstd.js';
import { tryStat } from '../../rcc/node/scan-folder.js';
import { writeOutput } from '../shared/write-output.js';
import { count, type Terminal } from './terminal.js';

interface Flags {
  output?: string;
  root: string;
  formatVersion: string;
  compressAlgo?: CompressionAlgorithm;
  /** `false` after `--no-compress`. */
  compress?: number | false;
  threshold?: number;
  zstd: boolean;
  localeNumbering?: 'qt5' | 'qt6';
  hidden?: boolean;
  list?: boolean;
  listMapping?: boolean;
  verbose?: boolean;
}

const EXAMPLES = `
Examples:
  qvfs rcc app.qrc -o app.rcc
  qvfs rcc assets -o assets.rcc             assets/icons/a.svg is :/icons/a.svg
  qvfs rcc icons --root /icons -o icons.rcc        icons/a.svg is :/icons/a.svg
  qvfs rcc app_rc.py -o app.rcc             converts generated Python or C++

SOURCE_DATE_EPOCH (seconds since 1970) replaces every file's time.
As with rcc, long options work with one dash too.`;

/** Adds `qvfs rcc`, which takes the flags of `rcc --binary`. */
export function addRccCommand(program: Command, terminal: Terminal): Command {
  let uncompressed = false;
  return program
    .command('rcc')
    .summary('build a bundle from .qrc files, folders or generated code')
    .description(
      'Build one bundle from .qrc files, from folders with their structure kept, or from the Python or C++ ' +
        'that rcc generated, which is parsed and never run.',
    )
    .argument('<input...>', '.qrc files, folders, or files such as app_rc.py and qrc_app.cpp')
    .option('-o, --output <file>', 'where to write the bundle (default: standard output)')
    .option('--root <path>', 'put this before every path in the bundle', '/')
    .addOption(new Option('--format-version <number>', 'format to write').choices(['1', '2', '3']).default('3'))
    .option('--compress-algo <name>', 'none, zlib (the default), zstd or best')
    .option('--compress <level>', '1 to 9 for zlib, 1 to 22 for zstd', wholeNumber)
    .option('--no-compress', 'the same as --compress-algo none')
    .option('--threshold <percent>', 'how much compression must save to be used (default: 70)', wholeNumber)
    .option('--no-zstd', 'use zlib wherever zstd would be used')
    .addOption(
      new Option(
        '--locale-numbering <qt>',
        'the Qt that will read files with a lang (default: that of a generated input, or qt6)',
      ).choices(['qt5', 'qt6']),
    )
    .option('--hidden', 'take the dot files of an input folder too')
    .option('--list', 'only print the source files')
    .option('--list-mapping', 'only print each resource path and its source file')
    .option('--verbose', 'print a summary even when not on a terminal')
    .option('--binary', 'accepted for rcc; the output is always binary')
    .option('--name <name>', 'accepted for rcc; a binary bundle has no name')
    .addHelpText('after', EXAMPLES)
    .on('option:no-compress', () => (uncompressed = true))
    .action((inputs: string[], flags: Flags) => {
      // Commander keeps only the later of --compress and --no-compress; rcc lets --no-compress win.
      rcc(inputs, uncompressed ? { ...flags, compressAlgo: 'none' } : flags, terminal);
    });
}

/** Rewrites `-binary` and the like, which rcc accepts, as `--binary`. */
export function withDoubleDashes(args: string[], command: Command): string[] {
  const names = new Set(['--help', '--version', '--o', ...command.options.map((option) => option.long)]);
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  return args.map((arg, index) => {
    const name = `-${arg.split('=')[0]}`;
    if (index >= end || !names.has(name)) return arg;
    return name === '--o' ? arg.replace('-o', '--output') : `-${arg}`;
  });
}

function rcc(inputs: string[], flags: Flags, terminal: Terminal): void {
  if (!flags.root.startsWith('/')) throw usageError(`--root must start with a /, as in --root /${flags.root}`);
  if (flags.compressAlgo === 'zstd' && !flags.zstd) throw usageError('--compress-algo zstd contradicts --no-zstd');
  const listing = flags.list ?? flags.listMapping;
  const output = flags.output === '-' ? undefined : flags.output;
  if (output === '') throw usageError('-o needs a file name');
  if (!listing && output === undefined && terminal.stdout.isTTY) throw usageError('name the output with -o FILE');

  const options = { root: flags.root, hidden: flags.hidden, allowMissing: listing, onWarning: terminal.warn };
  const found = inputs.flatMap((input) => collectSources(input, options));
  const sources = output === undefined ? found : withoutOutput(found, inputs, output);
  const files = sources.filter(({ type }) => type !== 'directory');

  if (listing) {
    const rows = files.map(({ path, file }) => [...(flags.list ? [] : [`:/${path.join('/')}`]), normalize(file)]);
    if (output === undefined) terminal.print(rows);
    else writeOutput(output, Buffer.from(rows.map((row) => `${row.join('\t')}\n`).join('')));
    return;
  }

  const bytes = writeRcc(sources.map(toInput), {
    ...writerOptions(flags),
    localeNumbering: flags.localeNumbering ?? sources.find((source) => source.localeNumbering)?.localeNumbering,
    onWarning: terminal.warn,
    onProgress: terminal.progress,
  });
  if (output === undefined) terminal.stdout.write(bytes);
  else writeOutput(output, bytes);
  if (flags.verbose ?? terminal.stderr.isTTY) {
    terminal.say(`${output ?? 'bundle'}: ${count(files.length, 'file')}, ${count(bytes.length, 'byte')}`);
  }
}

function writerOptions(flags: Flags): WriteRccOptions {
  const level = flags.compress === false ? undefined : flags.compress;
  return {
    formatVersion: Number(flags.formatVersion) as 1 | 2 | 3,
    // Only Qt 6's rcc has --no-zstd, and its default is `best`.
    compression: flags.compressAlgo ?? (!flags.zstd && level === undefined ? 'best' : undefined),
    level,
    threshold: flags.threshold,
    zstd: flags.zstd && encodeZstd,
  };
}

/** Keeps an earlier bundle out of the one that replaces it, and refuses to write over any other input. */
function withoutOutput(sources: Source[], inputs: string[], output: string): Source[] {
  if (!tryStat(output)?.isFile()) return sources;
  const target = realpathSync.native(output);
  const isOutput = (path: string): boolean => tryStat(path) !== undefined && realpathSync.native(path) === target;
  const others = sources.filter(({ file }) => !isOutput(file));
  if (inputs.some(isOutput) || (others.length < sources.length && !isBundle(output))) {
    throw usageError(`${output}: the output would replace one of the inputs`);
  }
  return others;
}

function isBundle(path: string): boolean {
  const magic = Buffer.alloc(4);
  const descriptor = openSync(path, 'r');
  try {
    readSync(descriptor, magic);
  } finally {
    closeSync(descriptor);
  }
  return magic.toString() === 'qres';
}

function wholeNumber(text: string): number {
  if (!/^[+-]?\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

function usageError(reason: string): FsError {
  return new FsError('EINVAL', 'rcc', '', { reason });
}
