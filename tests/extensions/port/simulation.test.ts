import type { FileHandle, FileSystem } from 'qvfs';
import { expect, test } from 'vitest';
import { nextTask } from '../../../src/common/pacing.js';
import { dump, EAGER, LONG_RUN, outcome, seededRandom } from '../../storage/helpers.js';
import { open } from '../../storage/stores.js';
import { connect, JAIL, newHost, survey } from './pair.js';

const SEEDS = Array.from({ length: LONG_RUN ? 1500 : 40 }, (_, seed) => seed);
const PATHS = ['/a', '/b', '/c', '/a/a', '/a/b', '/b/a', '/a/a/a', '/b/a/c'];

/** Ids and revisions belong to one connection. */
const metadata = (fs: FileSystem) => survey(fs).map(([path, stat]) => [path, { ...stat, id: 0, revision: 0 }]);

test.each(SEEDS)('two guests, the host and another tab end up with the same files: seed %i', async (seed) => {
  const { below, pick } = seededRandom(seed);
  const { host, store, storage } = await newHost({ tuning: EAGER });
  const jail = host.sandbox(JAIL);
  const [first, second] = [await connect(jail), await connect(jail)];
  const tab = await open(store, { tuning: EAGER });
  const actors = [first.guest, first.guest, second.guest, jail, tab.sandbox(JAIL)];
  const handles: FileHandle[] = [];
  const appended: string[] = [];
  let count = 0;
  await jail.writeFile('/log', '');
  await Promise.all([first.guest.preload('/'), second.guest.refresh(), tab.refresh()]);
  storage.before = () => below(3) || nextTask();

  const changes: ((fs: FileSystem, p: string, q: string) => unknown)[] = [
    (fs, p) => fs.writeFileSync(p, `sync ${count++}`),
    (fs, p) => fs.mkdir(p, { recursive: true }),
    (fs, p) => fs.mkdir(p),
    (fs, p, q) => fs.rename(p, q),
    (fs, p, q) => fs.copy(p, q, { recursive: true }),
    (fs, p) => fs.remove(p, { recursive: true }),
    (fs, p) => fs.truncate(p, below(12)),
    (fs, p) => fs.chmod(p, pick([0o700, 0o755])),
    (fs, p, q) => fs.symlink(q, p),
  ];
  const change = (fs: FileSystem) => pick(changes)(fs, pick(PATHS), pick(PATHS));
  const actions: ((fs: FileSystem) => unknown)[] = [
    change,
    change,
    change,
    (fs) => fs.atomic(() => [change(fs), change(fs)]),
    (fs) => fs.transaction(async (tx) => [change(tx), await tx.readFile(pick(PATHS)).catch(() => 0), change(tx)]),
    (fs) => fs.writeFile(pick(PATHS), `awaited ${count++}`, { recursive: true }),
    (fs) => handles.push(fs.open(pick(PATHS), pick(['a+', 'w+', 'r+'] as const))),
    () => pick(handles)?.write(`handle ${count++}`, below(8)),
    async (fs) => {
      const line = `${count++}`;
      await fs.transaction(async (tx) => tx.writeFile('/log', `${await tx.readText('/log')}${line} `));
      appended.push(line);
    },
    () => host.rename(JAIL + pick(PATHS), `/tmp/${below(2)}`),
    () => host.rename(`/tmp/${below(2)}`, JAIL + pick(PATHS)),
    () => host.compact(),
  ];

  const outcomes: Promise<string>[] = [];
  for (let step = 0; step < 120; step++) {
    outcomes.push(outcome(() => pick(actions)(pick(actors))));
    for (let pauses = below(4); pauses--;) await nextTask();
  }
  expect((await Promise.all(outcomes)).filter((code) => !/^(ok|E[A-Z]+)$/.test(code) || code === 'EIO')).toEqual([]);
  for (let round = 0; round < 2; round++) for (const fs of actors) await fs.flush();

  const stored = (await open(store)).sandbox(JAIL);
  for (const { guest, share } of [first, second]) {
    expect([share.closed, metadata(guest), await dump(guest)]).toEqual([false, metadata(stored), await dump(stored)]);
  }
  for (const [path] of survey(stored).filter(([path]) => stored.lstat(path).type === 'file')) {
    expect(first.guest.readFileSync(path)).toEqual(await stored.readFile(path));
  }
  expect((await stored.readText('/log')).split(' ').slice(0, -1).sort()).toEqual(appended.sort());
  expect(await host.check()).toEqual([]);
  await Promise.all([host.close(), tab.close()]);
});
