import { expect, vi } from 'vitest';
import { type DiskFolder, diskFolder } from '../../../src/adapters/disk/index.js';
import { sleep } from '../../../src/common/pacing.js';
import type { FileSystem } from '../../../src/index.js';
import { FakeDisk, hashAtOnce } from '../../adapters/disk/fake-disk.js';
import { storedFolder, withoutSwapFiles } from '../../adapters/disk/model.js';
import { open } from '../stores.js';
import type { NewActor } from './actor.js';
import type { Tab } from './simulation.js';

const FOLDER = '/on-disk';
const PATHS = ['/a', '/b', '/d/c'];

const isDead = ({ state }: Tab) => state === 'crashed' || state === 'left';

/**
 * Tabs edit a folder and sync it with one on disk, which another program edits. A text that is stored, or written to
 * the disk, stays on one side or the other until somebody has set out to replace or remove it.
 */
export const diskFolders: NewActor = (simulation, reached) => {
  const { pick, below } = simulation.random;
  const disk = new FakeDisk();
  const [written, doomed] = [new Set(['anchor']), new Set<string>()];
  const byTab = new Map<Tab, DiskFolder>();
  let count = 0;
  let asking: Tab | undefined;
  let holder: Tab | undefined;

  disk.write('/anchor', 'anchor');
  hashAtOnce();
  /** Web Locks, as far as a pass needs them. A dead tab's is free, although its last commit may still be on its way. */
  async function request(_name: string, _options: object, work: () => Promise<unknown>) {
    const tab = asking;
    while (holder && !isDead(holder)) await sleep(10);
    holder = tab;
    return work().finally(() => holder === tab && (holder = undefined));
  }
  vi.stubGlobal('navigator', { locks: { request } });

  async function sync(tab: Tab, fs: FileSystem) {
    const gate = () => isDead(tab) && new Promise(() => {});
    if (!byTab.has(tab)) byTab.set(tab, diskFolder(fs, FOLDER, disk.handle({ gate })));
    asking = tab;
    const { changes, conflicts } = await byTab.get(tab)!.sync();
    if (changes.some(({ side }) => side === 'disk')) reached('write to a disk');
    if (conflicts.length) reached('conflict with a disk');
  }

  /** In a transaction, since a plain write may replace a text that it has never seen. */
  async function editStored(fs: FileSystem) {
    const [path, text] = [FOLDER + pick(PATHS), below(4) ? `stored ${count++}` : undefined];
    await fs.transaction(async (tx) => {
      if (tx.exists(path)) doomed.add(await tx.readText(path));
      if (text) tx.writeFileSync(path, text, { recursive: true });
      else tx.remove(path, { force: true });
    });
    if (text) written.add(text);
  }

  function editDisk() {
    const [path, text] = [pick(PATHS), `disk ${count++}`];
    const old = disk.list()[path];
    if (old) doomed.add(old);
    if (old && !below(4)) return disk.remove(path);
    disk.write(path, text);
    written.add(text);
  }

  async function judge(stored: FileSystem) {
    const texts = [...Object.values(disk.list()), ...Object.values(await storedFolder(stored, FOLDER).list())];
    expect([...written].filter((text) => !doomed.has(text) && !texts.includes(text))).toEqual([]);
  }

  return {
    actions: (tab, fs) => [
      () => editStored(fs),
      editDisk,
      () => (holder && !isDead(holder) && below(4)) || sync(tab, fs),
    ],
    always: judge,
    async atTheEnd() {
      const fs = await open(simulation.store);
      const { problems } = await diskFolder(fs, FOLDER, disk.handle()).sync();
      expect(problems).toEqual([]);
      expect(await storedFolder(fs, FOLDER).list()).toEqual(withoutSwapFiles(disk.list()));
      await judge(fs);
    },
  };
};
