import type { View } from '../../core/views/view.js';
import { listenToPage, withPageStorage } from '../tabs/browser-peers.js';
import type { Volume } from '../volume.js';
import { Executor } from './executor.js';
import { Testator } from './testator.js';
import { willKeys, willPrefix } from './will-format.js';

/** In a page: stores the wills that earlier pages have left, and from then on writes and executes them as needed. */
export async function attendToWills(volume: Volume, view: View): Promise<void> {
  const storage = withPageStorage('localStorage', (storage) => storage);
  if (!storage) return;
  const testator = new Testator(volume, storage);
  const executor = new Executor(volume, storage, view);
  const onStorage = (event: Event): void => {
    const { key, newValue } = event as StorageEvent;
    if (newValue && key?.startsWith(willPrefix(volume.name))) void executor.executeAll();
  };
  volume.onQueueChanged = (): void => testator.queueChanged();
  volume.whenClosed.push(
    listenToPage('pagehide', () => testator.leave()),
    listenToPage('pageshow', () => testator.comeBack()),
    listenToPage('storage', onStorage),
  );
  await executor.executeAll();
}

export function removeWills(name: string): void {
  withPageStorage('localStorage', (storage) => willKeys(storage, name).forEach((key) => storage.removeItem(key)));
}
