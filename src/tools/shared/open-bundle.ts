import { FsError } from '../../common/fs-error.js';
import { type RccContents, type RccEntry, type RccLimits, type RccOptions } from '../../rcc/index.js';
import { readRccFile } from '../../rcc/node/read-rcc-file.js';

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

/** Reads a bundle from disk. Its entries come sorted by path, without the duplicates that Qt never reads. */
export function openBundle(file: string, flags: ReadFlags, warn: (message: string) => void): RccContents {
  const limits = flags.limits ? undefined : UNLIMITED;
  const onWarning = (message: string): void =>
    warn(`${file}: ${message.replace('localeNumbering', '--locale-numbering')}`);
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
