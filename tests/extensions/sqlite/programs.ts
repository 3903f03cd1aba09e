// Runs a function as a program of its own, in a process or a worker thread.
import { spawn } from 'node:child_process';
import { on, once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { buildSync } from 'esbuild';
import { afterAll, onTestFinished } from 'vitest';
import type * as Tools from './program-tools.js';

/** It is passed on as text, so it can use only its arguments. */
type Main = (tools: typeof Tools, ...args: never[]) => unknown;

const folder = mkdtempSync(join(tmpdir(), 'qvfs-programs-'));
afterAll(() => rmSync(folder, { recursive: true }));

const tools = fileURLToPath(new URL('./program-tools.ts', import.meta.url));
buildSync({ entryPoints: [tools], outfile: join(folder, 'tools.mjs'), bundle: true, format: 'esm', platform: 'node' });

let count = 0;

function scriptFor(main: Main, args: unknown[]) {
  const script = join(folder, `${++count}.mjs`);
  writeFileSync(script, `import * as tools from './tools.mjs';\nawait (${main})(tools, ...${JSON.stringify(args)});`);
  return script;
}

/** `next` gives what the program said next, or undefined once it has ended. */
function handleFor(script: string, lines: AsyncIterator<string[]>, ended: Promise<unknown[]>, stop: () => unknown) {
  const exitCode = ended.then(([code]) => code);
  const kill = async () => void (await Promise.all([stop(), exitCode]));
  onTestFinished(kill);
  const next = async () => JSON.parse((await lines.next()).value?.[0] ?? '[]')[0];
  return { exitCode, kill, next, resume: () => writeFileSync(`${script}.resume`, '') };
}

/** `launcher` is a command that runs the rest of its arguments. */
export function launch(launcher: string[], main: Main, ...args: unknown[]) {
  const script = scriptFor(main, args);
  const [command, ...rest] = [...launcher, process.execPath, '--no-warnings', script];
  const child = spawn(command!, rest, { stdio: ['ignore', 'pipe', 'inherit'] });
  const lines = on(createInterface(child.stdout), 'line', { close: ['close'] });
  return handleFor(script, lines, once(child, 'close'), () => child.kill('SIGKILL'));
}

export const inProcess = (main: Main, ...args: unknown[]) => launch([], main, ...args);

export function inThread(main: Main, ...args: unknown[]) {
  const script = scriptFor(main, args);
  const worker = new Worker(script, { execArgv: ['--no-warnings'] });
  return handleFor(script, on(worker, 'message', { close: ['exit'] }), once(worker, 'exit'), () => worker.terminate());
}
