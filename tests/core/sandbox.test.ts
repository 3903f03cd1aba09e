import fc from 'fast-check';
import { bindQt, FsError, mount, type FileSystem, type WatchEvent } from 'qvfs';
import { createNodeFs } from 'qvfs/fs';
import { exportZip, importZip } from 'qvfs/zip';
import { describe, expect, test } from 'vitest';

const JAIL = '/outer/jail';
const LONG = process.env.QVFS_LONG === '1';
const settings = { seed: 1, numRuns: LONG ? 5000 : 150 };
const code = (code: string) => expect.objectContaining({ code });

function furnish(fs: FileSystem) {
  fs.mkdir('/a/b', { recursive: true });
  fs.writeFileSync('/a/f', 'inner');
  fs.symlink('../..', '/a/up');
  fs.symlink('/secret', '/absolute');
}

/** A jail with secrets above it and beside it, one in a folder whose name merely starts the same. */
async function createHost() {
  const host = await mount('host', { storage: 'memory' });
  for (const folder of [JAIL, `${JAIL}-2`]) host.mkdir(folder, { recursive: true });
  for (const folder of ['', '/outer', `${JAIL}-2`]) host.writeFileSync(`${folder}/secret`, 'SECRET');
  furnish(host.sandbox(JAIL));
  await host.flush();
  return host;
}

/** Every entry with its times and revision, except what lies at `skipped`. */
function survey(fs: FileSystem, skipped?: string, folder = ''): unknown[] {
  return fs.list(`${folder}/`).flatMap(({ name, type }) => {
    const path = `${folder}/${name}`;
    if (path === skipped) return [];
    return [[path, fs.lstat(path)], ...(type === 'directory' ? survey(fs, skipped, path) : [])];
  });
}

function sizeOfFiles(fs: FileSystem, path: string) {
  const entries = survey(fs, undefined, path) as [string, { type: string; size: number }][];
  return entries.reduce((sum, [, { type, size }]) => sum + (type === 'file' ? size : 0), 0);
}

const names = (fs: FileSystem, path: string) =>
  fs
    .list(path)
    .map(({ name }) => name)
    .sort();

/** Each takes two paths. `p + q` also serves as contents, so sizes vary. */
const ACTIONS: Record<string, (fs: FileSystem, p: string, q: string) => unknown> = {
  stat: (fs, p) => [fs.lstat(p).size, fs.exists(p), fs.tryStat(p)?.type],
  list: names,
  realpath: (fs, p) => fs.realpath(p),
  read: (fs, p) => fs.readText(p),
  stream: (fs, p) => new Response(fs.createReadStream(p)).text(),
  write: (fs, p, q) => fs.writeFile(p, p + q),
  append: (fs, p, q) => fs.writeFile(p, new Blob([p, q]), { append: true }),
  truncate: (fs, p, q) => fs.truncate(p, q.length * 3),
  mkdir: (fs, p) => fs.mkdir(p, { recursive: true }),
  symlink: (fs, p, q) => fs.symlink(q, p),
  rename: (fs, p, q) => fs.rename(p, q),
  copy: (fs, p, q) => fs.copy(p, q, { recursive: true }),
  remove: (fs, p) => fs.remove(p, { recursive: true }),
  chmod: (fs, p) => fs.chmod(p, 0o700),
  setTimes: (fs, p) => fs.setTimes(p, { mtime: 5 }),
  handle(fs, p, q) {
    const handle = fs.open(p, 'a+');
    try {
      fs.rename(p, q);
      handle.write(p + q);
      return handle.path;
    } finally {
      handle.close();
    }
  },
  nested: (fs, p, q) => fs.sandbox(p, { readOnly: false, maxBytes: 1e9 }).writeFile(q, p + q),
  snapshot: (fs, p, q) => names(fs.snapshot(p), q),
  transaction: (fs, p, q) => fs.transaction((tx) => tx.writeFile(p, p + q).then(() => tx.copy(p, q))),
  usage: async (fs) => (await fs.usage()).used,
  nodeCp: (fs, p, q) => createNodeFs(fs).promises.cp(p, q, { recursive: true }),
  nodeRead: (fs, p) => createNodeFs(fs).promises.readFile(new URL(`file:///${p}`), 'utf8'),
  zip: async (fs, p, q) => void (await importZip(fs, await new Response(exportZip(fs, p)).blob(), q)),
  qtCurrent(fs, p, q) {
    const { QDir, QFileInfo } = bindQt(fs);
    const dir = new QDir(p);
    return [dir.cdUp(), dir.entryList(), QDir.setCurrent(p), QDir.currentPath(), new QFileInfo(q).canonicalFilePath()];
  },
  qtSearchPath(fs, p, q) {
    const { QDir, QFile, QFileInfo } = bindQt(fs);
    QDir.setSearchPaths('data', [p]);
    return [new QFileInfo(`data:${q}`).size(), QFile.copy(`data:${q}`, '/copied'), QFile.remove(`data:${q}`)];
  },
};

