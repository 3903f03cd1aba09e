import { diskFolder, type DiskFolderOptions, type SyncResult } from '../../../src/adapters/disk/index.js';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import { open } from '../../storage/stores.js';
import { FakeDisk, type Traits } from './fake-disk.js';
import { storedFolder } from './model.js';

export const NOTHING = { changes: [], conflicts: [], problems: [] };

/** A result as short lines. */
export function brief({ changes, conflicts, problems }: SyncResult): string[] {
  return [
    ...changes.map(({ type, path, side }) => `${type} ${side} ${path}`),
    ...conflicts.map(({ type, path, savedAs }) => `${type} ${path}${savedAs ? ` -> ${savedAs}` : ''}`),
    ...problems.map(({ code, path }) => `${code} ${path}`),
  ];
}

export async function unpaired(options: DiskFolderOptions & { traits?: Traits } = {}) {
  const { traits, ...own } = options;
  const store = new MemoryStore();
  const fs = await open(store);
  const disk = new FakeDisk(traits);
  const project = diskFolder(fs, '/project', disk.handle(), own);
  const sync = async (...args: Parameters<typeof project.sync>) => brief(await project.sync(...args));
  return { store, fs, disk, stored: storedFolder(fs), project, sync };
}

/** Two sides in step, with these files and one that no test changes. Each holds its own path. */
export async function inStep(paths: string[], options?: Parameters<typeof unpaired>[0]) {
  const scene = await unpaired(options);
  for (const path of ['/anchor', ...paths]) scene.disk.write(path, path);
  await scene.project.sync();
  scene.disk.calls = [];
  return scene;
}

/** Does something once, just before the disk takes a call. */
export function before(disk: FakeDisk, wanted: string, action: () => unknown, skipped = 0) {
  disk.gate = (call, path) => (`${call} ${path}` === wanted && skipped-- === 0 ? action() : undefined);
}
