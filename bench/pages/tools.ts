/** What a step measured, by name. Times are in milliseconds. */
export type Figures = Record<string, number>;

/** What every page exports as `run`. A step that a page does not have measures nothing. */
export type Runner = (step: string) => Promise<Figures>;

export function runnerOf(steps: Record<string, () => Promise<Figures>>): Runner {
  return async (step) => (await steps[step]?.()) ?? {};
}

export const KIB = 1024;
export const MIB = 1024 * KIB;

/** A number from the page's address. */
export const setting = (name: string): number => Number(new URLSearchParams(location.search).get(name));
export const sized = (size: number): number => Math.ceil(size / setting('shrink'));

export const range = (length: number): number[] => Array.from({ length }, (_, index) => index);

/** Bytes that do not compress and that the same seed gives again, so that a later browser can check them. */
export function randomBytes(length: number, seed: number): Uint8Array<ArrayBuffer> {
  const words = new Int32Array(Math.ceil(length / 4));
  let state = Math.imul(seed + 1, 0x9e3779b1);
  for (let index = 0; index < words.length; index++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    words[index] = state;
  }
  return new Uint8Array(words.buffer, 0, length);
}

/** `count` numbers below `limit`, far apart and in no useful order. The stride is prime, so none repeats. */
export const scattered = (count: number, limit: number): number[] =>
  range(Math.min(count, limit)).map((index) => ((index + 1) * 611_953) % limit);

export function expectEqual(actual: unknown, expected: unknown, what: string): void {
  if (actual !== expected) throw new Error(`Wrong ${what}: ${actual} instead of ${expected}`);
}

export function expectBytes(actual: Uint8Array, expected: Uint8Array, what: string): void {
  expectEqual(actual.length, expected.length, `length of ${what}`);
  for (let index = 0; index < expected.length; index++) {
    if (actual[index] !== expected[index]) throw new Error(`Wrong byte at ${index} of ${what}`);
  }
}

export async function timed<T>(work: () => T | Promise<T>): Promise<[milliseconds: number, result: T]> {
  const start = performance.now();
  const result = await work();
  return [performance.now() - start, result];
}

export function batchesOf<T>(items: T[], size: number): T[][] {
  return range(Math.ceil(items.length / size)).map((index) => items.slice(index * size, (index + 1) * size));
}

/** Starts `size` calls together, and waits for them all before the next. */
export async function inBatches<T, R>(items: T[], size: number, work: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  for (const batch of batchesOf(items, size)) results.push(...(await Promise.all(batch.map(work))));
  return results;
}

export async function oneByOne<T, R>(items: T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  for (const item of items) results.push(await work(item));
  return results;
}
