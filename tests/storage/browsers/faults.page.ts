import { promisifyRequest } from 'idb-keyval';
import { deleteFileSystem, type FileSystem, type FsError, mount, type MountOptions } from '../../../src/index.js';
import { openIndexedDbStore } from '../../../src/storage/indexeddb/indexeddb-store.js';
import { newPack } from '../../../src/storage/format/pack-format.js';
import { dump, hash, noise, outcome } from '../helpers.js';
import { patched, storedBytes, withStore } from './raw-database.js';
import { mounted, open } from './tabs.page.js';

export * from './tabs.page.js';
export * from './suites/conformance.page.js';
export * from './suites/files.page.js';
export * from './suites/formats.page.js';
export * from './suites/leaving.page.js';
export * from './suites/platform.page.js';
export * from './suites/stopped.page.js';
export { storedBytes };

const failure = (work: Promise<unknown>) =>
  work.then(
    () => 'ok',
    (error: FsError) => `${error.name} ${error.message}`,
  );

/** Runs `work` while the first `times` transactions that append to the log are aborted from outside. */
function aborting<T>(times: number, work: () => Promise<T>) {
  const replace = (add: IDBObjectStore['add']) =>
    function (this: IDBObjectStore, value: unknown, key: IDBValidKey) {
      const request = add.call(this, value, key);
      if (times-- > 0) this.transaction.abort();
      return request;
    };
  return patched(IDBObjectStore.prototype, 'add', replace, work);
}

/** A commit that finds its position taken, or its checkpoint outdated, must change nothing at all. */
export async function losingCommit(name: string) {
  const store = await openIndexedDbStore(name, {
    isWritable: true,
    durability: 'relaxed',
    timeout: 10_000,
    guardsBrowserLog: true,
  });
  const bytes = new Uint8Array(1);
  const append = (position: number, previous: number | undefined, id: number) =>
    store.append({
      position,
      record: bytes,
      reserve: 0,
      packs: [newPack([bytes], { id, born: position })],
      checkpoint:
        previous === undefined
          ? undefined
          : { previous, from: 0, floor: 0, bytes, pages: [[id, bytes]], freedPages: [] },
    });
  const stored = [await append(1, 0, 10), await append(2, undefined, 11)];
  stored.push(await append(2, undefined, 12), await append(2, 1, 13), await append(3, 0, 14));
  const { log, pages } = await store.load(async (image) => image);
  return [stored, (await log).length, [...pages.keys()], (await store.listPacks()).map(({ id }) => id)];
}

export async function abortedTransactions(name: string) {
  const fs = await mount(name);
  const once = await aborting(1, () => outcome(fs.writeFile('/f', 'retried')));
  const always = await aborting(Infinity, () => outcome(fs.writeFile('/f', 'lost')));
  return [once, always, await fs.readText('/f'), await outcome(fs.writeFile('/f', 'next'))];
}

/** Mounts, and gives the connection too, to close it as a browser does with a background tab's. */
async function mountExposed(name: string): Promise<[FileSystem, IDBDatabase]> {
  const requests: IDBOpenDBRequest[] = [];
  const spy = (open: IDBFactory['open']) => (database: string, version?: number) => {
    const request = open.call(indexedDB, database, version);
    if (database === name) requests.push(request);
    return request;
  };
  return [await patched(IDBFactory.prototype, 'open', spy, () => mount(name)), requests.at(-1)!.result];
}

export async function droppedConnection(name: string) {
  const [fs, database] = await mountExposed(name);
  database.close();
  const reopened = await outcome(fs.writeFile('/f', 'after reopening'));
  const broken = () => () => {
    throw new DOMException('Connection to Indexed Database server lost', 'UnknownError');
  };
  const hopeless = await patched(IDBDatabase.prototype, 'transaction', broken, () => failure(fs.writeFile('/f', 'x')));
  return [reopened, hopeless, await (await mount(name)).readText('/f')];
}

/** Has the mounted file system find its connection closed. */
export function reconnect() {
  const closed = (transaction: IDBDatabase['transaction']) => () => {
    IDBDatabase.prototype.transaction = transaction;
    throw new DOMException('The database connection is closing', 'InvalidStateError');
  };
  return patched(IDBDatabase.prototype, 'transaction', closed, () => mounted().refresh());
}

