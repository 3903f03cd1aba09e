import {
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { FsError, type ErrorCode } from '../../common/fs-error.js';
import type { RccEntry, RccFile } from '../../rcc/index.js';
import { tryStat } from '../../rcc/node/scan-folder.js';
import { naming, openBundle, type ReadFlags } from '../shared/open-bundle.js';
import { placeEntries } from '../shared/place-entries.js';
import { readingBundle } from './read-flags.js';
import { count, type Terminal } from './terminal.js';

interface Flags extends ReadFlags {
  output: string;
  force?: boolean;
}

/** Entries by their path below the output folder, each directory before what it holds. */
type Plan = Map<string, RccEntry>;

/** Windows reads these as separators, drives, streams or devices, or drops them from the end of a name. */
const UNSAFE_ON_WINDOWS = /[\\:]|[. ](\/|$)|\/(con|prn|aux|nul|com\d|lpt\d)([./]|$)/i;

/** Adds `qvfs extract`. */
export function addExtractCommand(program: Command, terminal: Terminal): void {
  const command = program
    .command('extract')
    .summary('unpack a bundle into a folder')
    .description(
      'Unpack a bundle into a folder. The German variant of a.txt becomes a@de.txt. Nothing is written outside ' +
        'the folder or through a link, and a damaged bundle changes nothing.',
    )
    .requiredOption('-o, --output <dir>', 'the folder to unpack into; made if it is missing')
    .option('-f, --force', 'replace files that exist with other contents');

  readingBundle(command).action((bundle: string, flags: Flags) => {
    const plan = planOf(openBundle(bundle, flags, terminal.warn).entries, terminal);
    const folder = flags.output;
    if (folder === '') throw refusal('EINVAL', '-o', 'a folder name is needed');
    if (tryStat(folder)?.isDirectory() === false) throw refusal('ENOTDIR', folder, 'the output must be a folder');

    const firstMade = mkdirSync(folder, { recursive: true });
    const stage = mkdtempSync(join(folder, '.qvfs-'));
    try {
      unpack(plan, stage, bundle, terminal);
      for (const [path, entry] of plan) checkPlace(join(folder, path), entry, join(stage, path), flags.force);
      for (const [path, { type }] of plan) {
        if (type === 'directory') mkdirSync(join(folder, path), { recursive: true });
        // Renaming replaces a link, symbolic or hard, where writing would go through it.
        else renameSync(join(stage, path), join(folder, path));
      }
    } catch (error) {
      if (firstMade) rmSync(firstMade, { recursive: true, force: true });
      throw error;
    } finally {
      rmSync(stage, { recursive: true, force: true });
    }
    const files = [...plan.values()].filter(({ type }) => type === 'file');
    if (terminal.stderr.isTTY) terminal.say(`${folder}: ${count(files.length, 'file')}`);
  });
}

/** `readRcc` has already left out the names that could lead elsewhere. */
function planOf(entries: RccEntry[], terminal: Terminal): Plan {
  const unsafe = process.platform === 'win32' && entries.find(({ path }) => UNSAFE_ON_WINDOWS.test(path));
  if (unsafe) throw refusal('EINVAL', `:${unsafe.path}`, 'Windows does not allow this name');
  return placeEntries(entries, terminal.warn);
}

/** Writes everything into a new, private folder, where a damaged file or an impossible name does no harm. */
function unpack(plan: Plan, stage: string, bundle: string, terminal: Terminal): void {
  const write = (file: RccFile, to: string): void => {
    const bytes = naming(`${bundle}: ':${file.path}'`, () => file.read());
    // Exclusive, because names that differ here may be one name to a file system that ignores case.
    writeFileSync(to, bytes, { flag: 'wx' });
    if (file.lastModified) utimesSync(to, file.lastModified, file.lastModified);
  };
  let done = 0;
  for (const [path, entry] of plan) {
    terminal.progress(done++, plan.size, `:${entry.path}`);
    try {
      if (entry.type === 'file') write(entry, join(stage, path));
      else mkdirSync(join(stage, path), { recursive: true });
    } catch (error) {
      if (error instanceof FsError) throw error;
      throw refusal('EIO', `:${entry.path}`, `cannot be written: ${(error as Error).message.split(',')[0]}`);
    }
  }
}

function checkPlace(target: string, { type }: RccEntry, staged: string, force = false): void {
  const existing = lstatSync(target, { throwIfNoEntry: false });
  if (!existing) return;
  if (type === 'directory') {
    if (existing.isSymbolicLink()) throw refusal('ELOOP', target, 'this is a link, and nothing is written through one');
    if (!existing.isDirectory()) throw refusal('ENOTDIR', target, 'this is a file, where the bundle has a folder');
  } else if (existing.isDirectory()) throw refusal('EISDIR', target, 'this is a folder, where the bundle has a file');
  else if (!force && !(existing.isFile() && readFileSync(target).equals(readFileSync(staged)))) {
    throw refusal('EEXIST', target, 'this exists with other contents; --force replaces it');
  }
}

function refusal(code: ErrorCode, path: string, why: string): FsError {
  return new FsError(code, 'extract', path, { reason: `${path}: ${why}` });
}
