import { FsError } from 'qvfs';
import { expect, test } from 'vitest';
import { createNodeFs } from '../../../src/adapters/node-fs/index.js';
import { memory } from '../../core/helpers.js';

async function outcome(action: () => unknown): Promise<string> {
  try {
    await action();
    return 'ok';
  } catch (error) {
    if (error instanceof FsError) return error.code;
    throw error;
  }
}

test('every way to miss a file gives the code that the core gives', async () => {
  const fs = await memory();
  const { promises, statSync } = createNodeFs(fs);
  fs.writeFileSync('/file', '');
  fs.mkdir('/closed', { mode: 0o600 });
  fs.symlink('nowhere', '/dangling');
  fs.symlink('loop', '/loop');
  fs.symlink('/tmp', '/link');
  const folders = ['', '/', '/tmp/', '/none/', '/file/', '/closed/', '/dangling/', '/loop/', '/link/'];
  const long = ['€'.repeat(85), '€'.repeat(86), `${'./'.repeat(2040)}${'x'.repeat(40)}`];
  const names = ['', '.', '..', 'none', 'none/', 'file', 'file/', 'dangling', 'loop', ...long];
  const codes = new Set<string>();
  for (const path of folders.flatMap((folder) => names.map((name) => folder + name))) {
    for (const call of ['stat', 'lstat', 'readFile'] as const) {
      expect(await outcome(() => promises[call](path)), `${call} ${path}`).toBe(await outcome(() => fs[call](path)));
    }
    const code = await outcome(() => fs.stat(path));
    const quiet = await outcome(() => statSync(path, { throwIfNoEntry: false }));
    expect(quiet, path).toBe(code === 'ENOENT' || code === 'ENOTDIR' ? 'ok' : code);
    codes.add(code);
  }
  expect([...codes].sort()).toEqual(['EACCES', 'ELOOP', 'ENAMETOOLONG', 'ENOENT', 'ENOTDIR', 'ok']);
});

test.each(['none/a', ':/none/a'])("a miss of %s has Node's words, without the core's advice", async (path) => {
  const { writeFileSync } = createNodeFs(await memory());
  const message = `ENOENT: no such file or directory, open '${path}'`;
  expect(() => writeFileSync(path, '')).toThrow(expect.objectContaining({ message }));
});
