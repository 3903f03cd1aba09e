import { FsError } from '../../common/fs-error.js';
import type { FileHandle, FileSystem } from '../../index.js';
import { errnoError, withErrno } from './errors.js';
import { isOfType, openedNode, type PathNode } from './nodes.js';
import { OpenFile } from './open-file.js';
import { type Memory, type Runtime, type Stream, type StreamOperations, TYPE_BITS, TYPE_MASK } from './runtime.js';

const O_ACCMODE = 3;
const O_RDONLY = 0;
const O_WRONLY = 1;
const O_APPEND = 0o2000;
const SEEK_CUR = 1;
const SEEK_END = 2;
const OWNER_READS_AND_WRITES = 0o600;

/** The calls on descriptors. Emscripten has checked the access mode, and that a read or write is not of a folder. */
export function streamOperations(runtime: Runtime, fs: FileSystem): StreamOperations<PathNode> {
  let hasExplained = false;

  function fileOf({ node }: Stream<PathNode>): OpenFile {
    if (!node.openFile) throw errnoError(runtime, 'ENODEV');
    return node.openFile;
  }

  function openHandle({ path, mode, isNew }: PathNode, access: number): FileHandle {
    const options = { read: access !== O_WRONLY, write: access !== O_RDONLY };
    if (!isNew || (mode & OWNER_READS_AND_WRITES) === OWNER_READS_AND_WRITES) return fs.open(path, options);
    // Whoever creates a file may use it whatever its mode, and Emscripten 3 sets that mode before it opens the file.
    fs.chmod(path, OWNER_READS_AND_WRITES);
    const handle = fs.open(path, options);
    handle.chmod(mode & ~TYPE_MASK);
    return handle;
  }

  function read(stream: Stream<PathNode>, target: Uint8Array, position: number): number {
    try {
      return fileOf(stream).handle.readIntoSync(target, position);
    } catch (error) {
      if (!(error instanceof FsError && error.code === 'EAGAIN')) throw error;
      // A program would retry on EAGAIN for ever, or take it for an empty file, and an errno carries no advice.
      if (!hasExplained) console.error(error);
      hasExplained = true;
      throw new FsError('EIO', error.operation, error.path, { reason: error.reason });
    }
  }

  return withErrno<StreamOperations<PathNode>>(runtime, {
    open(stream) {
      const { node, flags } = stream;
      try {
        stream.node = isOfType(node, 'file')
          ? openedNode(node, { openFile: new OpenFile(openHandle(node, flags & O_ACCMODE)) })
          : openedNode(node, { openFolder: fs.lstat(node.path) });
      } catch (error) {
        // Emscripten has taken the descriptor already, and would never give it back.
        runtime.closeStream(stream.fd);
        throw error;
      }
    },

    close(stream) {
      const isDuplicated = runtime.streams.some((other) => other?.node === stream.node && other !== stream);
      if (!isDuplicated) stream.node.openFile?.handle.close();
    },

    read: (stream, memory, offset, length, position) => read(stream, bytesOf(memory, offset, length), position),

    write(stream, memory, offset, length, position) {
      // Without a position, an append still lands at the end when another tab has appended first.
      return fileOf(stream).write(bytesOf(memory, offset, length), stream.flags & O_APPEND ? undefined : position);
    },

    llseek({ node, position }, offset, whence) {
      if (whence === SEEK_CUR) offset += position;
      if (whence === SEEK_END) offset += node.openFile?.handle.stat().size ?? 0;
      if (offset < 0) throw errnoError(runtime, 'EINVAL');
      return offset;
    },

    allocate(stream, offset, length) {
      const file = fileOf(stream);
      if (offset + length > file.handle.stat().size) file.truncate(offset + length);
    },

    fsync({ node }) {
      node.openFile?.checkWritesKept();
      return 0;
    },

    mmap(stream, length, position, protection, flags) {
      const { size } = fileOf(stream).handle.stat();
      const contents = new Uint8Array(lengthWithin(size, position, length));
      read(stream, contents, position);
      // `FS` cannot allocate in the program's memory, but MEMFS, which holds the root, does so to map a file of its own.
      const inMemory = { node: { mode: TYPE_BITS.file, contents } } as unknown as Stream;
      return runtime.root.mount.type.stream_ops!.mmap(inMemory, length, 0, protection, flags);
    },

    msync(stream, mapped, position, length) {
      if ((stream.flags & O_ACCMODE) === O_RDONLY) return 0;
      const file = fileOf(stream);
      // A mapping may reach past the end of its file, and never makes the file longer.
      file.write(bytesOf(mapped, 0, lengthWithin(file.handle.stat().size, position, length)), position);
      return 0;
    },
  });
}

function bytesOf(memory: Memory, offset: number, length: number): Uint8Array {
  const part = memory.subarray(offset, offset + length);
  return new Uint8Array(part.buffer, part.byteOffset, part.length);
}

function lengthWithin(fileSize: number, position: number, length: number): number {
  return Math.max(Math.min(length, fileSize - position), 0);
}
