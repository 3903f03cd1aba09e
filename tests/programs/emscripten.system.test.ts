import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type FileSystem, mount } from 'qvfs';
import { mountInEmscripten } from 'qvfs/emscripten';
import { expect, onTestFinished, test } from 'vitest';
import { PYODIDES } from './pyodide.js';

const CALLS = readFileSync(new URL('./file-calls.py', import.meta.url), 'utf8');
const FIRST_SEED = Number(process.env.QVFS_SEED ?? 0);
const RUN = `outcomes_as_json(range(${FIRST_SEED}, ${FIRST_SEED + (process.env.QVFS_LONG ? 300 : 30)}))`;

function onLinux(calls: string): Record<string, unknown> {
  const cwd = mkdtempSync(join(tmpdir(), 'qvfs-calls-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const input = `${calls}\nos.umask(0o022)\nprint(${RUN})`;
  return JSON.parse(execFileSync('python3', ['-'], { cwd, input, encoding: 'utf8', maxBuffer: Infinity }));
}

/** MEMFS has no umask. */
const withUmask = (json: string) => json.replaceAll('-rw-rw-rw-', '-rw-r--r--').replaceAll('drwxrwxrwx', 'drwxr-xr-x');

/** Makes the changes of `change_from_outside` through the file system itself. */
function editorOf(fs: FileSystem, folder: () => string) {
  return (change: string, name: string, argument: string & number) => {
    const path = `${folder()}/${name}`;
    if (change === 'save' || change === 'append') fs.writeFileSync(path, argument, { append: change === 'append' });
    else if (change === 'remove') fs.unlink(path);
    else if (change === 'rename') fs.rename(path, `${folder()}/${argument}`);
    else if (change === 'truncate') fs.truncate(path, argument);
    else fs.mkdir(path);
  };
}

test.each(PYODIDES)(
  'with another writer in between, Python gets the same answers in Emscripten $emscripten as on Linux and MEMFS',
  async ({ emscripten, load }) => {
    const calls = `${CALLS}\nfor_emscripten_3 = ${emscripten} == 3`;
    const pyodide = await load();
    const runIn = (folder: string): string => pyodide.runPython(`os.chdir('${folder}'); ${RUN}`);
    pyodide.runPython(calls);
    // The MEMFS of Emscripten 3 loses track of a name that a rename replaces, and can then crash.
    const inMemfs = emscripten === 3 ? undefined : JSON.parse(withUmask(runIn('/tmp')));

    const fs = await mount('program', { storage: 'memory' });
    mountInEmscripten(pyodide.FS, fs, '/work');
    pyodide.globals.set(
      'change_from_outside',
      editorOf(fs, () => pyodide.FS.cwd().slice('/work'.length)),
    );
    const answers = JSON.parse(runIn('/work'));

    for (const [name, expected] of Object.entries(onLinux(calls))) {
      expect.soft(answers[name], name).toEqual(expected);
      // MEMFS writes all of a mapping back, over what others have written.
      if (inMemfs && /^seed \d+$/.test(name)) expect.soft(answers[name], `${name}, in MEMFS`).toEqual(inMemfs[name]);
    }
    await fs.flush();
    expect(await fs.check()).toEqual([]);
  },
);
