import { readFileSync } from 'node:fs';
import { FsError } from '../../common/fs-error.js';
import { bundleFromSource } from '../generated/read-source.js';
import { gunzipIfNeeded } from '../read/inflate.js';
import { checkLimit, limitsOf } from '../read/limits.js';
import { readRcc, type RccContents, type ReadRccOptions } from '../read/read-rcc.js';
import { tryStat } from './scan-folder.js';

/** `readRcc` for a bundle or a generated source on disk. One that is too large is refused before it is read. */
export function readRccFile(file: string, options: ReadRccOptions): RccContents {
  const stats = tryStat(file);
  if (!stats) throw new FsError('ENOENT', 'read', file);
  if (stats.isDirectory()) throw new FsError('EISDIR', 'read', file);
  const limits = limitsOf(options.limits);
  checkLimit(limits, 'maxBundleSize', stats.size);
  const bytes = gunzipIfNeeded(readFileSync(file), limits);
  return readRcc(bundleFromSource(bytes) ?? bytes, options);
}