const segment = fc.constantFrom('..', '..', '.', '', 'a', 'a', 'b', 'n', 'secret', 'outer', 'jail', 'jail-2');
const path = fc.oneof(
  fc.constantFrom('/', '/a', '/a/f', '/a/b', '/n', '/a/n', '/a/b/n', '/absolute', '/a/up/secret', '../secret'),
  fc.constantFrom('a/f', 'a/b', 'n', 'a/up', 'a/up/n', '../jail-2/secret', '../n', '/outer/secret', '..'),
  fc.array(segment, { minLength: 1, maxLength: 4 }).map((parts) => parts.join('/')),
);
const script = fc.array(fc.tuple(fc.constantFrom(...Object.keys(ACTIONS)), path, path), { maxLength: 30, size: 'max' });

async function outcome(fs: FileSystem, [action, p, q]: [string, string, string]) {
  try {
    return { value: await ACTIONS[action]!(fs, p, q) };
  } catch (error) {
    if (!(error instanceof Error) || !('code' in error)) throw error;
    return { error: { ...error, message: error.message, cause: String(error.cause) } };
  } finally {
    await fs.flush();
  }
}

function record(fs: FileSystem) {
  const events: WatchEvent[] = [];
  fs.watch('/', (batch) => events.push(...batch), { recursive: true });
  return events;
}

describe('for any calls', { timeout: LONG ? 3_600_000 : 60_000 }, () => {
  test('results, errors and events are those of a file system with nothing around it', async () => {
    const succeeded = new Set<string>();
    const property = fc.asyncProperty(script, async (steps) => {
      const host = await createHost();
      const alone = await mount('alone', { storage: 'memory' });
      for (const folder of ['/home', '/tmp']) alone.remove(folder, { recursive: true });
      furnish(alone);
      await alone.flush();
      const sandbox = host.sandbox('/outer').sandbox('jail');
      const outside = survey(host, JAIL);
      const events = [record(sandbox), record(alone)];
      for (const step of steps) {
        const expected = await outcome(alone, step);
        expect(await outcome(sandbox, step)).toEqual(expected);
        if (!expected.error) succeeded.add(step[0]);
      }
      expect(events[0]).toEqual(events[1]);
      expect(survey(host, JAIL)).toEqual(outside);
      await Promise.all([host.close(), alone.close()]);
    });
    await fc.assert(property, settings);
    expect(succeeded).toEqual(new Set(Object.keys(ACTIONS)));
  });

  test('a read-only sandbox changes nothing, whatever a nested one asks for', async () => {
    const property = fc.asyncProperty(script, async (steps) => {
      const host = await createHost();
      const before = survey(host);
      const sandbox = host.sandbox(JAIL, { readOnly: true }).sandbox('/', { readOnly: false });
      for (const step of steps) await outcome(sandbox, step);
      expect(survey(host)).toEqual(before);
      await host.close();
    });
    await fc.assert(property, settings);
  });

  test('no quota is passed, of the sandbox or of one around it', async () => {
    let refusals = 0;
    const quota = fc.integer({ min: 5, max: 60 });
    const property = fc.asyncProperty(script, quota, quota, async (steps, outer, inner) => {
      const host = await createHost();
      const others = sizeOfFiles(host, '/outer') - sizeOfFiles(host, JAIL);
      const sandbox = host.sandbox('/outer', { maxBytes: others + outer }).sandbox('jail', { maxBytes: inner });
      for (const step of steps) {
        if ((await outcome(sandbox, step)).error?.code === 'ENOSPC') refusals++;
        const used = sizeOfFiles(host, JAIL);
        expect(used).toBeLessThanOrEqual(Math.min(outer, inner));
        expect(await sandbox.usage()).toEqual({ used, available: Math.min(outer, inner) - used });
      }
      await host.close();
    });
    await fc.assert(property, settings);
    expect(refusals).toBeGreaterThan(20);
  });
});

