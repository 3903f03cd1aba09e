import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { basename, dirname, relative, resolve } from 'node:path';
import { writeRcc } from '../../rcc/index.js';
import { collectSources, toInput } from '../../rcc/node/collect-sources.js';
import { encodeZstd } from '../../rcc/node/encode-zstd.js';
import type { BundleOptions } from './options.js';

/** A short digest for a URL. */
export function shortHash(data: string | Uint8Array): string {
  return createHash('sha256').update(data).digest('hex').slice(0, 12);
}

/** A .qrc or folder that the app imports, and the bundle last built from it. */
export class ImportedBundle {
  /** The absolute path of the .qrc or folder. */
  readonly input: string;
  /** Names the bundle in module ids and URLs without giving its path away. */
  readonly key: string;
  /** The bundle's file name without an extension. */
  readonly name: string;
  /** The files and folders that the last build looked for, whether or not it succeeded. */
  readonly dependencies = new Set<string>();
  /** Unset until a build succeeds, and again when a source changes. */
  bytes: Uint8Array | undefined;

  constructor(input: string, root: string) {
    this.input = input;
    this.key = shortHash(relative(root, input));
    this.name = basename(input).replace(/\.(qrc|py|cpp)$/i, '');
  }

  build({ fileTimes, hidden, ...options }: BundleOptions, onWarning: (message: string) => void): Uint8Array {
    this.bytes = undefined;
    this.dependencies.clear();
    const onDependency = (path: string): void => void this.dependencies.add(watchable(resolve(path)));
    const sources = collectSources(this.input, { hidden, onWarning, onDependency });
    for (const source of sources) {
      this.dependencies.add(resolve(source.file));
      if (!fileTimes) source.lastModified = undefined;
    }
    this.bytes = writeRcc(sources.map(toInput), { ...options, onWarning, zstd: encodeZstd });
    return this.bytes;
  }

  /** Whether a change at this path could change the bundle. */
  dependsOn(path: string): boolean {
    return this.dependencies.has(path) || this.dependencies.has(dirname(path));
  }
}

/** A watcher can wait for a missing name only in a folder that exists. */
function watchable(path: string): string {
  const folder = dirname(path);
  return folder === path || existsSync(folder) ? path : watchable(folder);
}
