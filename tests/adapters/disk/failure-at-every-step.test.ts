import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { diskFolder } from '../../../src/adapters/disk/index.js';
import { FsError } from '../../../src/index.js';
import { gated, open } from '../../storage/stores.js';
import { hashAtOnce } from './fake-disk.js';
import { brief, inStep } from './helpers.js';
import { type Folder, type Listing, storedFolder, withoutSwapFiles } from './model.js';

const FILES = ['/up', '/down', '/both', '/gone-here', '/old/gone-there', '/rescued', '/to-folder'];
const never = new Promise<never>(() => {});

function work(stored: Folder, disk: Folder) {
  for (const path of ['/up', '/both', '/rescued', '/new/up']) stored.write(path, `ours ${path}`);
  for (const path of ['/gone-here', '/to-folder']) stored.remove(path);
  stored.write('/to-folder/a', 'inside');
  for (const path of ['/down', '/both', '/fresh/down']) disk.write(path, `disk ${path}`);
  for (const path of ['/old', '/rescued']) disk.remove(path);
}

const WANTED = {
  ...{ '/anchor': '/anchor', '/up': 'ours /up', '/down': 'disk /down', '/rescued': 'ours /rescued' },
  ...{ '/both': 'disk /both', '/both (conflict)': 'ours /both', '/to-folder': null, '/to-folder/a': 'inside' },
  ...{ '/new': null, '/new/up': 'ours /new/up', '/fresh': null, '/fresh/down': 'disk /fresh/down' },
};

/** What the user does next, before another pass. It gives what the sides must then come to. */
const SEQUELS: Record<string, (stored: Folder, disk: Folder) => Listing> = {
  nothing: () => WANTED,
  'types on': (stored, disk) => {
    for (const path of ['/up', '/new/up']) stored.write(path, 'more');
    disk.write('/down', 'more');
    return { ...WANTED, '/up': 'more', '/new/up': 'more', '/down': 'more' };
  },
  'undoes in the stored folder': (stored) => {
    for (const path of ['/up', '/gone-here']) stored.write(path, path);
    return { ...WANTED, '/up': '/up', '/gone-here': '/gone-here' };
  },
  'undoes on disk': (_, disk) => {
    for (const path of ['/down', '/old/gone-there']) disk.write(path, path);
    return { ...WANTED, '/down': '/down', '/old': null, '/old/gone-there': '/old/gone-there' };
  },
};

type Fault = 'kill' | 'kill after the call' | 'one failure' | 'full disk' | 'no permission';

/** Runs a pass whose calls to the disk and to storage meet a fault at `step`. False if there are not so many. */
async function check(fault: Fault, step: number, sequel: string, deferred: boolean): Promise<boolean> {
  const { store, fs: first, stored: firstStored, disk } = await inStep(FILES);
  work(firstStored, disk);
  await first.close();

  let calls = 0;
  let onKilled = () => {};
  const killed = new Promise<void>((resolve) => (onKilled = resolve));
  const meet = (writes: boolean, error: (isFull: boolean) => Error) => {
    if (++calls < step) return;
    if (fault.startsWith('kill')) return (onKilled(), never);
    if (fault === 'no permission') disk.permission = 'none';
    else if (fault === 'full disk' ? writes : calls === step) throw error(fault === 'full disk');
  };
  let isArmed = false;
  const connection = gated(store, async (method, perform) => {
    if (!isArmed) return perform();
    if (fault === 'kill after the call' && calls === step - 1) await perform();
    await meet(method.startsWith('append'), (isFull) => new FsError(isFull ? 'ENOSPC' : 'EIO', 'commit'));
    return perform();
  });
  const gate = (call: string) =>
    isArmed && call !== 'abort'
      ? meet(
          /^(create|write|close)/.test(call),
          (isFull) => new DOMException('', isFull ? 'QuotaExceededError' : 'Odd'),
        )
      : undefined;
  const failing = await open(connection, { deferred });
  let project = diskFolder(failing, '/project', disk.handle({ gate }));
  isArmed = true;
  const pass = project.sync().catch((error) => expect(error).toBeInstanceOf(FsError));
  await Promise.race([pass, killed]);
  if (calls < step) return false;

  // A tab that lives goes on with what it has in memory.
  const fs = fault.startsWith('kill') ? await open(store) : failing;
  if (fs === failing) isArmed = false;
  else project = diskFolder(fs, '/project', disk.handle());
  disk.permission = 'readwrite';
  const stored = storedFolder(fs);
  const wanted = SEQUELS[sequel]!(stored, disk);
  const lines = brief(await project.sync());
  const where = `step ${step}, then the user ${sequel}: ${lines.join()}`;
  expect([await stored.list(), withoutSwapFiles(disk.list())], where).toEqual([wanted, wanted]);
  expect(brief(await diskFolder(await open(store), '/project', disk.handle()).sync()), where).toEqual([]);
  return true;
}

beforeEach(() => {
  hashAtOnce();
  // Storage that is full waits before it gives up.
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] }).setTimerTickMode('nextTimerAsync');
  // The browser takes a dead tab's lock away.
  vi.stubGlobal('navigator', { locks: { request: (_name: string, _options: object, work: () => unknown) => work() } });
});
afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

test.each<[Fault, boolean]>([
  ['kill', false],
  ['kill after the call', true],
  ['one failure', false],
  ['one failure', true],
  ['full disk', false],
  ['no permission', false],
])('%s at any step (deferred: %s) changes nothing about the outcome', async (fault, deferred) => {
  for (const sequel of fault === 'kill' ? Object.keys(SEQUELS) : ['undoes in the stored folder']) {
    let step = 1;
    while (await check(fault, step, sequel, deferred)) step++;
    expect(step).toBeGreaterThan(60);
  }
});
