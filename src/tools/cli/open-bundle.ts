import { Option, type Command } from 'commander';
import { FsError } from '../../common/fs-error.js';
import { type RccContents, type RccEntry, type RccLimits, type RccOptions } from '../../rcc/index.js';
import { readRccFile } from '../../rcc/node/read-rcc-file.js';
import type { Terminal } from './terminal.js';

/** The flags of every command that reads a bundle. */
export interface ReadFlags {
  localeNumbering: RccOptions['localeNumbering'];
  limits: boolean;
}

const UNLIMITED: Required<RccLimits> = {
  maxBundleSize: Infinity,
  maxFileSize: Infinity,
  maxTotalSize: Infinity,
  maxNodes: Infinity,
  maxDepth: Infinity,
  maxPathsLength: Infinity,
};

/** Adds the argument and the options that {@link openBundle} goes by. */
export function readingBundle(command: Command): Command {
  const numbering = new Option('--locale-numbering <qt>', 'the Qt that the bundle was built for');
  return command
    .argument('<bundle>', 'an .rcc file, or generated code such as app_rc.py or qrc_app.cpp; it may be gzipped')
    .addOption(numbering.choices(['auto', 'qt5', 'qt6']).default('auto'))
    .option('--no-limits', 'lift the limits on size, depth and entries, for a bundle that you trust');
}

/** Reads a bundle from disk. Its entries come sorted by path, without the duplicates that Qt never reads. */
export function openBundle(file: string, flags: ReadFlags, terminal: Terminal): RccContents {
  const limits = flags.limits ? undefined : UNLIMITED;
  const onWarning = (message: string): void =>
    terminal.warn(`${file}: ${message.replace('localeNumbering', '--locale-numbering')}`);
  const contents = naming(file, () => readRccFile(file, { localeNumbering: flags.localeNumbering, limits, onWarning }));
  const distinct = new Map<string, RccEntry>();
  for (const entry of contents.entries) {
    const key = `${entry.path}\0${entry.type === 'file' ? entry.locale : '/'}`;
    if (!distinct.has(key)) distinct.set(key, entry);
  }
  return { ...contents, entries: [...distinct.keys()].sort().map((key) => distinct.get(key)!) };
}

/** Runs an action, and puts a name before the reason if it fails. */
export function naming<T>(name: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof FsError)) throw error;
    const hint = error.code === 'EFBIG' ? ' (--no-limits lifts the limits)' : '';
    throw new FsError(error.code, error.operation, name, { reason: `${name}: ${error.reason}${hint}`, cause: error });
  }
}