export async function databasesAfterMount(name: string) {
  await (await mount(name)).close();
  return (await indexedDB.databases()).map((database) => database.name).sort();
}

/** Mounts, and tells whether that had Chromium begin a new log. */
export async function mountRetiresLog(name: string, options: MountOptions = {}) {
  let deletions = 0;
  const spy = (remove: IDBFactory['deleteDatabase']) => (database: string) => (
    deletions++,
    remove.call(indexedDB, database)
  );
  await patched(IDBFactory.prototype, 'deleteDatabase', spy, () => open(name, options));
  return deletions > 0;
}

/** Keeps every connection that mounting opens, as a tab does that freezes just then. */
export function mountWithoutClosing(name: string) {
  const keep = () =>
    function (this: IDBDatabase) {
      addEventListener('pagehide', () => this.close());
    };
  return patched(IDBDatabase.prototype, 'close', keep, async () => (await mount(name)).close());
}

export async function replacedWhileDisconnected(name: string) {
  const [fs, database] = await mountExposed(name);
  database.close();
  await deleteFileSystem(name);
  const fresh = await mount(name);
  return [await outcome(fs.writeFile('/stale', '')), fs.closed, Object.keys(await dump(fresh)), await fresh.check()];
}

export async function deletedUnderUs(name: string) {
  const fs = await mount(name);
  await fs.writeFile('/f', 'x');
  const closed = new Promise((resolve) => fs.addEventListener('close', resolve));
  await promisifyRequest(indexedDB.deleteDatabase(name));
  await closed;
  const fresh = await mount(name);
  return [await failure(fs.readFile('/f')), fresh.isNew, fresh.exists('/f')];
}

export async function upgradedByNewerRelease(name: string) {
  const fs = await mount(name);
  await fs.writeFile('/f', 'x');
  (await promisifyRequest(indexedDB.open(name, 4))).close();
  return [
    await failure(fs.flush()),
    await failure(mount(name)),
    await withStore(name, 'packs', (packs) => packs.count()),
  ];
}

export async function someoneElsesDatabase(name: string) {
  const request = indexedDB.open(name);
  request.onupgradeneeded = () => request.result.createObjectStore('theirs').add('precious', 1);
  (await promisifyRequest(request)).close();
  const refusals = [await failure(mount(name)), await failure(deleteFileSystem(name))];
  return [...refusals, await withStore(name, 'theirs', (store) => store.get(1))];
}

export async function blockedDeletion(name: string) {
  await (await mount(name)).close();
  const stubborn = await promisifyRequest(indexedDB.open(name));
  // The timeouts run only once the deletion is blocked, however long it takes to get that far.
  let isBlocked = false;
  const noting = (remove: IDBFactory['deleteDatabase']) => (database: string) => {
    const request = remove.call(indexedDB, database);
    request.addEventListener('blocked', () => (isBlocked = true));
    return request;
  };
  const held = (start: typeof setInterval) => (tick: () => void, delay: number) =>
    start(() => isBlocked && tick(), delay);
  const deletion = () => failure(deleteFileSystem(name, { timeout: 100 }));
  const answers = [
    await patched(IDBFactory.prototype, 'deleteDatabase', noting, () =>
      patched(globalThis, 'setInterval', held, deletion),
    ),
    await failure(mount(name, { timeout: 100 })),
  ];
  stubborn.close();
  return [...answers, (await mount(name)).isNew];
}

export async function openThatFails(name: string) {
  const silent: { onsuccess?: () => void; result: object } = { result: { close: () => (closedLate = true) } };
  let closedLate = false;
  const refuse = () => {
    throw new DOMException('private window', 'SecurityError');
  };
  const attempt = (open: () => unknown) =>
    patched(
      IDBFactory.prototype,
      'open',
      (real) => (database: string) => (database === name ? open() : real.call(indexedDB, database)),
      () => outcome(mount(name, { timeout: 50 })),
    );
  const answers = [await attempt(refuse), await attempt(() => silent)];
  silent.onsuccess!();
  await new Promise((resolve) => setTimeout(resolve));
  return [...answers, closedLate, await outcome(mount(name, { readOnly: true })), (await mount(name)).isNew];
}

