import { FileSystem, type SandboxOptions } from 'qvfs';
import { connectFileSystem, shareFileSystem } from 'qvfs/port';
import { onTestFinished, vi } from 'vitest';
import { nextTask } from '../../../src/common/pacing.js';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import type { VolumeOptions } from '../../../src/storage/volume.js';
import { gated, open } from '../../storage/stores.js';

export const JAIL = '/outer-name/jail';
export const SECRET = 'a neighbour keeps this';

/** Longer than any test, unless that moves the timers on. */
export const TIMEOUT = 3_600_000;

export interface Envelope {
  qvfs: number;
  text: string;
  bytes?: ArrayBuffer;
}

/** A host with neighbours around an empty jail. `storage.before` runs ahead of every call of its store. */
export async function newHost(options: Partial<VolumeOptions> = {}) {
  const store = new MemoryStore();
  const storage = { before: (_method: string): unknown => undefined };
  const connection = gated(store, async (method, perform) => (await storage.before(method), perform()));
  const host = await open(connection, options);
  for (const folder of [JAIL, `${JAIL}-2`]) host.mkdir(folder, { recursive: true });
  for (const folder of ['', '/outer-name', `${JAIL}-2`]) host.writeFileSync(`${folder}/hidden-name`, SECRET);
  await host.flush();
  return { host, store, storage };
}

/** Two ports with a wire between them that keeps what passes, and can be cut without either end hearing of it. */
export function tappedChannel() {
  const [near, far] = [new MessageChannel(), new MessageChannel()];
  const wire = { toGuest: [] as Envelope[], toHost: [] as Envelope[], isCut: false };
  near.port2.onmessage = ({ data }) => wire.isCut || (wire.toGuest.push(data), far.port1.postMessage(data));
  far.port1.onmessage = ({ data }) => wire.isCut || (wire.toHost.push(data), near.port2.postMessage(data));
  const close = () => [near.port2, far.port1].forEach((port) => port.close());
  return { hostPort: near.port1, guestPort: far.port2, wire, close };
}

export async function connect(shared: FileSystem, connectGuest = connectFileSystem) {
  const { hostPort, guestPort, wire, close } = tappedChannel();
  onTestFinished(close);
  const share = shareFileSystem(shared, hostPort, { timeout: TIMEOUT });
  return { share, wire, guest: await connectGuest(guestPort, { timeout: TIMEOUT }) };
}

export async function newPair(options: SandboxOptions = {}, furnish?: (jail: FileSystem) => unknown) {
  const parts = await newHost();
  const jail = parts.host.sandbox(JAIL);
  await furnish?.(jail);
  await jail.flush();
  const shared = parts.host.sandbox(JAIL, options);
  return { ...parts, jail, shared, ...(await connect(shared)) };
}

export async function until(isSo: () => unknown) {
  while (!(await isSo())) await nextTask();
}

/** Until the test ends, `performance.now` moves on by `step` milliseconds whenever it is read, and else stands still. */
export function setClock(step: number) {
  const clock = { now: 0, step };
  vi.stubGlobal('performance', { now: () => (clock.now += clock.step) });
  onTestFinished(() => void vi.unstubAllGlobals());
  return clock;
}

/** Until the test ends, the timers of both sides' timeouts move only when it says so. */
export function stopTimeouts() {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
}

export const bytesIn = (envelopes: Envelope[]) =>
  envelopes.reduce((sum, { bytes }) => sum + (bytes?.byteLength ?? 0), 0);

export const carries = (envelopes: Envelope[], word: string) =>
  envelopes.some(({ text, bytes }) => text.includes(word) || (bytes && Buffer.from(bytes).includes(word)));

/** Every entry with all that `lstat` says, except what lies at `skipped`. */
export function survey(fs: FileSystem, skipped?: string, folder = ''): [string, object][] {
  return fs
    .list(`${folder}/`)
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap(({ name, type }): [string, object][] => {
      const path = `${folder}/${name}`;
      if (path === skipped) return [];
      return [[path, fs.lstat(path)], ...(type === 'directory' ? survey(fs, skipped, path) : [])];
    });
}

/** What follows the host's rows on behalf of others. */
export const observersOf = (fs: FileSystem) => FileSystem.viewOf(fs).backend.editor.observers.size;
