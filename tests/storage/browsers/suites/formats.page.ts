import { promisifyRequest } from 'idb-keyval';
import { versionsOf } from '../../../../src/extensions/versions/index.js';
import { type FileSystem, mount, type MountOptions, readMemo } from '../../../../src/index.js';
import { dump, noise, outcome } from '../../helpers.js';
import { patched } from '../raw-database.js';
import { mounted } from '../tabs.page.js';

/** A whole database as JSON. Bytes are `{ $bytes }` and Blobs `{ $blob }`, in base64. */
export interface StoredDatabase {
  version: number;
  stores: Record<string, { uniqueIndex?: string; records: [IDBValidKey, unknown][] }>;
}

function revive(value: unknown, useBlobs: boolean): unknown {
  if (typeof value !== 'object' || !value || Array.isArray(value)) return value;
  const { $bytes, $blob } = value as Record<string, string | undefined>;
  const encoded = $bytes ?? $blob;
  if (encoded === undefined)
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, revive(part, useBlobs)]));
  const bytes = Uint8Array.from(atob(encoded), (character) => character.charCodeAt(0));
  return $blob && useBlobs ? new Blob([bytes]) : bytes;
}

/** Puts a database in place without the library's help. */
export async function restoreDatabase(name: string, { version, stores }: StoredDatabase, useBlobs: boolean) {
  const request = indexedDB.open(name, version);
  request.onupgradeneeded = () => {
    for (const [storeName, { uniqueIndex, records }] of Object.entries(stores)) {
      const store = request.result.createObjectStore(storeName);
      if (uniqueIndex) store.createIndex(uniqueIndex, uniqueIndex, { unique: true });
      for (const [key, value] of records) store.add(revive(value, useBlobs), key);
    }
  };
  (await promisifyRequest(request)).close();
}

export async function formatOf(name: string) {
  const database = await promisifyRequest(indexedDB.open(name));
  database.close();
  return database.version;
}

export async function describeStored(name: string, options: MountOptions = {}) {
  const fs = await mount(name, options);
  // As JSON, since not every driver carries a lone surrogate.
  const tree = JSON.stringify(await dump(fs));
  const { atimeMs, mtimeMs, birthtimeMs } = fs.stat('/dated');
  const problems = await fs.check();
  await fs.close();
  return { tree, times: [atimeMs, mtimeMs, birthtimeMs], problems, format: await formatOf(name) };
}

/** The label of each saved version of a folder, with the text that a file has in it. */
export async function versionsOfFile(name: string, folder: string, file: string) {
  const versions = versionsOf(await mount(name, { readOnly: true }), folder);
  const read = async (id: string) => (await versions.open(id)).readText(file);
  return Object.fromEntries(
    await Promise.all((await versions.list()).map(async ({ id, label }) => [label, await read(id)])),
  );
}

export async function memoIn(name: string) {
  const memo = await readMemo(await mount(name, { readOnly: true }), 'fixture');
  return memo ? new TextDecoder().decode(memo) : null;
}

/** Enough changes that checkpoints and compaction rewrite what was stored. They leave the tree as it was. */
export async function churn(name: string) {
  const fs = await mount(name);
  for (let round = 0; round < 3; round++) {
    await fs.atomic(() => {
      for (let file = 0; file < 1500; file++) fs.writeFileSync(`/churn/${file}`, String(round), { parents: true });
    });
    await fs.atomic(() => fs.remove('/churn', { recursive: true }));
  }
  await fs.compact();
  await fs.close();
}

/**
 * Mounts while the browser takes back the first `times` changes of the version, as a kill does, or refuses them for want
 * of space. The library sees either only as the error of its request.
 */
export function mountWhileMigrationFails(name: string, error: string, times: number) {
  const failing = (open: IDBFactory['open']) => (database: string, version?: number) => {
    if (!version) return open.call(indexedDB, database);
    const request = open.call(indexedDB, database, version);
    if (times-- <= 0) return request;
    request.addEventListener('upgradeneeded', () => request.transaction!.abort());
    return Object.defineProperty(request, 'error', { value: new DOMException('injected', error) });
  };
  return patched(IDBFactory.prototype, 'open', failing, () => outcome(mount(name).then((fs) => fs.close())));
}

/** Starts to mount and change, for a tab that is about to be closed. */
export function startMigrating(name: string, delay: number) {
  setTimeout(() => void churn(name), delay);
}

export const readsFixture = async () => JSON.stringify(await dump(mounted()));

let released: FileSystem;
let acknowledged = 0;
let writing: Promise<string>;

/** Mounts with the code of an older release, and writes until that fails. */
export async function writeWithReleasedCode(name: string) {
  const url = '/released.js';
  released = await (await import(/* @vite-ignore */ url)).mount(name);
  const writeNext = async () => {
    await released.writeFile(`/tmp/${acknowledged}`, noise(acknowledged % 9 ? 100 : 70_000, acknowledged));
    acknowledged++;
  };
  while (acknowledged < 20) await writeNext();
  writing = outcome(async () => {
    for (;;) await writeNext();
  });
}

export const fateOfReleasedCode = async () => ({ code: await writing, closed: released.closed, acknowledged });

export async function countWrittenByReleasedCode() {
  const fs = mounted();
  const isWhole = async ({ name }: { name: string }) =>
    String(await fs.readFile(`/tmp/${name}`)) === String(noise(Number(name) % 9 ? 100 : 70_000, Number(name)));
  return (await Promise.all(fs.list('/tmp').map(isWhole))).filter(Boolean).length;
}
