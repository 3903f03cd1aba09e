import { ASYNC_DISPOSE } from '../../../common/dispose.js';
import { appendFile, readFile, truncate, writeFile } from '../calls/contents.js';
import { open } from '../calls/descriptors.js';
import { glob } from '../calls/glob.js';
import { finish } from '../calls/job.js';
import { mkdtemp, nativeRealpath, removalOf } from '../calls/names.js';
import { constants } from '../constants.js';
import type { Context } from '../context.js';
import { refusal } from '../errors/refusals.js';
import { OpenHandle } from '../objects/open-handle.js';
import { toSource } from '../values/sources.js';
import { watchAsync } from '../watch/watch.js';
import type { NodeFsPromises } from './promise-types.js';
import { named, ON_PATHS, type Check } from './table.js';

export function createPromises(context: Context): NodeFsPromises {
  const promised =
    (check: Check) =>
    (...args: unknown[]): Promise<unknown> =>
      finish(() => check(context, ...args));

  /** In this form a number is not a descriptor, but a bad path. */
  const onlyPath = (file: unknown): unknown => (typeof file === 'number' ? context.path(file) : file);

  return named({
    ...Object.fromEntries(Object.entries(ON_PATHS).map(([name, [check]]) => [name, promised(check)])),
    constants,
    realpath: promised(nativeRealpath),
    open: async (path: unknown, flags: unknown, mode: unknown) =>
      new OpenHandle(context, await finish(() => open(context, path, flags, mode))),
    truncate: (path: unknown, length: unknown) => finish(() => truncate(context, onlyPath(path), length)),
    readFile: (file: unknown, options: unknown) =>
      file instanceof OpenHandle ? file.readFile(options) : finish(() => readFile(context, onlyPath(file), options)),
    writeFile: (file: unknown, data: unknown, options: unknown) =>
      file instanceof OpenHandle
        ? file.writeFile(data, options)
        : finish(() => writeFile(context, toSource, onlyPath(file), data, options)),
    appendFile: (file: unknown, data: unknown, options: unknown) =>
      file instanceof OpenHandle
        ? file.appendFile(data, options)
        : finish(() => appendFile(context, toSource, onlyPath(file), data, options)),
    async *glob(pattern: unknown, options: unknown) {
      yield* await finish(() => glob(context, pattern, options));
    },
    async lchmod() {
      throw refusal('ERR_METHOD_NOT_IMPLEMENTED', 'The lchmod() method is not implemented');
    },
    async mkdtempDisposable(prefix: unknown, options: unknown) {
      const path = await finish(() => mkdtemp(context, prefix, options));
      const removal = removalOf(context, path);
      const remove = (): Promise<void> => finish(() => removal);
      return { path, remove, [ASYNC_DISPOSE]: remove };
    },
    watch: (path: unknown, options: unknown) => watchAsync(context, path, options),
  }) as unknown as NodeFsPromises;
}
