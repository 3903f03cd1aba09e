import type { NodeFs } from 'qvfs/fs';
import { expect, test, type TestContext } from 'vitest';
import { createScene, throws, type SetUp } from './scene.js';

const MATCHES: [pattern: string | string[], found: string][] = [
  ['*', 'dir file link way-in'],
  ['*/', 'dir'],
  ['.*', '.hidden'],
  ['**', '. dir dir/inner dir/sub dir/sub/deep file link way-in'],
  ['dir/**', 'dir dir/inner dir/sub dir/sub/deep'],
  ['**/deep', 'dir/sub/deep'],
  ['*/inner', 'dir/inner'],
  ['way-in/*', 'way-in/inner way-in/sub'],
  ['./dir/sub/../i*', 'dir/inner'],
  ['{file,none,l?nk}', 'file link'],
  ['[d-f]i+(r|le)', 'dir file'],
  [['file', 'f*'], 'file'],
  ['file/*', ''],
];

export function testGlob(setUp: SetUp) {
  async function createGlobScene({ skip }: TestContext) {
    const scene = await createScene(setUp);
    const fs = scene.fs as unknown as NodeFs;
    skip(!fs.globSync, 'Node has glob from version 22');
    fs.writeFileSync(scene.at('.hidden'), '');
    fs.symlinkSync('dir', scene.at('way-in'));
    return { fs, cwd: scene.root };
  }

  test.for(MATCHES)('%j', async ([pattern, found], context) => {
    const { fs, cwd } = await createGlobScene(context);
    expect(fs.globSync(pattern, { cwd }).sort().join(' ')).toBe(found);
  });

  test('the callback and the iterator, with absolute patterns and with types', async (context) => {
    const { fs, cwd } = await createGlobScene(context);
    const paths = await new Promise((resolve) => fs.glob(`${cwd}/f*`, (_: unknown, found: string[]) => resolve(found)));
    expect(paths).toEqual([`${cwd}/file`]);
    const entries = [];
    for await (const entry of fs.promises.glob('dir/s*', { cwd, withFileTypes: true })) entries.push(entry);
    expect(entries.map((it) => [it.parentPath, it.name, it.isDirectory()])).toEqual([[`${cwd}/dir`, 'sub', true]]);
  });

  test('exclude leaves out a folder with all that is in it', async (context) => {
    const { fs, cwd } = await createGlobScene(context);
    for (const exclude of [['**/sub'], (path: string) => path.endsWith('sub')]) {
      expect(fs.globSync('dir/**', { cwd, exclude }).sort()).toEqual(['dir', 'dir/inner']);
    }
    throws(() => fs.globSync('*', { exclude: 'sub' as never }), 'ERR_INVALID_ARG_TYPE');
  });
}
