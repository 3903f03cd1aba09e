import { readFileSync } from 'node:fs';
import { FsError } from '../../common/fs-error.js';
import { checkLimit, limitsOf } from '../read/limits.js';
import { readRcc, type RccContents, type ReadRccOptions } from '../read/read-rcc.js';
import { tryStat } from './scan-folder.js';

/** `readRcc` for a file on disk. One that is too large is refused before it is read. */
export function readRccFile(file: string, options: ReadRccOptions): RccContents {
  const stats = tryStat(file);
  if (!stats) throw new FsError('ENOENT', 'read', file);
  if (stats.isDirectory()) throw new FsError('EISDIR', 'read', file);
  checkLimit(limitsOf(options.limits), 'maxBundleSize', stats.size);
  return readRcc(readFileSync(file), options);
}
