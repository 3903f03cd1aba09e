import { type FileSystem, mount, type MountOptions, type WatchEvent } from '../../../src/index.js';
import { dump, hash, noise, outcome } from '../helpers.js';

let fs: FileSystem;
let job: Promise<unknown>;
let stopped = false;
const events: WatchEvent[] = [];

/** `isolated` drops every message and takes the locks away; `'refused'` leaves locks that reject, `'mute'` real ones. */
export async function open(name: string, options: MountOptions & { isolated?: boolean | 'refused' | 'mute' } = {}) {
  if (options.isolated) BroadcastChannel.prototype.postMessage = () => {};
  if (options.isolated && options.isolated !== 'mute') {
    const refuse = () => Promise.reject(new DOMException('no lock manager', 'SecurityError'));
    const value = options.isolated === 'refused' ? { request: refuse, query: refuse } : undefined;
    Object.defineProperty(navigator, 'locks', { value, configurable: true });
  }
  fs = await mount(name, options);
  return fs.isNew;
}

export const mounted = () => fs;
export const write = (path: string, text: string) => outcome(fs.writeFile(path, text));
export const writeNoise = (path: string, size: number) => outcome(fs.writeFile(path, noise(size, size)));
export const hasNoise = async (path: string, size: number) => hash(await fs.readFile(path)) === hash(noise(size, size));
export const read = (path: string) => fs.readText(path);
export const remove = (path: string) => outcome(fs.atomic(() => fs.remove(path, { recursive: true })));
export const compact = () => fs.compact();
export const check = () => fs.check();
export const used = async () => (await fs.usage()).used;
export const exists = (path: string) => fs.exists(path);
export const count = (path: string) => fs.list(path).length;

export async function current() {
  await fs.flush();
  return dump(fs);
}

export function watch(path: string) {
  fs.watch(path, (batch) => events.push(...batch), { recursive: true });
}

export const watched = () => events.map(({ type, path }) => `${type} ${path}`);

const jobs = {
  async increment(times: number) {
    for (let done = 0; done < times; done++) {
      await fs.transaction(async (tx) => tx.writeFile('/count', String(Number(await tx.readText('/count')) + 1)));
    }
  },
  async create(times: number, tab: number) {
    for (let index = 0; index < times; index++) {
      if (index % 2) await fs.writeFile(`/tmp/${tab}-${index}`, `${tab}-${index}`);
      else fs.writeFileSync(`/tmp/${tab}-${index}`, `${tab}-${index}`);
    }
    await fs.flush();
  },
  async claim(times: number, tab: number) {
    const outcomes = [];
    for (let index = 0; index < times; index++) {
      outcomes.push(await outcome(fs.writeFile(`/home/${index}`, String(tab), { exclusive: true })));
    }
    return outcomes;
  },
  async writeNonstop(limit: number) {
    for (let index = 0; index < limit && !stopped; index++) await fs.writeFile('/busy', String(index));
    return stopped;
  },
  /** Every commit is large enough to replace the checkpoint. */
  async checkpointNonstop(files: number) {
    for (let round = 0; ; round++) {
      await fs.atomic(() => {
        for (let index = 0; index < files; index++) fs.writeFileSync(`/tmp/${index}`, String(round));
      });
    }
  },
  async streamForever() {
    await fs
      .createWriteStream('/never')
      .getWriter()
      .write(noise(13 << 20, 1));
    await fs.flush();
  },
};

/** Starts a job without waiting for it, since some drivers can wait on only one tab at a time. */
export function start(name: keyof typeof jobs, times = 0, tab = 0, at = 0) {
  job = new Promise((resolve) => setTimeout(resolve, Math.max(at - Date.now(), 0))).then(() => jobs[name](times, tab));
}

export const result = () => job;
export const stop = () => void (stopped = true);

let held: ReturnType<FileSystem['open']>;

export async function hold(path: string) {
  held = fs.open(path);
  while (!(await navigator.locks.query()).held?.length) await new Promise((resolve) => setTimeout(resolve, 5));
}

export const heldIsNoise = async (size: number) => hash(await held.read()) === hash(noise(size, size));

export async function writeMany(total: number) {
  for (let folder = 0; folder < 100; folder++) fs.mkdir(`/many/${folder}`, { recursive: true });
  const write = (index: number) => fs.writeFile(`/many/${index % 100}/${index}`, noise(index % 3000, index));
  await Promise.all(Array.from({ length: total }, (_, index) => write(index)));
}

export async function countEqual(total: number) {
  const equal = async (index: number) =>
    hash(await fs.readFile(`/many/${index % 100}/${index}`)) === hash(noise(index % 3000, index));
  return (await Promise.all(Array.from({ length: total }, (_, index) => equal(index)))).filter(Boolean).length;
}

/** Streams `mebibytes` in and out again, and tells whether they came back the same. */
export async function roundTrip(mebibytes: number) {
  let sent = 0;
  async function* source() {
    for (let index = 0; index < mebibytes; index++) {
      const chunk = noise(1 << 20, index);
      sent = hash(chunk, sent);
      yield chunk;
    }
  }
  await fs.writeFile('/large', source());
  const reader = (await mount(fs.name)).createReadStream('/large').getReader();
  let received = 0;
  for (let chunk; !(chunk = await reader.read()).done;) received = hash(chunk.value, received);
  return [fs.stat('/large').size >> 20, sent === received];
}

export async function writeFromWorkers(workers: number, times: number) {
  const run = (tab: number) =>
    new Promise((resolve, reject) => {
      const worker = new Worker('/worker.js', { type: 'module' });
      Object.assign(worker, { onmessage: resolve, onerror: reject });
      worker.postMessage([fs.name, times, tab]);
    });
  await Promise.all(Array.from({ length: workers }, (_, tab) => run(tab)));
  await fs.flush();
}
