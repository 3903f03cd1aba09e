import { describe, expect, test } from 'vitest';
import { versionsOf } from '../../src/extensions/versions/index.js';
import { type FileSystem, FsError } from '../../src/index.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import type { Commit } from '../../src/storage/store.js';
import { dump, EAGER, noise } from './helpers.js';
import { gated, open } from './stores.js';

const streamed = new Blob([noise(4_300_000, 1)]);

const versionId = async (fs: FileSystem, index: number) => (await versionsOf(fs).list())[index]!.id;

/** The live tree, and then each saved version. */
async function dumpAll(fs: FileSystem) {
  const versions = versionsOf(fs);
  const dumps = [await dump(fs)];
  for (const { id } of await versions.list()) {
    const version = await versions.open(id);
    dumps.push(await dump(version));
    await version.close();
  }
  return dumps;
}

/** Each is one change, and acknowledged when it returns. */
const WORKLOAD: ((fs: FileSystem) => unknown)[] = [
  (fs) => fs.atomic(() => fs.mkdir('/a/b', { recursive: true })),
  ...Array.from({ length: 12 }, (_, i) => (fs: FileSystem) => fs.writeFile(`/a/b/${i}`, `first ${i} `.repeat(9))),
  (fs) => fs.atomic(() => [0, 1, 2, 3].forEach((i) => fs.writeFileSync(`/a/${i}`, `together ${i} `.repeat(9)))),
  (fs) => fs.atomic(() => fs.copy('/a/b', '/copy', { recursive: true })),
  ...Array.from({ length: 7 }, (_, i) => (fs: FileSystem) => fs.writeFile('/log', `${i},`, { append: true })),
  (fs) => versionsOf(fs).save(),
  (fs) => fs.atomic(() => fs.rename('/a/b', '/b')),
  ...[0, 1, 2].map((i) => (fs: FileSystem) => fs.writeFile(`/a/${i}`, `second ${i}`)),
  (fs) => versionsOf(fs).save(),
  (fs) => fs.compact(),
  (fs) =>
    fs.transaction(async (tx) => {
      await tx.writeFile('/sum', (await tx.readText('/b/1')) + (await tx.readText('/a/3')));
      tx.remove('/b', { recursive: true });
      tx.symlink('/sum', '/link');
    }),
  (fs) => {
    const handle = fs.open('/sum', 'r+');
    handle.write('patched', 3);
    handle.close();
    return handle.flush();
  },
  (fs) => fs.writeFile('/streamed', streamed),
  (fs) => fs.atomic(() => fs.truncate('/streamed', 100)),
  (fs) => fs.atomic(() => fs.remove('/copy', { recursive: true })),
  async (fs) => versionsOf(fs).restore(await versionId(fs, 0), { paths: ['/a'] }),
  async (fs) => versionsOf(fs).remove(await versionId(fs, 1)),
  (fs) => versionsOf(fs).prune({ keep: 1 }),
  (fs) => fs.compact(),
];

async function runWithoutFailure() {
  const store = new MemoryStore();
  const calls: string[] = [];
  const fs = await open(
    gated(store, (method, perform, [first, shrunk]) => {
      const kind = method === 'append' && (first as Commit).checkpoint ? 'checkpoint' : method;
      calls.push(method === 'rewritePacks' ? ((shrunk as unknown[]).length ? 'shrink' : 'delete') : kind);
      return perform();
    }),
    { tuning: EAGER },
  );
  for (const change of WORKLOAD) await change(fs);
  await fs.close();

  const model = await open(new MemoryStore());
  const states = [await dumpAll(model)];
  for (const change of WORKLOAD) {
    await change(model);
    states.push(await dumpAll(model));
  }
  return { calls, states };
}

const { calls, states } = await runWithoutFailure();

test('the workload meets checkpoints and both kinds of compaction', () => {
  expect(calls).toEqual(expect.arrayContaining(['append', 'checkpoint', 'shrink', 'delete']));
});

const FAULTS = {
  'fails once': { code: 'EIO', lasting: false, applied: false },
  'fails from then on': { code: 'EIO', lasting: true, applied: false },
  'is full from then on': { code: 'ENOSPC', lasting: true, applied: false },
  'stores, but dies before it answers': { code: 'EIO', lasting: true, applied: true },
} as const;

describe.each(Object.entries(FAULTS))('storage %s', (_, { code, lasting, applied }) => {
  test(`at each of ${calls.length} steps, a prefix with every acknowledged change is left`, async () => {
    for (let failing = 0; failing < calls.length; failing++) {
      const store = new MemoryStore();
      let step = 0;
      const faulty = gated(store, async (_method, perform) => {
        const now = step++;
        if (now < failing || (now > failing && !lasting)) return perform();
        if (applied && now === failing) await perform();
        throw new FsError(code, 'injected');
      });
      let acknowledged = 0;
      let fs: FileSystem | undefined;
      try {
        fs = await open(faulty, { tuning: EAGER });
        for (const change of WORKLOAD) {
          await change(fs);
          acknowledged++;
        }
      } catch (error) {
        expect(error).toMatchObject({ name: 'FsError', code });
        if (fs && !lasting) expect(await dumpAll(fs), `memory after step ${failing}`).toEqual(states[acknowledged]);
      }
      await fs?.close().catch(() => {});

      const reopened = await open(store, { tuning: EAGER });
      const possible = states.slice(acknowledged, acknowledged + (applied ? 2 : 1));
      expect(possible, `step ${failing}`).toContainEqual(await dumpAll(reopened));
      expect(await reopened.check(), `step ${failing}`).toEqual([]);
      await reopened.close();
    }
  });
});
