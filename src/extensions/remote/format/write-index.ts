import { asBytes } from '../../../common/bytes.js';
import { FORMAT_NAME, FORMAT_VERSION, type Release, type ReleaseEntry } from './release.js';

/** The index of a release, with a line for each row, so that two can be compared with `diff`. It checks nothing. */
export function writeIndex({ pieces, entries }: Release): Uint8Array {
  const list = (rows: unknown[]): string => `[${rows.map((row) => `\n${JSON.stringify(row)}`).join(',')}\n]`;
  return asBytes(
    `{"format":"${FORMAT_NAME}","version":${FORMAT_VERSION},\n` +
      `"pieces":${list(pieces.map(({ hash, size }) => [hash, size]))},\n` +
      `"entries":${list(entries.map(rowOf))}}\n`,
  );
}

function rowOf(entry: ReleaseEntry): unknown[] {
  if (entry.type === 'directory') return [entry.path];
  return [entry.path, entry.content, ...entry.spans.flatMap(({ piece, offset, length }) => [piece, offset, length])];
}
