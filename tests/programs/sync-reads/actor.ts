// What a page or a worker does in these tests. Each has one mount at a time.
import { bindQt, type FileHandle, type FileSystem, mount, type MountOptions } from 'qvfs';
import { createNodeFs } from 'qvfs/fs';
import { hash, noise } from '../../storage/helpers.js';

/** The size and the seed of each file's bytes, by path. */
export type Files = Record<string, [size: number, seed: number]>;

const MIB = 1 << 20;

let fs: FileSystem;
const views: Record<string, () => FileSystem> = { mount: () => fs, sandbox: () => fs.sandbox('/') };
let handles: Record<string, FileHandle> = {};

const contentsOf = (files: Files) => Object.entries(files).map(([path, file]) => [path, noise(...file)] as const);

export async function open(name: string, options: MountOptions = {}) {
  fs = await mount(name, options);
}

export const close = () => fs.close();
export const check = () => fs.check();
export const refresh = () => fs.refresh();
export const flush = () => fs.flush();
export const names = (path: string) => fs.list(path).map(({ name }) => name);
export const isIsolated = () => !!globalThis.crossOriginIsolated;

export const refusalOfSyncReads = (name: string) =>
  mount(name, { syncReads: true }).then(
    () => 'mounted',
    (error: Error) => error.message,
  );

export async function save(files: Files, how: 'together' | 'one by one' | 'streamed' | 'in pieces', into = fs) {
  const saveOne = async ([path, bytes]: readonly [string, Uint8Array<ArrayBuffer>]) => {
    if (how !== 'in pieces') return into.writeFile(path, how === 'streamed' ? new Blob([bytes]).stream() : bytes);
    const handle = into.open(path, 'w');
    const piece = Math.ceil(bytes.length / 3);
    for (const start of [2 * piece, 0, piece]) {
      handle.write(bytes.subarray(start, start + piece), start);
      await handle.flush();
    }
    handle.close();
  };
  if (how === 'together') await Promise.all(contentsOf(files).map(saveOne));
  else for (const file of contentsOf(files)) await saveOne(file);
}

export async function removeAndCompact(paths: string[]) {
  await fs.refresh();
  await fs.atomic(() => paths.forEach((path) => fs.remove(path)));
  await fs.compact();
}

function inPieces(size: number, read: (target: Uint8Array, position: number) => number): Uint8Array {
  const bytes = new Uint8Array(size + 1);
  let filled = 0;
  for (let count; (count = read(bytes.subarray(filled, filled + 300_001), filled));) filled += count;
  return bytes.subarray(0, filled);
}

/** Every way to read a file synchronously. */
function waysToRead(view: FileSystem): Record<string, (path: string) => Uint8Array> {
  const node = createNodeFs(view);
  const { QFile } = bindQt(view);
  const withHandle = (read: (handle: FileHandle) => Uint8Array) => (path: string) => {
    const handle = view.open(path);
    const bytes = read(handle);
    handle.close();
    return bytes;
  };
  const withDescriptor = (read: (fd: number, target: Uint8Array) => number) => (path: string) => {
    const fd = node.openSync(path);
    const bytes = inPieces(node.fstatSync(fd).size, (target) => read(fd, target));
    node.closeSync(fd);
    return bytes;
  };
  const withQFile = (read: (file: InstanceType<typeof QFile>) => Uint8Array) => (path: string) => {
    const file = new QFile(path);
    if (!file.open(QFile.ReadOnly)) throw new Error(file.errorString());
    const bytes = read(file);
    file.close();
    return bytes;
  };
  return {
    readFileSync: (path) => view.readFileSync(path),
    readSync: withHandle((handle) => handle.readSync()),
    readIntoSync: withHandle((handle) => inPieces(handle.stat().size, handle.readIntoSync.bind(handle))),
    'fs.readFileSync': (path) => node.readFileSync(path),
    'fs.readSync': withDescriptor((fd, target) => node.readSync(fd, target)),
    'fs.readvSync': withDescriptor((fd, target) => node.readvSync(fd, [target.subarray(0, 7), target.subarray(7)])),
    'QFile.readAllSync': withQFile((file) => file.readAllSync()),
    'QFile.readLineSync': withQFile((file) =>
      inPieces(file.size(), (target, position) => {
        const part = position < 5000 ? file.readLineSync() : file.readSync(target.length);
        target.set(part);
        return part.length;
      }),
    ),
  };
}

