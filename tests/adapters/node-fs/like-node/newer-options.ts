import { once } from 'node:events';
import realFs from 'node:fs';
import { promisify } from 'node:util';
import type { NodeFs } from 'qvfs/fs';
import { expect, onTestFinished, test, type TestContext } from 'vitest';
import { createScene, fails, throws, type SetUp } from './scene.js';

/** The options that came with Node 24. */
export function testNewerOptions(setUp: SetUp) {
  async function createSceneFrom(version: string, { skip }: TestContext) {
    const scene = await createScene(setUp);
    const isTooOld = process.versions.node.localeCompare(version, 'en', { numeric: true }) < 0;
    skip(scene.fs === realFs && isTooOld, `Node has this from version ${version}`);
    return { ...scene, fs: scene.fs as unknown as NodeFs };
  }

  test('stat can give undefined in every form, and be aborted; statfs has frsize', async (context) => {
    const { fs, at } = await createSceneFrom('24.16', context);
    const quietly = { throwIfNoEntry: false } as const;
    expect(await fs.promises.stat(at('none'), quietly)).toBeUndefined();
    expect(await promisify(fs.stat)(at('file/below'), quietly)).toBeUndefined();
    await fails(fs.promises.lstat(at('none'), quietly), 'ENOENT');
    await fails(promisify(fs.stat)(at('file'), { signal: AbortSignal.abort() }), 'ABORT_ERR');
    expect(fs.statfsSync(at('.')).frsize).toBeGreaterThan(0);
  });

  test('readFile fills a buffer that it is given, or asks for one', async (context) => {
    const { fs, at } = await createSceneFrom('24.19', context);
    const buffer = Buffer.alloc(12, '.');
    const contents = fs.readFileSync(at('file'), { buffer: buffer.subarray(1) });
    expect([String(contents), String(buffer)]).toEqual(['0123456789', '.0123456789.']);
    const sized = await fs.promises.readFile(at('dir/inner'), { buffer: (size) => buffer.subarray(0, size) });
    expect([sized.buffer === buffer.buffer, String(buffer)]).toEqual([true, 'inner456789.']);
    await fails(fs.promises.readFile(at('file'), { buffer: Buffer.alloc(9) }), 'ERR_INVALID_ARG_VALUE');
    throws(() => fs.readFileSync(at('file'), { buffer: 'text' as never }), 'ERR_INVALID_ARG_TYPE');
  });

  test.for([
    ['**/deep', 'dir/sub/deep way-in/sub/deep'],
    ['*/inner', 'dir/inner way-in/inner'],
    ['dir/**', 'dir dir/inner dir/sub dir/sub/deep dir/sub/up'],
  ])(
    'glob of %j with followSymlinks enters links, but no folder twice on one path',
    async ([pattern, found], context) => {
      const { fs, at, root } = await createSceneFrom('24.16', context);
      fs.symlinkSync('dir', at('way-in'));
      fs.symlinkSync('..', at('dir/sub/up'));
      expect(fs.globSync(pattern!, { cwd: root, followSymlinks: true }).sort().join(' ')).toBe(found);
      throws(() => fs.globSync('*', { followSymlinks: 1 as never }), 'ERR_INVALID_ARG_TYPE');
    },
  );

  test.for([
    ['a pattern', '*.{log,tmp}'],
    ['a list', [/\.log$/, (name: string) => name.endsWith('.tmp')]],
  ] as const)('watch ignores what %s names', async ([, ignore], context) => {
    const { fs, at, root } = await createSceneFrom('24.16', context);
    const heard = new Set<string>();
    const watcher = fs.watch(root, { ignore }, (_, name) => heard.add(name));
    onTestFinished(() => watcher.close());
    for (const name of ['a.log', 'a.tmp', 'a.ts']) await fs.promises.writeFile(at(name), '');
    while (!heard.has('a.ts')) await once(watcher, 'change');
    expect([...heard]).toEqual(['a.ts']);
  });

  test('a recursive watch ignores names at any depth, and all in an ignored folder', async (context) => {
    const { fs, at, root } = await createSceneFrom('24.16', context);
    const heard = new Set<string>();
    const watcher = fs.watch(root, { recursive: true, ignore: ['sub', '*.log'] }, (_, name) => heard.add(name));
    onTestFinished(() => watcher.close());
    for (const name of ['dir/sub/new', 'dir/a.log', 'dir/new']) await fs.promises.writeFile(at(name), '');
    while (!heard.has('dir/new')) await once(watcher, 'change');
    expect([...heard]).toEqual(['dir/new']);
  });

  test('watch refuses a bad rule, and can excuse a missing path', async (context) => {
    const { fs, at, root } = await createSceneFrom('24.16', context);
    throws(() => fs.watch(root, { ignore: [5 as never] }), 'ERR_INVALID_ARG_TYPE');
    throws(() => fs.watch(root, { ignore: '' }), 'ERR_INVALID_ARG_VALUE');
    expect(() => fs.watch(at('none'), { throwIfNoEntry: false }).close()).not.toThrow();
  });

  test('the iterator of watch fails if more than maxQueue changes wait', async (context) => {
    const { fs, at, root } = await createSceneFrom('24.16', context);
    await fails(fs.promises.watch(root, { overflow: 'drop' as never }).next(), 'ERR_INVALID_ARG_VALUE');
    const changes = fs.promises.watch(root, { maxQueue: 2, overflow: 'error' });
    const first = changes.next();
    await fs.promises.mkdir(at('first'));
    await first;
    const heard = new Set<string>();
    const witness = fs.watch(root, (_, name) => heard.add(name));
    onTestFinished(() => witness.close());
    for (const name of 'abcd') await fs.promises.mkdir(at(name));
    while (!heard.has('d')) await once(witness, 'change');
    await fails(changes.next(), 'ERR_FS_WATCH_QUEUE_OVERFLOW');
  });

  test("a handle's web stream fills the reader's buffer, and its lines can be aborted", async (context) => {
    const { fs, at } = await createSceneFrom('24.16', context);
    await using handle = await fs.promises.open(at('file'));
    const reader = handle.readableWebStream().getReader({ mode: 'byob' });
    expect(String(Buffer.from((await reader.read(new Uint8Array(4))).value!))).toBe('0123');
    await reader.cancel();

    const stop = new AbortController();
    const line = (await fs.promises.open(at('file'))).readLines({ signal: stop.signal })[Symbol.asyncIterator]().next();
    stop.abort();
    await fails(line, 'ABORT_ERR');
  });
}
