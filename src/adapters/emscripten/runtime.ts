/** What a file system type sees of Emscripten's `FS`. The names are Emscripten's. */
export interface Runtime {
  readonly ErrnoError: new (errno: number) => Error & { errno: number };
  readonly root: Node;
  /** The open descriptors, by number. */
  readonly streams: readonly (Stream | null | undefined)[];
  /** Makes a node and puts it into the name cache. */
  createNode(parent: Node | null, name: string, mode: number, device: number): Node;
  /** Takes a node out of the name cache. */
  destroyNode(node: Node): void;
  closeStream(descriptor: number): void;
  cwd(): string;
  mkdirTree(path: string): void;
  mount(type: MountType, options: object, mountPoint: string): Node;
  unmount(mountPoint: string): void;
  /** A mount and all that are inside it. */
  getMounts(mount: Mount): Mount[];
  /** 0 if a node grants these of `rwx`, or else an errno. */
  nodePermissions(node: Node, rights: string): number;
  syncfs(...args: unknown[]): void;
}

export interface MountType {
  mount(mount: Mount): Node;
  syncfs?(mount: Mount, populate: boolean, done: (error: unknown) => void): void;
  readonly stream_ops?: StreamOperations;
}

export interface Mount {
  readonly type: MountType;
  /** Absolute, and without links. */
  readonly mountpoint: string;
  /** What is mounted inside it. */
  readonly mounts: readonly Mount[];
  readonly root: Node;
}

export interface Node {
  id: number;
  name: string;
  mode: number;
  readonly parent: Node;
  readonly mount: Mount;
  mounted: Mount | null | undefined;
  node_ops: NodeOperations;
  stream_ops: StreamOperations;
}

/** One descriptor. Its duplicates have the same node. */
export interface Stream<Of = Node> {
  node: Of;
  readonly fd: number;
  readonly flags: number;
  readonly position: number;
}

export interface Attributes {
  dev: number;
  ino: number;
  mode: number;
  nlink: number;
  uid: number;
  gid: number;
  rdev: number;
  size: number;
  atime: Date;
  mtime: Date;
  ctime: Date;
  blksize: number;
  blocks: number;
}

export interface AttributeChanges {
  mode?: number;
  size?: number;
  /** Null keeps the time as it is. */
  atime?: number | null;
  mtime?: number | null;
  timestamp?: number;
}

export interface NodeOperations<Of = Node> {
  getattr(node: Of): Attributes;
  setattr(node: Of, changes: AttributeChanges): void;
  lookup(folder: Of, name: string): Of;
  mknod(folder: Of, name: string, mode: number): Of;
  rename(node: Of, folder: Of, name: string): void;
  unlink(folder: Of, name: string): void;
  rmdir(folder: Of, name: string): void;
  readdir(folder: Of): string[];
  symlink(folder: Of, name: string, target: string): Of;
  readlink(link: Of): string;
  /** Ours alone: it answers for `nodePermissions`. */
  qvfsRefusal?(node: Of, rights: string): number;
}

/** The program's memory, or whatever JavaScript has passed. Offsets and lengths in it count bytes. */
export type Memory = ArrayBufferView | number[];

export interface Allocation {
  ptr: number;
  allocated: boolean;
}

export interface StreamOperations<Of = Node> {
  open(stream: Stream<Of>): void;
  close(stream: Stream<Of>): void;
  read(stream: Stream<Of>, memory: Memory, offset: number, length: number, position: number): number;
  write(stream: Stream<Of>, memory: Memory, offset: number, length: number, position: number): number;
  llseek(stream: Stream<Of>, offset: number, whence: number): number;
  /** Only Emscripten 3 calls it. Later ones truncate. */
  allocate(stream: Stream<Of>, offset: number, length: number): void;
  fsync(stream: Stream<Of>): number;
  mmap(stream: Stream<Of>, length: number, position: number, protection: number, flags: number): Allocation;
  msync(stream: Stream<Of>, mapped: Memory, position: number, length: number): number;
}

/** The bits of a mode that give the type, and their values. */
export const TYPE_MASK = 0o170000;
export const TYPE_BITS = { file: 0o100000, directory: 0o040000, symlink: 0o120000 } as const;
