import { asBytes } from '../../common/bytes.js';
import type { FileHandle, FileSystem } from '../../index.js';
import { errnoError, withErrno } from './errors.js';
import { Mappings } from './mappings.js';
import { describe, isOfType, openedNode, type PathNode } from './nodes.js';
import { OpenFile } from './open-file.js';
import { type Memory, type Runtime, type Stream, type StreamOperations, TYPE_BITS, TYPE_MASK } from './runtime.js';

const O_ACCMODE = 3;
const O_RDONLY = 0;
const O_WRONLY = 1;
const O_APPEND = 0o2000;
const SEEK_CUR = 1;
const SEEK_END = 2;
const PROT_WRITE = 2;
const MAP_PRIVATE = 2;
const OWNER_READS_AND_WRITES = 0o600;

/** The calls on descriptors. Emscripten has checked the access mode, and that a read or write is not of a folder. */
export function streamOperations(runtime: Runtime, fs: FileSystem): StreamOperations<PathNode> {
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

  return withErrno<StreamOperations<PathNode>>(runtime, {
    open(stream) {
      const { node, flags } = stream;
      try {
        stream.node = isOfType(node, 'file')
          ? openedNode(node, { openFile: new OpenFile(fs, openHandle(node, flags & O_ACCMODE)) })
          : openedNode(node, { openFolder: describe(fs, node.path) });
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

    read(stream, memory, offset, length, position) {
      const target = Array.isArray(memory) ? new Uint8Array(length) : bytesOf(memory, offset, length);
      const count = fileOf(stream).read(target, position);
      if (Array.isArray(memory)) target.subarray(0, count).forEach((byte, index) => (memory[offset + index] = byte));
      return count;
    },

    write(stream, memory, offset, length, position) {
      // Without a position, an append still lands at the end when another tab has appended first.
      return fileOf(stream).write(bytesOf(memory, offset, length), stream.flags & O_APPEND ? undefined : position);
    },

    llseek({ node, position }, offset, whence) {
      if (whence === SEEK_CUR) offset += position;
      if (whence === SEEK_END) offset += node.openFile?.handle.size ?? 0;
      if (offset < 0) throw errnoError(runtime, 'EINVAL');
      return offset;
    },

    allocate(stream, offset, length) {
      const file = fileOf(stream);
      if (offset + length > file.handle.size) file.truncate(offset + length);
    },

    fsync({ node }) {
      node.openFile?.checkWritesKept();
      return 0;
    },

    mmap(stream, length, position, protection, flags) {
      const file = fileOf(stream);
      const isWrittenBack = protection & PROT_WRITE && !(flags & MAP_PRIVATE);
      const contents = new Uint8Array(isWrittenBack ? length : Math.min(length, file.handle.size));
      file.read(contents, position);
      // `FS` cannot allocate in the program's memory, but MEMFS, which holds the root, does so to map a file of its own.
      const inMemory = { node: { mode: TYPE_BITS.file, contents } } as unknown as Stream;
      const allocation = runtime.root.mount.type.stream_ops!.mmap(inMemory, length, 0, protection, flags);
      file.mappings ??= new Mappings(file);
      if (isWrittenBack) file.mappings.add(allocation.ptr >>> 0, position, contents);
      return allocation;
    },

    msync(stream, mapped, position, length) {
      const { mappings } = fileOf(stream);
      // Emscripten goes by the number of the mapping's descriptor, which may have been closed and given to another file.
      if (!mappings) throw errnoError(runtime, 'EBADF');
      mappings.writeBack(bytesOf(mapped, 0, length), position);
      return 0;
    },
  });
}

function bytesOf(memory: Memory, offset: number, length: number): Uint8Array {
  if (Array.isArray(memory)) return Uint8Array.from(memory.slice(offset, offset + length));
  return asBytes(memory).subarray(offset, offset + length);
}
