import { chmodSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { deleteFileSystem } from 'qvfs';
import { sqliteStorage } from 'qvfs/sqlite';
import { describe, expect, test } from 'vitest';
import { hash, LONG_RUN, noise } from '../../storage/helpers.js';
import { bytesOnDisk, filesBeside, MIB, mountAt, newPath, query } from './helpers.js';
import { inProcess, inThread, launch } from './programs.js';

describe.each([
  ['a process', inProcess],
  ['a worker thread', inThread],
])('%s', (_name, start) => {
  test('ends by itself, with its synchronous changes stored and one file left', async () => {
    const path = newPath();
    const program = start(async ({ mountAt, noise }, path: string) => {
      const fs = await mountAt(path);
      fs.watch('/', () => undefined);
      fs.writeFileSync('/large', noise(6 << 20, 1));
      setTimeout(() => fs.writeFileSync('/last', 'words'));
    }, path);
    expect([await program.exitCode, filesBeside(path)]).toEqual([0, ['app.db']]);
    const fs = await mountAt(path);
    expect([hash(fs.readFileSync('/large')), await fs.readText('/last')]).toEqual([hash(noise(6 * MIB, 1)), 'words']);
  });

  test('hears of changes, and of the deletion', async () => {
    const path = newPath();
    const program = start(async ({ mountAt, say, stayAlive }, path: string) => {
      const fs = await mountAt(path);
      fs.watch('/tmp', () => say(`${Buffer.from(fs.readFileSync('/tmp/a'))}`));
      fs.addEventListener('close', () => say('closed'));
      stayAlive();
      say('mounted');
    }, path);
    expect(await program.next()).toBe('mounted');
    await (await mountAt(path)).writeFile('/tmp/a', 'news');
    expect(await program.next()).toBe('news');
    await deleteFileSystem('app', { storage: sqliteStorage(path) });
    expect(await program.next()).toBe('closed');
  });

  test('makes the file together with others, and loses no update to them', async () => {
    const path = newPath();
    const programs = [1, 2, 3].map(() =>
      start(async ({ mountAt }, path: string) => {
        const fs = await mountAt(path, { seed: (fs) => fs.writeFile('/n', '0'), timeout: Infinity });
        for (let count = 0; count < 100; count++) {
          await fs.transaction(async (tx) => tx.writeFile('/n', `${Number(await tx.readText('/n')) + 1}`), {
            attempts: 1000,
          });
          await fs.writeFile('/log', 'x', { append: true });
        }
      }, path),
    );
    expect(await Promise.all(programs.map(({ exitCode }) => exitCode))).toEqual([0, 0, 0]);
    const fs = await mountAt(path);
    expect([await fs.readText('/n'), fs.stat('/log').size, await fs.check()]).toEqual(['300', 300, []]);
  });

  test('that stalls keeps what it may read from compaction, until it is killed', async () => {
    const path = newPath();
    const fs = await mountAt(path);
    await fs.writeFile('/a', noise(6 * MIB, 1));
    const reader = start(async ({ mountAt, say, stall, hash }, path: string) => {
      const fs = await mountAt(path, { readOnly: true });
      say('mounted');
      stall();
      say(hash(fs.readFileSync('/a')));
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
    }, path);
    await reader.next();
    fs.remove('/a');
    await fs.compact();
    reader.resume();
    expect(await reader.next()).toBe(hash(noise(6 * MIB, 1)));
    await reader.kill();
    await fs.compact();
    expect(bytesOnDisk(path)).toBeLessThan(MIB / 2);
    await fs.close();
    expect(filesBeside(path)).toEqual(['app.db']);
  });
});

test('a process that is awake holds back only what it has open', async () => {
  const path = newPath();
  const fs = await mountAt(path);
  for (const name of ['/open', '/other']) await fs.writeFile(name, noise(MIB, name.length));
  const reader = inProcess(async ({ mountAt, say, stayAlive, hash }, path: string) => {
    const fs = await mountAt(path, { readOnly: true });
    const handle = fs.open('/open');
    fs.watch('/tmp', async () => say(hash(await handle.read(0, handle.size))));
    stayAlive();
    say('mounted');
  }, path);
  await reader.next();
  for (const name of ['/open', '/other']) fs.remove(name);
  // How soon it answers depends on the load.
  do await fs.compact();
  while (query(path, 'SELECT id FROM packs_1').length > 1);
  fs.mkdir('/tmp/now');
  expect(await reader.next()).toBe(hash(noise(MIB, '/open'.length)));
});

test("opening the file again does not drop this process's locks", async () => {
  const path = newPath();
  const fs = await mountAt(path);
  await (await mountAt(path)).close();
  // It would take itself for the last connection, and delete the write-ahead log.
  await inProcess(async ({ mountAt }, path: string) => (await mountAt(path)).close(), path).exitCode;
  expect([filesBeside(path).includes('app.db-wal'), fs.closed]).toEqual([true, false]);
});

test(
  'writers that are killed leave all that they acknowledged, and whole changes only',
  { timeout: 900_000 },
  async () => {
    const path = newPath();
    const SIZES = [10, 3000, 70_000, 900_000, 200, 5 * MIB, 40_000];
    const startWriter = (folder: string, durability: string) =>
      inProcess(
        async ({ mountAt, say, noise }, path: string, folder: string, durability: 'strict', sizes: number[]) => {
          const fs = await mountAt(path, { durability, timeout: Infinity });
          fs.mkdir(folder, { recursive: true });
          for (let step = fs.exists(`${folder}/step`) ? Number(await fs.readText(`${folder}/step`)) + 1 : 0; ; step++) {
            await fs.atomic(() => {
              fs.writeFileSync(`${folder}/${step % 5}`, noise(sizes[step % sizes.length]!, step));
              fs.writeFileSync(`${folder}/step`, `${step}`);
            });
            say(step);
          }
        },
        path,
        folder,
        durability,
        SIZES,
      );

    for (let round = 0; round < (LONG_RUN ? 100 : 5); round++) {
      const acknowledged = await Promise.all(
        ['relaxed', 'strict'].map(async (durability, index) => {
          const writer = startWriter(`/${index}`, durability);
          let last = -1;
          for (let count = 0; count < 5 + ((round * 7 + index * 11) % 23); count++) last = await writer.next();
          await writer.kill();
          for (let step; (step = await writer.next()) !== undefined;) last = step;
          return last;
        }),
      );
      const fs = await mountAt(path, { readOnly: true });
      for (const [index, last] of acknowledged.entries()) {
        const stored = Number(await fs.readText(`/${index}/step`));
        expect([last, last + 1]).toContain(stored);
        for (let step = stored - 4; step <= stored; step++) {
          expect(hash(fs.readFileSync(`/${index}/${step % 5}`))).toBe(hash(noise(SIZES[step % SIZES.length]!, step)));
        }
      }
      expect([await fs.check(), query(path, 'PRAGMA integrity_check')]).toEqual([[], [['ok']]]);
      await fs.close();
    }
    await (await mountAt(path)).compact();
    expect(bytesOnDisk(path)).toBeLessThan(20 * MIB);
  },
);

test.runIf(LONG_RUN)('synchronous readers never fail beside writers that compact', { timeout: 900_000 }, async () => {
  const path = newPath();
  const programs = [0, 1, 2].map((own) =>
    inProcess(
      async ({ mountAt, noise, hash }, path: string, own: number) => {
        const fs = await mountAt(path, { cacheSize: 0, timeout: Infinity });
        for (let step = 0; step < 400; step++) {
          await fs.atomic(() => {
            for (const every of [1, 3, 7])
              fs.writeFileSync(`/tmp/${own}-${every}-${step % every}`, noise(100_000 + step, step));
          });
          if (step % 5 === own) await fs.compact();
          for (const { name } of fs.list('/tmp')) {
            const bytes = fs.readFileSync(`/tmp/${name}`);
            if (hash(bytes) !== hash(noise(bytes.length, bytes.length - 100_000)))
              throw new Error(`wrong bytes in ${name}`);
          }
        }
      },
      path,
      own,
    ),
  );
  expect(await Promise.all(programs.map(({ exitCode }) => exitCode))).toEqual([0, 0, 0]);
  expect(await (await mountAt(path)).check()).toEqual([]);
});

test('what a killed process had staged is removed, and not while it lives', async () => {
  const path = newPath();
  const writer = inProcess(async ({ mountAt, say, stayAlive, noise }, path: string) => {
    const fs = await mountAt(path);
    stayAlive();
    await fs.transaction(async (tx) => {
      await tx.writeFile('/large', noise(12 << 20, 1));
      await fs.flush();
      say('staged');
      await new Promise(() => undefined);
    });
  }, path);
  await writer.next();
  const fs = await mountAt(path);
  await fs.compact();
  expect(bytesOnDisk(path)).toBeGreaterThan(8 * MIB);
  await writer.kill();
  await fs.compact();
  expect(bytesOnDisk(path)).toBeLessThan(MIB);
});

test('synchronous reads keep memory within the cache', async () => {
  const path = newPath();
  const fs = await mountAt(path);
  await Promise.all(Array.from({ length: 2000 }, (_, file) => fs.writeFile(`/tmp/${file}`, noise(20_000, file))));
  const reader = launch(
    ['env', 'NODE_OPTIONS=--expose-gc'],
    async ({ mountAt, say }, path: string) => {
      const fs = await mountAt(path, { cacheSize: 8 << 20 });
      const held = () => (gc!(), gc!(), process.memoryUsage().arrayBuffers);
      const before = held();
      for (let file = 0; file < 2000; file++) fs.readFileSync(`/tmp/${file}`);
      say(held() - before);
    },
    path,
  );
  expect(await reader.next()).toBeLessThan(9 * MIB);
});

test.each([
  ['file', 0o444, 0o777],
  ['folder', 0o666, 0o555],
])('a read-only %s can be mounted with readOnly alone', async (_name, fileMode, folderMode) => {
  const path = newPath();
  await (await mountAt(path, { seed: (fs) => fs.writeFile('/a', 'kept') })).close();
  const before = hash(readFileSync(path));
  chmodSync(path, fileMode);
  chmodSync(dirname(path), folderMode);
  const program = inProcess(async ({ mountAt, say }, path: string) => {
    // Modes mean nothing to root.
    if (process.getuid!() === 0) process.setuid!('nobody');
    say(await mountAt(path).catch(String));
    say(await (await mountAt(path, { readOnly: true })).readText('/a'));
  }, path);
  const said = [await program.next(), await program.next(), await program.exitCode];
  chmodSync(dirname(path), 0o700);
  expect(said).toEqual([expect.stringMatching(/EACCES: .*is read-only/), 'kept', 0]);
  expect([hash(readFileSync(path)), filesBeside(path)]).toEqual([before, ['app.db']]);
});

describe('on a disk of 64 MiB', () => {
  /** Only the program sees that disk, in the place of the database's empty folder. */
  function onSmallDisk(main: Parameters<typeof launch>[1], ...args: unknown[]) {
    const path = newPath();
    const script = 'mount -t tmpfs -o size=64m tmpfs "$0" && exec "$@"';
    return launch(['unshare', '--map-root-user', '--mount', 'sh', '-c', script, dirname(path)], main, path, ...args);
  }

  test.each([50_000, 3 * MIB, 9 * MIB])('files of %i bytes fill it, and removing them makes room', async (size) => {
    const program = onSmallDisk(async ({ mountAt, say, noise, outcome }, path: string, size: number) => {
      const fs = await mountAt(path);
      for (let round = 0; round < 2; round++) {
        let count = 0;
        let result;
        while ((result = await outcome(fs.writeFile(`/tmp/${count}`, noise(size, count)))) === 'ok') count++;
        say([result, count * size > 16e6, fs.list('/tmp').length === count, await fs.check()]);
        for (const { name } of fs.list('/tmp')) fs.remove(`/tmp/${name}`);
        await fs.flush();
      }
    }, size);
    for (let round = 0; round < 2; round++) expect(await program.next()).toEqual(['ENOSPC', true, true, []]);
    expect(await program.exitCode).toBe(0);
  });

  test('that another program has filled, nothing is lost', async () => {
    const program = onSmallDisk(async ({ mountAt, say, noise, outcome, nodeFs }, path: string) => {
      const fill = () => outcome(() => nodeFs.appendFileSync(`${path}.filler`, new Uint8Array(64 << 20)));
      const fs = await mountAt(path);
      await fs.writeFile('/a', 'kept');
      await fs.compact();
      await (await mountAt(`${path}.closed`)).close();
      await fill();
      const removal = await outcome(fs.atomic(() => fs.remove('/a')));
      say([
        removal,
        await outcome(fs.writeFile('/a', noise(9000, 1))),
        await outcome(mountAt(`${path}.new`)),
        await fs.readText('/a'),
      ]);
      say(await outcome(mountAt(`${path}.closed`)));
      await fs.close();
      nodeFs.rmSync(`${path}.filler`);
      const again = await mountAt(path);
      await again.writeFile('/b', 'fits');
      say([await again.readText('/a'), await again.check(), (await mountAt(`${path}.new`)).isNew]);
    });
    expect(await program.next()).toEqual(['ENOSPC', 'ENOSPC', 'ENOSPC', 'kept']);
    expect(await program.next()).toBe('ENOSPC');
    expect(await program.next()).toEqual(['kept', [], true]);
  });
});
