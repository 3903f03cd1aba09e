import ignore from 'ignore';
import { FsError } from '../fs-error.js';

/** Whether a path, or a folder above it, is left out. The path starts at the top folder, with or without a slash. */
export type Excludes = (path: string, isFolder: boolean) => boolean;

/**
 * Compiles the `exclude` option of a call: lines of a `.gitignore` in the top folder, in one string or several.
 * Case counts, as it does in stored names. The result remembers its answers, so drop it with the work that it serves.
 */
export function excludesOf(caller: { operation: string; path?: string }, patterns: unknown = []): Excludes {
  const lines: unknown[] = [patterns].flat();
  if (!lines.every((line) => typeof line === 'string')) {
    const reason = 'exclude takes strings in the syntax of .gitignore';
    throw new FsError('EINVAL', caller.operation, caller.path, { reason });
  }
  const rules = ignore({ ignoreCase: false, allowRelativePaths: true }).add(lines.join('\n'));
  return (path, isFolder) => {
    const relative = path.startsWith('/') ? path.slice(1) : path;
    return !!relative && rules.ignores(isFolder ? `${relative}/` : relative);
  };
}
