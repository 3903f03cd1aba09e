import { exportZip, importZip } from '../../../src/adapters/zip/index.js';
import { hash, noise, outcome } from '../helpers.js';
import { mounted } from './tabs.page.js';

export * from './faults.page.js';

const SLOTS = 8;
const contentsOf = (step: number) => noise(step % 7 ? 500 + (step % 900) : 150_000, step);

/** Step n replaces a slot and notes n beside it as one change, and makes a file named n. */
export function writeUntilKilled(next: number) {
  const fs = mounted();
  void (async () => {
    for (let step = next; step < next + 100_000; step++) {
      const replaced = fs.atomic(() => {
        fs.writeFileSync(`/tmp/${step % SLOTS}`, contentsOf(step));
        fs.writeFileSync('/step', String(step));
      });
      await Promise.all([replaced, fs.writeFile(`/home/${step}`, String(step))]);
      console.log(`acknowledged ${step}`);
    }
  })();
}

/** The last step that was stored, and whatever does not fit with it. */
export async function inspect() {
  const fs = mounted();
  const last = fs.exists('/step') ? Number(await fs.readText('/step')) : 0;
  const wrong: unknown[] = await fs.check();
  for (let step = last; step > Math.max(last - SLOTS, 0); step--) {
    if (hash(await fs.readFile(`/tmp/${step % SLOTS}`)) !== hash(contentsOf(step))) wrong.push(`slot of ${step}`);
  }
  for (let step = 1; step <= last + 1; step++)
    if (fs.exists(`/home/${step}`) !== step <= last) wrong.push(`name ${step}`);
  return { last, wrong };
}

/** Writes ever smaller files until not even a tiny one fits. Returns the codes that the failures had. */
export async function fillUp() {
  const fs = mounted();
  const codes = new Set<string>();
  fs.mkdir('/fill', { recursive: true });
  await fs.flush();
  for (let size = 1 << 20, index = 0; size >= 16 && index < 5000; index++) {
    const code = await outcome(fs.writeFile(`/fill/${index}`, noise(size, index)));
    if (code === 'ok') continue;
    codes.add(code);
    size /= 4;
  }
  return [...codes];
}

export function writeWithoutWaiting(path: string) {
  void mounted().writeFile(path, 'x');
}

export const backUp = async () => new Uint8Array(await new Response(exportZip(mounted(), '/home')).arrayBuffer());
export const restore = async (zip: Uint8Array) => void (await importZip(mounted(), zip, '/home'));

let restored = false;
addEventListener('pageshow', ({ persisted }) => (restored = persisted));
export const cameFromCache = () => restored;

/** A lock that one tab holds, so that another's requests wait for as long as a test needs. */
const GATE = 'gate';
let releaseGate: () => void;

export const closeGate = () =>
  new Promise<void>((held) => {
    void navigator.locks.request(GATE, () => {
      held();
      return new Promise<void>((resolve) => (releaseGate = resolve));
    });
  });
export const openGate = () => releaseGate();
export const isAnyoneAtGate = async () => (await navigator.locks.query()).pending!.some(({ name }) => name === GATE);

/** Until the page is left. */
export function askForLocksAtGate() {
  const { locks } = navigator;
  const request = (_: string, options: LockOptions, hold: () => unknown) =>
    LockManager.prototype.request.call(locks, GATE, options, hold);
  Object.assign(locks, { request });
  addEventListener('pagehide', () => Reflect.deleteProperty(locks, 'request'));
}

export async function countTabsWithLocks(fileSystem: string) {
  const { held = [] } = await navigator.locks.query();
  return new Set(held.filter(({ name }) => name!.includes(`"${fileSystem}"`)).map(({ clientId }) => clientId)).size;
}
