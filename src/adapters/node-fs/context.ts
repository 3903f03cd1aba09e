import { FsError } from '../../common/fs-error.js';
import type { FileSystem } from '../../index.js';
import { wrongType, wrongValue } from './errors/refusals.js';
import type { NodeFs } from './node-fs.js';
import { Descriptors } from './objects/open-file.js';
import { toPath, type Path } from './values/paths.js';

/** Where relative paths start: an absolute path, or a function that gives the current one, such as `process.cwd`. */
export type WorkingDirectory = string | (() => string);

/** The options of `useFileSystem`, and of `createNodeFs` besides its own. */
export interface BindingOptions {
  /** Where relative paths start. Default `/`. */
  cwd?: WorkingDirectory;
  /** What `link` does, as there are no hard links: give `EPERM`, which is the default, or make a copy. */
  link?: 'refuse' | 'copy';
}

const UNBOUND = "no file system is in use: call useFileSystem() from 'qvfs/fs/module' first";

function checkAbsolute(cwd: unknown): string {
  if (typeof cwd !== 'string') throw wrongType('options.cwd', 'of type string', cwd);
  if (!cwd.startsWith('/')) throw wrongValue('options.cwd', 'must be an absolute path', cwd);
  return cwd;
}

/** What the calls of one `node:fs` stand on. The module to alias exists before its file system does. */
export class Context {
  readonly files = new Descriptors();
  /** The object that programs hold. Streams call through it, so that they meet what was patched there. */
  readonly module = {} as NodeFs;
  copiesLinks = false;
  #fs: FileSystem | undefined;
  #cwd: WorkingDirectory = '/';

  get fs(): FileSystem {
    if (!this.#fs) throw new FsError('ENODEV', 'open', '', { reason: UNBOUND });
    return this.#fs;
  }

  bind(fs: FileSystem, { cwd = '/', link = 'refuse' }: BindingOptions): void {
    if (typeof fs?.tryStat !== 'function') throw wrongType('fs', 'an instance of FileSystem', fs);
    if (link !== 'refuse' && link !== 'copy') throw wrongValue('options.link', "must be 'refuse' or 'copy'", link);
    this.#cwd = typeof cwd === 'function' ? cwd : checkAbsolute(cwd);
    this.#fs = fs;
    this.copiesLinks = link === 'copy';
  }

  /** Checks a path argument, and ties it to the working directory of this moment. */
  path(argument: unknown, name = 'path'): Path {
    return toPath(argument, name, typeof this.#cwd === 'string' ? this.#cwd : checkAbsolute(this.#cwd()));
  }
}
