import { randomUUID } from 'node:crypto';
import { mkdirSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { FsError } from '../../common/fs-error.js';
import { tryStat } from '../../rcc/node/scan-folder.js';

/** Replaces a file whole or not at all, making its folder if need be. */
export function writeOutput(path: string, bytes: Uint8Array): void {
  const existing = tryStat(path);
  if (existing?.isDirectory() || path.endsWith('/')) {
    throw new FsError('EISDIR', 'rcc', path, { reason: `${path}: the output must be a file, not a folder` });
  }
  // A device or pipe, such as /dev/stdout, must be written to and not replaced.
  if (existing && !existing.isFile()) return writeFileSync(path, bytes);

  const target = existing ? realpathSync(path) : path;
  const temporary = join(dirname(target), `.qvfs-${randomUUID()}.tmp`);
  mkdirSync(dirname(target), { recursive: true });
  try {
    writeFileSync(temporary, bytes, { flag: 'wx', mode: existing?.mode });
    renameSync(temporary, target);
  } finally {
    rmSync(temporary, { force: true });
  }
}
