import { execFile } from 'node:child_process';
import { cp, mkdtemp, readdir, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { TestProject } from 'vitest/node';
import { projectRoot } from '../../scripts/entries.js';

declare module 'vitest' {
  interface ProvidedContext {
    tarball: string;
    /** A project outside the checkout, with the tarball installed. */
    app: string;
  }
}

/** Runs a command as a user would, and gives its output. A failure carries all that it printed. */
export function run(cwd: string, command: string, ...args: string[]): Promise<string> {
  const env = { ...process.env, NODE_ENV: undefined };
  return new Promise((resolve, reject) => {
    execFile(command, args, { cwd, env }, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
    );
  });
}

/** Copies the sample app to `folder` and installs qvfs there from `source`. */
export async function createApp(folder: string, source: string): Promise<string> {
  await cp(new URL('./app', import.meta.url), folder, { recursive: true });
  await cp(join(projectRoot, 'tests/fixtures/package/icons.rcc'), join(folder, 'public/assets/icons.rcc'));
  await writeFile(join(folder, 'package.json'), JSON.stringify({ private: true, type: 'module' }));
  await run(folder, 'npm', 'install', '--prefer-offline', source, 'vite@8', 'typescript@5', '@types/node@20');
  return folder;
}

/** The last commit, which is what a git install gets. */
export const gitUrl = `git+${pathToFileURL(projectRoot.slice(0, -1))}`;

/** Vitest's global set-up: packs the checkout and installs it once for all package tests. */
export async function setup(project: TestProject): Promise<() => Promise<void>> {
  const folder = await mkdtemp(join(tmpdir(), 'qvfs-package-'));
  await run(projectRoot, 'npm', 'pack', '--pack-destination', folder);
  const tarball = join(folder, (await readdir(folder))[0]!);
  project.provide('tarball', tarball);
  project.provide('app', await createApp(join(folder, 'app'), tarball));
  return () => rm(folder, { recursive: true, force: true });
}
