import { DISPOSE } from '../../../common/dispose.js';
import { appendFile, writeFile } from '../calls/contents.js';
import { read, readv, write, writev } from '../calls/descriptors.js';
import { glob } from '../calls/glob.js';
import { exists } from '../calls/metadata.js';
import { mkdtemp, nativeRealpath, realpath, removalOf } from '../calls/names.js';
import type { Context } from '../context.js';
import { toData } from '../values/encodings.js';
import { spreadRange, type ReadArguments } from '../values/ranges.js';
import type { DescriptorCalls, PathCalls } from './sync-types.js';
import { named, ON_DESCRIPTORS, ON_PATHS, type Check } from './table.js';

/** Without a length, what follows the buffer has to be the options. */
function toReadArguments(args: unknown[]): ReadArguments {
  const [buffer, offset, length, position] = args;
  return args.length <= 2 || typeof offset === 'object'
    ? spreadRange(buffer, offset)
    : [buffer, offset, length, position];
}

export function createSyncCalls(context: Context): PathCalls & DescriptorCalls {
  const atOnce =
    (check: Check) =>
    (...args: unknown[]): unknown =>
      check(context, ...args).now();
  const rows = Object.entries({ ...ON_PATHS, ...ON_DESCRIPTORS });

  return named({
    ...Object.fromEntries(rows.map(([name, [check]]) => [`${name}Sync`, atOnce(check)])),
    existsSync: (path: unknown) => exists(context, path),
    globSync: atOnce(glob),
    realpathSync: Object.assign(atOnce(realpath), { native: atOnce(nativeRealpath) }),
    readSync: (fd: unknown, ...args: unknown[]) => read(context, fd, ...toReadArguments(args)).now(),
    readvSync: atOnce(readv),
    writeSync: atOnce(write),
    writevSync: atOnce(writev),
    writeFileSync: (file: unknown, data: unknown, options: unknown) =>
      writeFile(context, toData, file, data, options).now(),
    appendFileSync: (file: unknown, data: unknown, options: unknown) =>
      appendFile(context, toData, file, data, options).now(),
    mkdtempDisposableSync(prefix: unknown, options: unknown) {
      const path = mkdtemp(context, prefix, options).now();
      const removal = removalOf(context, path);
      const remove = (): void => removal.now();
      return { path, remove, [DISPOSE]: remove };
    },
  }) as unknown as PathCalls & DescriptorCalls;
}
