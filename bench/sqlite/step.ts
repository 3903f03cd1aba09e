// Runs one step of the project workload in this process, and prints its figures.
import { execFileSync } from 'node:child_process';
import { mkdir, readFile, unlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { createNodeFs } from '../../src/adapters/node-fs/index.js';
import { sqliteStorage } from '../../src/extensions/sqlite/index.js';
import { mount } from '../../src/index.js';
import { type Figures, timed } from '../pages/tools.js';
import type { System } from '../project/pages/steps.js';

const [system = '', folder = '', step = '', search = ''] = process.argv.slice(2);
// The workload takes its settings from a page's address.
Object.assign(globalThis, { location: { search } });
const { stepsFor, systemOver } = await import('../project/pages/steps.js');

const figures: Figures = {};

async function openQvfs(): Promise<System> {
  const [time, fs] = await timed(() => mount('project', { storage: sqliteStorage(join(folder, 'project.db')) }));
  if (step === 'readInOrder') figures.mount = time;
  return systemOver(createNodeFs(fs).promises);
}

async function openPlain(): Promise<System> {
  const plain = systemOver({
    mkdir: (path) => mkdir(folder + path),
    writeFile: (path, data) => writeFile(folder + path, data),
    readFile: (path) => readFile(folder + path),
    unlink: (path) => unlink(folder + path),
  });
  return system === 'synced' ? { ...plain, flush: async () => execFileSync('sync', ['-f', folder]) } : plain;
}

const measured = await stepsFor(system === 'qvfs' ? openQvfs : openPlain)(step);
console.log(JSON.stringify({ ...figures, ...measured }));
