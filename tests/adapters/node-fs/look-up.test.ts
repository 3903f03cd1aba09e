import { expect, test } from 'vitest';
import { createNodeFs } from '../../../src/adapters/node-fs/index.js';
import { memory } from '../../core/helpers.js';
import { outcome } from '../../storage/helpers.js';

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
