// What a function that `programs.ts` runs is given.
import { existsSync, writeSync } from 'node:fs';
import { parentPort } from 'node:worker_threads';
import { sqliteStorage } from '../../../src/extensions/sqlite/index.js';
import { mount, type MountOptions } from '../../../src/index.js';

export * as nodeFs from 'node:fs';
export { connect } from '../../../src/extensions/sqlite/node-sqlite.js';
export { hash, noise, outcome } from '../../storage/helpers.js';

export const mountAt = (path: string, options?: MountOptions) =>
  mount('app', { storage: sqliteStorage(path), ...options });

export function say(value: unknown) {
  const line = JSON.stringify([value]);
  if (parentPort) parentPort.postMessage(line);
  else writeSync(1, `${line}\n`);
}

/** Blocks the thread until the test resumes it. */
export function stall() {
  while (!existsSync(`${process.argv[1]}.resume`)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
}

export const stayAlive = () => setInterval(() => undefined, 1000);
