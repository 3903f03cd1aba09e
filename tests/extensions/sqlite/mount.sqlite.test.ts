import { once } from 'node:events';
import { copyFileSync, mkdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { deleteFileSystem, type FileSystem, mount } from 'qvfs';
import { sqliteStorage } from 'qvfs/sqlite';
import { describe, expect, test } from 'vitest';
import { FORMAT_VERSION } from '../../../src/engine.js';
import { hash, noise, outcome } from '../../storage/helpers.js';
import { bytesOnDisk, filesBeside, MIB, mountAt, newPath, query, rawConnection } from './helpers.js';

const deleteAt = (path: string, name = 'app') => deleteFileSystem(name, { storage: sqliteStorage(path) });

async function stored(text = 'kept') {
  const path = newPath();
  const fs = await mountAt(path);
  await fs.writeFile('/a', text);
  await fs.close();
  return path;
}

test('files last, in one file, and can be read synchronously', async () => {
  const path = await stored();
  expect(filesBeside(path)).toEqual(['app.db']);
  const fs = await mountAt(path, { syncReads: true });
  expect([fs.isNew, Buffer.from(fs.readFileSync('/a')).toString(), await fs.persist()]).toEqual([false, 'kept', true]);
  const { used, available } = await fs.usage();
  expect([used, available > 0, Number.isFinite(available)]).toEqual([4, true, true]);
});

test('a path may have any characters, or be a URL or a link', async () => {
  const path = join(dirname(newPath()), 'ä #1 100%?mode=ro.db');
  await (
    await mount('app', { storage: sqliteStorage(pathToFileURL(path)), seed: (fs) => fs.writeFile('/a', 'x') })
  ).close();
  symlinkSync(path, `${path}.link`);
  expect(await (await mountAt(`${path}.link`)).readText('/a')).toBe('x');
  expect(filesBeside(path).filter((name) => name.includes('.link'))).toHaveLength(1);
});

test('each name is a file system of its own', async () => {
  const path = newPath();
  const names = ['app', 'App', "'; DROP TABLE file_systems; --", '\ud800', '\ud801', 'app\0'];
  for (const [index, name] of names.entries()) await (await mountAt(path, {}, name)).writeFile('/a', `${index}`);
  for (const [index, name] of names.entries())
    expect(await (await mountAt(path, {}, name)).readText('/a')).toBe(`${index}`);
});

test('deleting one closes its mounts, gives its space back and leaves the others', async () => {
  const path = await stored();
  const doomed = await mountAt(path, {}, 'doomed');
  await doomed.writeFile('/large', noise(10 * MIB, 1));
  await deleteAt(path, 'doomed');
  expect([doomed.closed, await outcome(() => doomed.stat('/large'))]).toEqual([true, 'ESTALE']);
  expect(bytesOnDisk(path)).toBeLessThan(MIB / 4);
  expect([(await mountAt(path, {}, 'doomed')).isNew, await (await mountAt(path)).readText('/a')]).toEqual([
    true,
    'kept',
  ]);
});

test('neither deleting nor a read-only mount makes anything', async () => {
  const path = newPath();
  await deleteAt(path);
  expect([await outcome(mountAt(path, { readOnly: true })), filesBeside(path)]).toEqual(['ENOENT', []]);
  await (await mountAt(path)).close();
  const before = hash(readFileSync(path));
  await deleteAt(path, 'other');
  expect(await outcome(mountAt(path, { readOnly: true }, 'other'))).toBe('ENOENT');
  const fs = await mountAt(path, { readOnly: true });
  expect(await outcome(fs.writeFile('/a', ''))).toBe('EROFS');
  await fs.close();
  expect([hash(readFileSync(path)), filesBeside(path)]).toEqual([before, ['app.db']]);
});

test('mounts that begin together seed once, and lose no update', async () => {
  const path = newPath();
  const all = await Promise.all([1, 2, 3].map(() => mountAt(path, { seed: (fs) => fs.writeFile('/n', '0') })));
  const increment = async (tx: FileSystem) => tx.writeFile('/n', `${Number(await tx.readText('/n')) + 1}`);
  await Promise.all(
    all.map(async (fs) => {
      for (let count = 0; count < 30; count++) await fs.transaction(increment);
    }),
  );
  expect(await (await mountAt(path)).readText('/n')).toBe('90');
});

test('a loop of awaited writes lets other work run', async () => {
  const fs = await mountAt(newPath());
  let hasRun = false;
  setImmediate(() => (hasRun = true));
  await fs.writeFile('/a', 'x');
  expect(hasRun).toBe(true);
});

test('removed contents give their space back, also from packs that are partly in use', async () => {
  const path = newPath();
  const fs = await mountAt(path);
  const files = Array.from({ length: 100 }, (_, index) => index);
  await Promise.all(files.map((file) => fs.writeFile(`/${file}`, noise(200_000, file))));
  expect(bytesOnDisk(path)).toBeGreaterThan(20e6);
  for (const file of files) if (file % 10) fs.remove(`/${file}`);
  await fs.compact();
  expect(bytesOnDisk(path)).toBeLessThan(2.6e6);
  expect(await fs.check()).toEqual([]);
});

test('a synchronous read follows a pack that another mount has shrunk while it was open', async () => {
  const path = newPath();
  const writer = await mountAt(path);
  await Promise.all([writer.writeFile('/dead', noise(MIB, 1)), writer.writeFile('/kept', noise(MIB, 2))]);
  writer.remove('/dead');
  const reader = await mountAt(path, { cacheSize: 0, readOnly: true });
  await writer.flush();
  await reader.refresh();
  let isDone = false;
  const compacting = writer.compact().finally(() => (isDone = true));
  while (!isDone) {
    expect(hash(reader.readFileSync('/kept'))).toBe(hash(noise(MIB, 2)));
    await new Promise(setImmediate);
  }
  await compacting;
  expect(query(path, 'SELECT size FROM packs_1')).toEqual([[MIB]]);
});

describe('what is refused is left as it is:', () => {
  const cases: Record<string, [code: string, make: (path: string) => unknown]> = {
    text: ['EINVAL', (path) => writeFileSync(path, 'some notes\n'.repeat(500))],
    'one byte, which SQLite takes for empty': ['EINVAL', (path) => writeFileSync(path, '\n')],
    "someone else's database": ['EINVAL', (path) => query(path, 'CREATE TABLE file_systems (name)')],
    "someone else's database, locked": [
      'EINVAL',
      (path) => rawConnection(path).exec('CREATE TABLE t (a); BEGIN EXCLUSIVE'),
    ],
    "someone else's database after a crash": [
      'EINVAL',
      (path) => {
        const other = newPath();
        rawConnection(other).exec('PRAGMA journal_mode = WAL; CREATE TABLE t (a)');
        for (const ending of ['', '-wal']) copyFileSync(other + ending, path + ending);
      },
    ],
    'a newer format': [
      'ENOTSUP',
      async (path) => {
        renameSync(await stored(), path);
        query(path, `PRAGMA user_version = ${FORMAT_VERSION + 1}`);
      },
    ],
    'a copy that was cut short': [
      'EIO',
      async (path) => writeFileSync(path, readFileSync(await stored()).subarray(0, 40_000)),
    ],
  };

  test.each(Object.entries(cases))('%s', async (_name, [code, make]) => {
    const path = newPath();
    await make(path);
    const survey = () => filesBeside(path).map((name) => [name, hash(readFileSync(join(dirname(path), name)))]);
    const before = survey();
    for (const use of [() => mountAt(path), () => mountAt(path, { readOnly: true }), () => deleteAt(path)]) {
      await expect(use()).rejects.toMatchObject({ code, reason: expect.stringContaining(path) });
    }
    expect(survey()).toEqual(before);
  });
});

test('an empty file becomes a database, and a folder or a missing folder is named', async () => {
  const path = newPath();
  writeFileSync(path, '');
  mkdirSync(`${path}.folder`);
  const paths = [path, `${path}.folder`, `${path}.missing/app.db`, `${path}/app.db`];
  expect(await Promise.all(paths.map((each) => outcome(mountAt(each))))).toEqual(['ok', 'EISDIR', 'ENOENT', 'ENOTDIR']);
});

describe('a locked database', () => {
  test('can be mounted and read, and takes a write when it is free', async () => {
    const path = await stored();
    const other = rawConnection(path);
    other.exec('BEGIN IMMEDIATE');
    const fs = await mountAt(path, { timeout: Infinity });
    const writing = fs.writeFile('/b', 'late');
    expect([await fs.readText('/a'), fs.hasUnstoredChanges]).toEqual(['kept', true]);
    other.exec('COMMIT');
    await writing;
    expect(await (await mountAt(path)).readText('/b')).toBe('late');
  });

  test('gives EBUSY after the timeout, and keeps what was stored', async () => {
    const path = await stored();
    const fs = await mountAt(path, { timeout: 20 });
    const other = rawConnection(path);
    other.exec('BEGIN IMMEDIATE');
    await expect(fs.writeFile('/a', 'refused')).rejects.toThrow(/^EBUSY: .*app\.db is locked/);
    expect(await outcome(mountAt(path, { timeout: 20 }, 'new'))).toBe('EBUSY');
    expect(await outcome(deleteFileSystem('app', { storage: sqliteStorage(path), timeout: 20 }))).toBe('EBUSY');
    other.exec('COMMIT');
    await fs.writeFile('/b', 'next');
    expect(await fs.readText('/a')).toBe('kept');
  });

  test('that cannot even be read gives EBUSY to mount', async () => {
    const path = await stored();
    rawConnection(path).exec('PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE');
    expect(await outcome(mountAt(path, { timeout: 20 }))).toBe('EBUSY');
  });
});

test.each<[string, (path: string) => unknown]>([
  ['moved away', (path) => renameSync(path, `${path}.old`)],
  ['replaced', (path) => (writeFileSync(`${path}.new`, ''), renameSync(`${path}.new`, path))],
  ['upgraded', (path) => query(path, `PRAGMA user_version = ${FORMAT_VERSION + 1}`)],
])('a mount whose file is %s acknowledges nothing more, and closes', async (_name, change) => {
  const path = await stored();
  const fs = await mountAt(path);
  const closed = once(fs, 'close');
  change(path);
  expect(await outcome(fs.writeFile('/b', 'nowhere'))).toBe('ESTALE');
  await closed;
});

test('damaged contents give EIO, and damaged metadata can be recovered', async () => {
  const path = await stored();
  query(path, "UPDATE pieces_1 SET bytes = x'00000000'");
  const fs = await mountAt(path);
  expect([await outcome(fs.readFile('/a')), await outcome(() => fs.readFileSync('/a'))]).toEqual(['EIO', 'EIO']);
  query(path, 'DELETE FROM pieces_1');
  expect([await outcome(fs.readFile('/a')), await outcome(() => fs.readFileSync('/a'))]).toEqual(['EIO', 'EIO']);
  await fs.writeFile('/b', 'survives');
  await fs.close();
  query(path, "UPDATE log_1 SET bytes = 'damaged' WHERE position = 2");
  expect(await outcome(mountAt(path))).toBe('EIO');
  expect(await (await mountAt(path, { recover: true })).readText('/b')).toBe('survives');
});
