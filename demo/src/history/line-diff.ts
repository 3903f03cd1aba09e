import { structuredPatch } from 'diff';
import type { FileSystem } from 'qvfs';
import { decode } from '../text/encoding.js';

const LARGEST_COMPARED = 500_000;
const LONGEST_WAIT_MS = 1000;

/** A file that is not there counts as empty. Anything but text gives undefined. */
async function textAt(fs: FileSystem, path: string): Promise<string | undefined> {
  const stat = fs.tryLstat(path);
  if (!stat) return '';
  if (stat.type !== 'file' || stat.size > LARGEST_COMPARED) return undefined;
  const decoded = decode(await fs.readFile(path));
  return 'text' in decoded ? decoded.text : undefined;
}

/** How a file differs between two file systems, as the lines of a unified diff. Undefined if it cannot be shown so. */
export async function lineDiff(before: FileSystem, after: FileSystem, path: string): Promise<string[] | undefined> {
  const [old, now] = await Promise.all([textAt(before, path), textAt(after, path)]);
  if (old === undefined || now === undefined) return undefined;
  const patch = structuredPatch(path, path, old, now, '', '', { context: 2, timeout: LONGEST_WAIT_MS });
  return patch?.hunks.flatMap(({ newStart, lines }) => [`@@ line ${newStart}`, ...lines]);
}
