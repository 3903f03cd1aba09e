import { exportZip, importZip } from 'qvfs/zip';
import { expect, test } from 'vitest';
import { describeTree, makeZip, newFs, textsIn } from './archives.js';
import { ODD_ARCHIVES, ODDER_ARCHIVES } from './odd-archives.js';

test.for([...ODD_ARCHIVES, ...ODDER_ARCHIVES])('an archive with %s', async ([, zip, tree, warning]) => {
  for (const source of [zip, new Blob([Uint8Array.from(zip)])]) {
    const fs = await newFs();
    const warnings: string[] = [];
    await importZip(fs, source, '/out', { onWarning: (message) => warnings.push(message) });
    expect(textsIn(await describeTree(fs, '/out'))).toEqual(tree);
    expect(warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
  }
});

test('whatever its modes, an imported tree can be read, exported, replaced and removed', async () => {
  const modes = [0, 0o044, 0o100, 0o200, 0o311, 0o444, 0o555, 0o644];
  const zip = makeZip(
    modes.flatMap((mode) => [
      { name: `${mode}/`, mode: 0o40000 | mode },
      { name: `${mode}/file`, data: 'x', mode: 0o100000 | mode },
    ]),
  );
  const fs = await newFs();
  fs.mkdir('/out/0', { recursive: true });
  fs.writeFileSync('/out/0/file', 'old', { mode: 0o200 });
  const warnings: string[] = [];
  await importZip(fs, zip, '/out', { onWarning: (message) => warnings.push(message) });
  expect(warnings).toEqual([expect.stringContaining('lock the owner out')]);
  for (const mode of modes) expect(await fs.readText(`/out/${mode}/file`)).toBe('x');
  expect([fs.stat(`/out/${0o444}/file`).mode, fs.stat(`/out/${0o555}`).mode]).toEqual([0o444, 0o755]);

  expect(await importZip(fs, exportZip(fs, '/out'), '/out')).toMatchObject({ files: modes.length });
  fs.remove('/out', { recursive: true });
  expect(fs.exists('/out')).toBe(false);
});
