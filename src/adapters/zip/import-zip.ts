import { onlyIf, type OptionRules, readOptions } from '../../common/options.js';
import { joinPath } from '../../common/paths.js';
import type { FileSystem } from '../../index.js';
import { Job } from '../transfer/job.js';
import { IMPORT } from '../transfer/options.js';
import { type ImportOptions, type ImportResult, TreeWriter } from '../transfer/write-tree.js';
import { ArchiveReader } from './read/archive-reader.js';
import { leadsOutside } from './read/links.js';
import { NameDecoder } from './read/names.js';
import { planTree } from './read/plan.js';
import { type DownloadProgress, receive, type ZipSource } from './read/source.js';
import { Warnings } from './warnings.js';

/** The options of {@link importZip}. */
export interface ImportZipOptions extends ImportOptions {
  /**
   * The encoding of names that the archive does not mark as UTF-8: `cp437`, `cp850`, `cp866`, `shift_jis`, `gbk` or any
   * other that `TextDecoder` knows. By default they are read as UTF-8 if valid, and else as CP437 with a warning.
   */
  encoding?: string;
  /** What to do with a link that is absolute or leads out of the destination. Default `'refuse'`. */
  outsideLinks?: 'refuse' | 'skip' | 'keep';
  /** Import the `__MACOSX` folder that the Finder adds. */
  keepMacMetadata?: boolean;
  /** The most bytes that the files may add up to, and that a `Response` or stream may bring. Default 2 GiB. */
  maxBytes?: number;
  /** The most files, folders and links. Default 250,000. */
  maxEntries?: number;
  /** Called while a `Response` or stream arrives, before `onProgress` starts. */
  onDownloadProgress?: (progress: DownloadProgress) => void;
  /** Hears of what had to be judged, such as a guessed encoding or a repeated name. Default `console.warn`. */
  onWarning?: (message: string) => void;
}

const DEFAULT_MAX_BYTES = 2 ** 31;
const DEFAULT_MAX_ENTRIES = 250_000;

const OPTIONS: OptionRules<ImportZipOptions> = {
  defaults: {
    ...IMPORT.defaults,
    encoding: undefined,
    outsideLinks: 'refuse',
    keepMacMetadata: false,
    maxBytes: DEFAULT_MAX_BYTES,
    maxEntries: DEFAULT_MAX_ENTRIES,
    onDownloadProgress: undefined,
    onWarning: undefined,
  },
  borrowed: {
    ...IMPORT.borrowed,
    quota: (maxBytes: number) => ({ maxBytes }),
    limits: onlyIf(undefined, 'use maxBytes and maxEntries'),
    integrity: onlyIf(undefined, 'pass it to fetch'),
  },
};

/**
 * Unpacks a zip archive into the folder at `path`, which is made if missing.
 * It is all or nothing: nothing shows until everything has been checked and stored.
 */
export async function importZip(
  fs: FileSystem,
  source: ZipSource,
  path: string,
  options: ImportZipOptions = {},
): Promise<ImportResult> {
  options = readOptions({ operation: 'importZip', path }, options, OPTIONS);
  const job = new Job('importZip', path, options);
  const { maxBytes = DEFAULT_MAX_BYTES, maxEntries = DEFAULT_MAX_ENTRIES, outsideLinks } = options;
  if (!(maxBytes >= 0 && maxEntries >= 0)) throw job.error('EINVAL', 'maxBytes and maxEntries must be 0 or more');
  if (fs.readOnly) throw job.error('EROFS');
  job.checkSignal();

  const warnings = new Warnings(options.onWarning);
  const names = new NameDecoder(options.encoding, job, warnings);
  const archive = new ArchiveReader(await receive(source, job, { ...options, maxBytes }), job);
  const tree = await planTree(archive, names, job, { ...options, maxBytes, maxEntries, warnings });

  const skipped = new Set<string>();
  const result = await fs.transaction(async (tx) => {
    const writer = new TreeWriter(tx, job, options);
    await writer.writeNames(tree);
    skipped.clear();
    for (const { path: link, target } of outsideLinks === 'keep' ? [] : tree.links) {
      await job.pause();
      if (!leadsOutside(tx, writer.root, link)) continue;
      if (outsideLinks !== 'skip') {
        const advice = "pass outsideLinks: 'skip' or 'keep'";
        throw job.error('EPERM', `the link '${link}' to '${target}' leads outside the destination; ${advice}`);
      }
      skipped.add(link);
    }
    for (const link of skipped) tx.unlink(joinPath(writer.root, link));
    return writer.writeContents({ ...tree, links: tree.links.filter((link) => !skipped.has(link.path)) });
  });
  for (const link of skipped) warnings.say(`The link '${link}' leads outside the destination and was left out.`);
  return result;
}
