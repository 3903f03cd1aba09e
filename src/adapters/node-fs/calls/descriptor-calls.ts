import type { FileSystem } from '../../../index.js';
import { toLength, toMode, toPath, toPosition, toRange, toTimes } from '../values/arguments.js';
import { viewOf } from '../values/encodings.js';
import { toOpenRequest } from '../values/flags.js';
import { OpenFile, scatter, totalLength, toWrite, type Descriptors } from '../objects/open-file.js';
import { keepOwner } from './permissions.js';
import { toStats, type StatsFor } from '../objects/stats.js';
import type { Flags, Mode, PathLike, RangeArguments, StatOptions, TimeLike, WriteArguments } from '../types.js';

/** The synchronous calls of `node:fs` on descriptor numbers. */
export interface DescriptorCalls {
  /** Opens a file, or a folder for reading, and gives its descriptor. */
  openSync: (path: PathLike, flags?: Flags | null, mode?: Mode | null) => number;
  /** Releases a descriptor. */
  closeSync: (fd: number) => void;
  /** Fills `buffer` from a preloaded file, and gives the count of bytes. */
  readSync: (fd: number, buffer: ArrayBufferView, ...range: RangeArguments) => number;
  /** Fills several buffers in turn from a preloaded file. */
  readvSync: (fd: number, buffers: readonly ArrayBufferView[], position?: number | null) => number;
  /** Writes bytes or text, and gives the count of bytes. */
  writeSync: (fd: number, data: string | ArrayBufferView, ...rest: WriteArguments) => number;
  /** Writes several buffers in turn. */
  writevSync: (fd: number, buffers: readonly ArrayBufferView[], position?: number | null) => number;
  /** Describes the open file. */
  fstatSync: <const O extends StatOptions | undefined = undefined>(fd: number, options?: O) => StatsFor<O>;
  /** Cuts the open file, or extends it with zeros. */
  ftruncateSync: (fd: number, length?: number) => void;
  /** Sets the permission bits of the open file. */
  fchmodSync: (fd: number, mode: Mode) => void;
  /** Accepts only the one user, 1000, or -1. */
  fchownSync: (fd: number, uid: number, gid: number) => void;
  /** Sets the access and modification times of the open file. */
  futimesSync: (fd: number, atime: TimeLike, mtime: TimeLike) => void;
  /** Only checks the descriptor: the commit has already started, and nothing synchronous can wait for it. */
  fsyncSync: (fd: number) => void;
  /** The same as `fsyncSync`. */
  fdatasyncSync: (fd: number) => void;
}

export function createDescriptorCalls(fs: FileSystem, files: Descriptors): DescriptorCalls {
  return {
    openSync: (path, flags, mode) => files.add(new OpenFile(fs, toPath(path), toOpenRequest(flags, mode))),
    closeSync: (fd) => files.close(fd),
    readSync(fd, buffer, ...range) {
      const [into, position] = toRange(buffer, range);
      return into.length && scatter(files.get(fd, 'read').readSync(position, into.length), [into]);
    },
    readvSync: (fd, buffers, position) =>
      scatter(files.get(fd, 'read').readSync(toPosition(position), totalLength(buffers)), buffers),
    writeSync: (fd, data, ...rest) => files.get(fd, 'write').write(...toWrite(data, rest)),
    writevSync(fd, buffers, position) {
      const file = files.get(fd, 'write');
      const start = toPosition(position);
      let written = 0;
      for (const bytes of buffers.map((buffer) => viewOf(buffer))) {
        written += file.write(bytes, start === undefined ? start : start + written);
      }
      return written;
    },
    fstatSync: (fd, options) => toStats(files.get(fd, 'fstat').stat(), options),
    ftruncateSync: (fd, length) => files.get(fd, 'ftruncate').truncate(toLength(length)),
    fchmodSync: (fd, mode) => files.get(fd, 'fchmod').chmod(toMode(mode)),
    fchownSync(fd, uid, gid) {
      files.get(fd, 'fchown');
      keepOwner(uid, gid, 'fchown');
    },
    futimesSync: (fd, atime, mtime) => files.get(fd, 'futime').setTimes(toTimes(atime, mtime)),
    fsyncSync: (fd) => void files.get(fd, 'fsync'),
    fdatasyncSync: (fd) => void files.get(fd, 'fdatasync'),
  };
}
