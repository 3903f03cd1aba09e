// Puts a guest in the place of every file system that a suite opens. The project `port` runs suites with it.

import { connectFileSystem, shareFileSystem } from 'qvfs/port';
import { vi } from 'vitest';
import { FileSystem } from '../../../src/core/file-system.js';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import { openVolume } from '../../../src/storage/volume.js';

/** Closing the guest closes the host too. */
async function guestOf(host: FileSystem) {
  const { port1, port2 } = new MessageChannel();
  shareFileSystem(host, port1).addEventListener('close', () => void host.close().catch(() => undefined));
  return connectFileSystem(port2);
}

vi.mock('../../../src/mount.js', async (original) => {
  const real = await original<typeof import('../../../src/mount.js')>();
  const mount: typeof real.mount = async (name, options) => {
    if (options?.storage !== 'memory' || options.seed) return real.mount(name, options);
    // Not by `mount`, or the Qt classes would take the host for the first file system.
    const volume = await openVolume({ name, store: new MemoryStore() });
    const guest = await guestOf(FileSystem.over(real.viewOfVolume(volume)));
    // The suites count on reading memory storage synchronously.
    await guest.preload('/');
    return guest;
  };
  return { ...real, mount };
});

vi.mock('../../storage/stores.js', async (original) => {
  const real = await original<typeof import('../../storage/stores.js')>();
  const open: typeof real.open = async (...args) => guestOf(await real.open(...args));
  const twoTabs: typeof real.twoTabs = async (options) => {
    const { store, a, b } = await real.twoTabs(options);
    return { store, a: await guestOf(a), b: await guestOf(b) };
  };
  return { ...real, open, twoTabs };
});