export async function damagedRecords(name: string) {
  const first = await mount(name);
  for (const size of [100, 200_000, 300]) await first.writeFile(`/${size}`, noise(size, size));
  await first.close();
  const [, large] = await withStore(name, 'packs', (packs) => packs.getAllKeys());
  const pack = await withStore(name, 'packs', (packs) => packs.get(large!));
  const data = new Uint8Array(await new Response(pack.data).arrayBuffer());
  data[150_000]! ^= 1;
  await withStore(name, 'packs', (packs) => packs.put({ ...pack, data }, large));
  const fs = await mount(name);
  const contents = [await outcome(fs.readFile('/200000')), await outcome(fs.readFile('/300')), await fs.check()];
  await fs.writeFile('/200000', 'replaced');
  contents.push(await fs.check());
  await fs.close();
  await withStore(name, 'log', (log) => log.put(new Uint8Array(40), 2));
  const recovered = await mount(name, { recover: true });
  return [...contents, await outcome(mount(name)), recovered.exists('/100'), await recovered.readText('/200000')];
}

/** A file of several whole packs is read in a way of its own. */
export async function largeFile(name: string) {
  const contents = noise((13 << 20) + 5, 1);
  await (await mount(name)).writeFile('/f', contents);
  const readsEqual = async (start: number, end: number) =>
    hash(await (await mount(name)).readFile('/f', { start, end })) === hash(contents.subarray(start, end));
  const answers: unknown[] = [await readsEqual(0, Infinity), await readsEqual(77, (12 << 20) + 99)];
  const key = (await withStore(name, 'packs', (packs) => packs.getAllKeys()))[2]!;
  const pack = await withStore(name, 'packs', (packs) => packs.get(key));
  const bytes = new Uint8Array(await new Response(pack.data).arrayBuffer());
  bytes[bytes.length - 1]! ^= 1;
  const data = pack.data instanceof Blob ? new Blob([bytes]) : bytes;
  await withStore(name, 'packs', (packs) => packs.put({ ...pack, data }, key));
  return [...answers, await outcome((await mount(name)).readFile('/f')), await readsEqual(0, 8 << 20)];
}

export async function viewOfLargeBuffer(name: string) {
  const fs = await mount(name);
  const source = new Uint8Array(50e6).fill(65, 100, 110);
  const written = fs.writeFile('/f', source.subarray(100, 110));
  source.fill(66, 0, 200);
  await written;
  return [await (await mount(name)).readText('/f'), (await storedBytes(name)) < 2000];
}

export async function blobsRefused(name: string) {
  const fs = await mount(name);
  const refuse = (put: IDBObjectStore['put']) =>
    function (this: IDBObjectStore, value: { data: unknown }, key: IDBValidKey) {
      if (value.data instanceof Blob) throw new DOMException('Error preparing Blob/File data', 'UnknownError');
      return put.call(this, value, key);
    };
  const contents = noise(5e6, 1);
  const other = await mount(name);
  await patched(IDBObjectStore.prototype, 'put', refuse, async () => {
    await fs.writeFile('/streamed', new Blob([contents]));
    const first = other.writeFile('/first', contents);
    await null;
    // Made before the refusal is known, and stored after it.
    await Promise.all([first, other.writeFile('/second', contents)]);
  });
  const reopened = await mount(name);
  const stored = await Promise.all(['/streamed', '/first', '/second'].map((path) => reopened.readFile(path)));
  return stored.every((bytes) => hash(bytes) === hash(contents));
}

