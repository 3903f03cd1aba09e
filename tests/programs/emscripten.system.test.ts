import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { mount } from 'qvfs';
import { mountInEmscripten } from 'qvfs/emscripten';
import { expect, onTestFinished, test } from 'vitest';
import { PYODIDES } from './pyodide.js';

const CALLS = readFileSync(new URL('./file-calls.py', import.meta.url), 'utf8');

function onLinux(calls: string) {
  const cwd = mkdtempSync(join(tmpdir(), 'qvfs-calls-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const input = `${calls}\nos.umask(0o022)\nprint(outcomes_as_json())`;
  return JSON.parse(execFileSync('python3', ['-'], { cwd, input, encoding: 'utf8' }));
}

test.each(PYODIDES)(
  'Python gets the same answers in Emscripten $emscripten as on Linux',
  async ({ emscripten, load }) => {
    const fs = await mount('program', { storage: 'memory' });
    const pyodide = await load();
    mountInEmscripten(pyodide.FS, fs, '/work');
    pyodide.FS.chdir('/work');

    const calls = `${CALLS}\nfor_emscripten_3 = ${emscripten} == 3`;
    const answers = JSON.parse(pyodide.runPython(`${calls}\noutcomes_as_json()`));
    for (const [name, expected] of Object.entries(onLinux(calls))) expect.soft(answers[name], name).toEqual(expected);
    await fs.flush();
    expect(await fs.check()).toEqual([]);
  },
);
