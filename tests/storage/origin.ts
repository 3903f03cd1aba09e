import { FileSystem, type FsConflictEvent, type FsErrorEvent } from '../../src/index.js';
import { viewOfVolume } from '../../src/mount.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { openVolume, type VolumeOptions } from '../../src/storage/volume.js';
import { Executor } from '../../src/storage/will/executor.js';
import { Testator } from '../../src/storage/will/testator.js';
import { FakeStorage, gated } from './stores.js';

/** Pages of one origin. Once a page leaves, storage still does what it was asked, but does and answers no more. */
export function origin(capacity?: number, options: Partial<VolumeOptions> = {}) {
  const store = new MemoryStore();
  const storage = new FakeStorage(capacity) as unknown as Storage;
  async function visit() {
    let away: Promise<void> | undefined;
    let wake = () => {};
    const connection = gated(store, async (_, perform) => {
      if (away) await away;
      const result = await perform();
      await away;
      return result;
    });
    const volume = await openVolume({ name: 'test', store: connection, ...options });
    const view = viewOfVolume(volume);
    const fs = FileSystem.over(view);
    const testator = new Testator(volume, storage);
    volume.onQueueChanged = () => testator.queueChanged();
    const executor = new Executor(volume, storage, view);
    await executor.executeAll();
    const leave = () => {
      away = new Promise((resolve) => (wake = resolve));
      testator.leave();
    };
    const comeBack = () => {
      testator.comeBack();
      away = undefined;
      wake();
    };
    return { fs, leave, comeBack, executor, volume };
  }
  return { visit, store, storage };
}

/** The events that a listener hears who comes only now, as short lines. */
export async function heardBy(fs: FileSystem) {
  const lines: string[] = [];
  fs.addEventListener('conflict', ({ path, savedAs }: FsConflictEvent) => lines.push(`${path} -> ${savedAs}`));
  fs.addEventListener('error', ({ error }: FsErrorEvent) => lines.push(error.code));
  await fs.refresh();
  return lines;
}