/** Whole packs of a large write wait as Blobs, and must behave like any other bytes meanwhile. */
export async function largeWriteInFlight(name: string) {
  const [fs, rival] = [await mount(name), await mount(name)];
  await rival.writeFile('/rival', 'takes the next position');
  const original = noise((9 << 20) + 5, 1);
  const buffer = original.slice();
  const written = fs.writeFile('/f', buffer);
  buffer.fill(0);
  const reads = [fs.readFile('/f'), fs.readFile('/f', { start: 5e6, end: 5e6 + 9 })];
  fs.copy('/f', '/cut');
  fs.truncate('/cut', 70_000);
  await null;
  // The commit has begun, so these slices go into the next.
  const handle = fs.open('/f', 'r+');
  handle.write(Uint8Array.of(1, 2, 3), 6e6);
  handle.close();
  await Promise.all([written, fs.flush()]);
  await fs.compact();
  const reopened = await mount(name);
  const edited = original.slice();
  edited.set([1, 2, 3], 6e6);
  const expected = [original, original.subarray(5e6, 5e6 + 9), edited, edited, original.subarray(0, 70_000)];
  const found = await Promise.all([...reads, fs.readFile('/f'), reopened.readFile('/f'), reopened.readFile('/cut')]);
  return [found.map((bytes, index) => hash(bytes) === hash(expected[index]!)), await reopened.check()];
}

export async function largeWritesThatNeedBytes(name: string) {
  const fs = await mount(name);
  const contents = noise(5e6, 1);
  const resizable = new Uint8Array(new ArrayBuffer(contents.length, { maxByteLength: 6e6 }));
  resizable.set(contents);
  await fs.writeFile('/resizable', resizable);
  await fs.preload('/tmp');
  fs.writeFileSync('/tmp/preloaded', contents);
  const found = [fs.readFileSync('/tmp/preloaded'), await (await mount(name)).readFile('/resizable')];
  return found.map((bytes) => hash(bytes) === hash(contents));
}

/** Chromium keeps a large record in a file of its own, and delivers it late. */
export async function largeRecords(name: string) {
  const [writer, reader] = [await mount(name), await mount(name)];
  const counts = [];
  for (let round = 0; round < 5; round++) {
    await writer.atomic(() => {
      for (let index = 0; index < 100; index++)
        writer.symlink(noise(900, round * 100 + index).join(''), `/tmp/${round}-${index}`);
    });
    await reader.refresh();
    counts.push(reader.list('/tmp').length, (await mount(name)).list('/tmp').length);
  }
  return counts.every((count, index) => count === 100 * (1 + (index >> 1)));
}

export async function durabilityAsked(name: string) {
  const asked: string[] = [];
  const spy = (add: IDBObjectStore['add']) =>
    function (this: IDBObjectStore, value: unknown, key: IDBValidKey) {
      if (this.name === 'log') asked.push(this.transaction.durability);
      return add.call(this, value, key);
    };
  const fs = await mount(name, { durability: 'strict' });
  await patched(IDBObjectStore.prototype, 'add', spy, () => fs.writeFile('/f', 'x'));
  return asked.join();
}

export async function streamThatDies(name: string, mebibytes: number) {
  const fs = await mount(name);
  async function* source() {
    for (let index = 0; index < mebibytes; index++) yield noise(1 << 20, index);
    throw new Error('cut off');
  }
  const code = await outcome(fs.writeFile('/half', source()));
  await fs.close();
  return [code, (await mount(name)).exists('/half'), (await storedBytes(name)) < 10_000];
}

/** Each round leaves a tenth of the files as they are, so that packs die in part. */
export async function overwriteTree(name: string, rounds: number) {
  const fs = await mount(name);
  const [files, size] = [400, 52_429];
  const bytes = noise(size + files * rounds, 1);
  const seeds = new Array<number>(files);
  for (let round = 0; round < rounds; round++) {
    const writes = [];
    for (let index = 0; index < files; index++) {
      if (round && (index + round) % 10 === 0) continue;
      const seed = (seeds[index] = round * files + index);
      writes.push(fs.writeFile(`/tmp/${index}`, bytes.subarray(seed, seed + size)));
    }
    await Promise.all(writes);
  }
  await fs.close();
  const reopened = await mount(name);
  let equal = 0;
  for (const [index, seed] of seeds.entries()) {
    equal += Number(hash(await reopened.readFile(`/tmp/${index}`)) === hash(bytes.subarray(seed, seed + size)));
  }
  return { live: files * size, stored: await storedBytes(name), intact: equal === files };
}