describe('long names and link targets', () => {
  const MIB = 1 << 20;

  /** Makes entries until one is refused, and tells how many there were. */
  function fill(make: (name: string) => unknown, most = Infinity) {
    for (let count = 0; count < most; count++) {
      try {
        make(String(count).padStart(5, '0'));
      } catch (error) {
        expect(error).toMatchObject({ code: 'ENOSPC', message: expect.stringMatching(/long names and link targets/) });
        return count;
      }
    }
    return most;
  }

  test.each<[string, number, (fs: FileSystem, name: string) => unknown]>([
    ['a long target', 5 + 4000, (fs, name) => fs.symlink('x'.repeat(4000), name)],
    ['control characters', 5 + 6 * 1000, (fs, name) => fs.symlink('\x01'.repeat(1000), name)],
    ['a long name', 5 + 3 * 80, (fs, name) => fs.mkdir(name + '語'.repeat(80))],
  ])('with %s they end 1 MiB past maxBytes, in every sandbox of the folder', async (_, bytes, make) => {
    const host = await createHost();
    const open = () => host.sandbox(JAIL, { maxBytes: 1000 });
    const sandbox = open();
    const usage = await sandbox.usage();
    expect(fill((name) => make(sandbox, name))).toBe(Math.floor((MIB + 1000) / (bytes - 64)));
    expect(() => make(open(), 'again')).toThrow(code('ENOSPC'));
    await expect(open().transaction((tx) => make(tx, 'again'))).rejects.toEqual(code('ENOSPC'));
    expect(await sandbox.usage()).toEqual(usage);
    await sandbox.writeFile('/ordinary', 'still fits');
    sandbox.remove(sandbox.list('/').find(({ name }) => name.startsWith('00000'))!.name);
    make(sandbox, 'again');
  });

  test('ordinary ones do not count', async () => {
    const sandbox = (await createHost()).sandbox(JAIL, { maxBytes: 5 });
    expect(fill((name) => sandbox.symlink('x'.repeat(59), name), 20_000)).toBe(20_000);
  });
});

describe('while the host makes changes', () => {
  test('a handle is cut off when its file leaves, and stays so when the file is then removed', async () => {
    const host = await createHost();
    const handle = host.sandbox(JAIL).open('/a/f', 'r+');
    host.rename(`${JAIL}/a`, `${JAIL}-2/a`);
    await host.writeFile(`${JAIL}-2/a/f`, 'SECRET');
    expect(handle.path).toBeUndefined();
    expect(() => handle.write('x')).toThrow(expect.objectContaining({ code: 'ESTALE', path: '/a/f' }));
    await expect(handle.read()).rejects.toEqual(code('ESTALE'));
    host.remove(`${JAIL}-2/a/f`);
    await expect(handle.read()).rejects.toEqual(code('ESTALE'));
  });

  test('a link put in place of the root is not followed', async () => {
    const host = await createHost();
    const sandbox = host.sandbox(JAIL);
    host.rename(JAIL, '/moved');
    host.symlink('/outer', JAIL);
    await expect(sandbox.readText('/secret')).rejects.toMatchObject({ code: 'ENOENT', path: '/secret' });
    expect(() => sandbox.mkdir('/a', { recursive: true })).toThrow(code('ENOENT'));
  });

  test('moves across the edge are a creation or a removal, and the rest is silent', async () => {
    const host = await createHost();
    const events = record(host.sandbox(JAIL));
    await host.writeFile(`${JAIL}-2/other`, '');
    await host.atomic(() => host.rename('/secret', `${JAIL}/given`));
    await host.atomic(() => host.rename(`${JAIL}/a/f`, '/taken'));
    expect(events).toEqual([
      { type: 'created', path: '/given', entryType: 'file' },
      { type: 'removed', path: '/a/f', entryType: 'file' },
    ]);
  });

  test('what the host adds counts, and a sandbox over its quota can still shrink', async () => {
    const host = await createHost();
    const sandbox = host.sandbox(JAIL, { maxBytes: 10 });
    await sandbox.writeFile('/fits', '12345');
    await host.writeFile(`${JAIL}/large`, 'x'.repeat(100));
    await expect(sandbox.writeFile('/more', 'x')).rejects.toMatchObject({ code: 'ENOSPC', path: '/more' });
    sandbox.truncate('/large', 50);
    sandbox.remove('/large');
    await sandbox.writeFile('/fits', '54321');
  });

  test('closing goes inwards only', async () => {
    const host = await createHost();
    const outer = host.sandbox('/outer');
    const inner = outer.sandbox('/jail');
    const handle = inner.open('/a/f');
    await outer.close();
    expect([host.closed, inner.closed]).toEqual([false, true]);
    expect(() => inner.list('/')).toThrow(FsError);
    await expect(handle.read()).rejects.toEqual(code('EBADF'));
  });
});

test('a read-only sandbox reads, and says EROFS through every façade', async () => {
  const sandbox = (await createHost()).sandbox(JAIL, { readOnly: true });
  const { promises, constants } = createNodeFs(sandbox);
  expect(await promises.readFile('a/up/a/f', 'utf8')).toBe('inner');
  await expect(promises.access('/a/f', constants.W_OK)).rejects.toEqual(code('EROFS'));
  await expect(promises.open('/a/f', 'r+')).rejects.toEqual(code('EROFS'));
  await expect((await promises.open('/a/f')).chmod(0)).rejects.toEqual(code('EROFS'));
  await expect(importZip(sandbox, exportZip(sandbox, '/a/b'), '/n')).rejects.toEqual(code('EROFS'));
  expect(bindQt(sandbox).QDir.root().mkdir('n')).toBe(false);
});
