import { readdirSync, realpathSync, statSync, type Stats } from 'node:fs';

/** A file or folder found by {@link scanFolder}. */
export interface Found {
  /** The path below the scanned folder, with `/` between names. */
  relative: string;
  stats: Stats;
}

export interface ScanOptions {
  /** Whether to take names that start with a dot. */
  hidden?: boolean;
  /** Whether to pass over something in silence, with all that is in it. A link to a folder counts as a folder. */
  skips?: (relative: string, isFolder: boolean) => boolean;
  onWarning: (message: string) => void;
}

/** Dot files that nobody would miss. */
const CLUTTER = /^\.(DS_Store$|git|_)/;

/** Lists everything below a folder, following links, in an order that does not depend on the machine. */
export function scanFolder(folder: string, { hidden, skips, onWarning }: ScanOptions): Found[] {
  const found: Found[] = [];
  const dotFiles: string[] = [];
  const skip = (relative: string, why: string): void => onWarning(`${folder}: leaving out '${relative}', ${why}`);

  const visit = (prefix: string, ancestors: string[]): void => {
    for (const entry of readdirSync(`${folder}/${prefix}`, { withFileTypes: true })) {
      const relative = prefix + entry.name;
      const path = `${folder}/${relative}`;
      if (skips?.(relative, (entry.isSymbolicLink() ? tryStat(path) : entry)?.isDirectory() ?? false)) continue;
      if (entry.name.startsWith('.') && !hidden) {
        if (!CLUTTER.test(entry.name)) dotFiles.push(relative);
        continue;
      }
      const isMisread = entry.name.includes('\ufffd');
      const stats = entry.isSymbolicLink() || isMisread ? tryStat(path) : statSync(path);
      if (!stats) skip(relative, isMisread ? 'whose name is not UTF-8' : 'a broken link');
      else if (stats.isFile()) found.push({ relative, stats });
      else if (!stats.isDirectory()) skip(relative, 'which is neither a file nor a folder');
      else if (ancestors.includes(realpathSync(path))) skip(relative, 'a link to a folder that holds it');
      else {
        found.push({ relative, stats });
        visit(`${relative}/`, [...ancestors, realpathSync(path)]);
      }
    }
  };
  visit('', [realpathSync(folder)]);

  const [first, ...others] = dotFiles.sort();
  if (first) skip(first, `as its name starts with a dot${others.length ? `, and ${others.length} more like it` : ''}`);
  return found.sort((a, b) => (a.relative < b.relative ? -1 : 1));
}

/** Follows links. Gives nothing where the path leads nowhere, and throws if that cannot be told. */
export function tryStat(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG'].includes(code)) return undefined;
    throw error;
  }
}