/** Reads the files in every way, without yielding, and lists what went wrong. */
function misreadIn(view: FileSystem, files: Files): string[] {
  const ways = Object.entries(waysToRead(view));
  return contentsOf(files).flatMap(([path, expected], index) => {
    const sum = hash(expected);
    // The first read of a file meets it cold, so the ways take turns at being first.
    const turn = index % ways.length;
    return [...ways.slice(turn), ...ways.slice(0, turn)].flatMap(([way, read]) => {
      try {
        const bytes = read(path);
        return bytes.length === expected.length && hash(bytes) === sum ? [] : [`${way} of ${path}: wrong bytes`];
      } catch (error) {
        return [`${way} of ${path}: ${error}`];
      }
    });
  });
}

export const misread = (files: Files, view = 'mount') => misreadIn(views[view]!(), files);

/** Reads what it has written at every turn of the event loop, from before the commit until after it. */
export async function misreadWhileStoring(files: Files) {
  for (const [path, bytes] of contentsOf(files)) fs.writeFileSync(path, bytes);
  const wrong = misread(files);
  for (let isLast = false; !isLast;) {
    await new Promise((resolve) => setTimeout(resolve));
    isLast = !fs.hasUnstoredChanges;
    for (const [path, bytes] of contentsOf(files)) if (hash(fs.readFileSync(path)) !== hash(bytes)) wrong.push(path);
  }
  return [...wrong, ...misread(files)];
}

/** Resolves with the misreads of the moment at which a watcher hears of the last of the files. */
export function misreadOnArrival(files: Files) {
  return new Promise<string[]>((resolve) => {
    const hasAll = () => Object.keys(files).every((path) => fs.exists(path));
    fs.watch('/', () => hasAll() && resolve(misread(files)));
    void fetch('/pause');
  });
}

export function holdOpen(paths: string[]) {
  const snapshot = fs.snapshot();
  views.snapshot = () => snapshot;
  handles = Object.fromEntries(paths.map((path) => [path, fs.open(path)]));
}

export const misreadHandles = (files: Files) =>
  contentsOf(files).flatMap(([path, bytes]) => (hash(handles[path]!.readSync()) === hash(bytes) ? [] : [path]));

export async function letGo() {
  Object.values(handles).forEach((handle) => handle.close());
  await views.snapshot!().close();
}

export async function misreadInTransaction(stored: Files, written: Files, streamed: Files) {
  return fs.transaction(async (tx) => {
    await save(written, 'one by one', tx);
    await save(streamed, 'streamed', tx);
    await fetch('/pause');
    return misreadIn(tx, { ...stored, ...written, ...streamed });
  });
}

/** Stands still, as a long computation would, until the test lets it go on. */
function pauseWithoutYielding() {
  const request = new XMLHttpRequest();
  request.open('GET', '/pause', false);
  request.send();
}

export function misreadAfterPause(written: Files, files: Files) {
  for (const [path, bytes] of contentsOf(written)) fs.writeFileSync(path, bytes);
  pauseWithoutYielding();
  return misread({ ...files, ...written });
}

/** Writes files of 8 MiB without yielding until one is refused, or there are `limit` of them. */
export function writeUntilRefused(limit: number) {
  const bytes = noise(8 * MIB, 0);
  for (let count = 0; count < limit; count++) {
    try {
      fs.writeFileSync(`/tmp/${count}`, bytes);
    } catch (error) {
      return { count, message: (error as Error).message };
    }
  }
  return { count: limit, message: '' };
}

/** Reads whatever version of each file it finds, over and over, until there is a `/done`. */
export async function misreadUntilDone() {
  const wrong: string[] = [];
  const seeds = new Set<number>();
  void fetch('/pause');
  while (!fs.exists('/done')) {
    for (const name of names('/tmp')) {
      // These files have their size as their seed.
      const { size } = fs.stat(`/tmp/${name}`);
      if (hash(fs.readFileSync(`/tmp/${name}`)) !== hash(noise(size, size))) wrong.push(name);
      seeds.add(size);
    }
    await new Promise((resolve) => setTimeout(resolve, 2));
  }
  return { wrong, versions: seeds.size };
}
