import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { Unzip, unzipSync } from 'fflate';
import type { FileSystem } from 'qvfs';
import { exportZip, importZip, type TransferProgress } from 'qvfs/zip';
import { describe, expect, test, vi } from 'vitest';
import { describeTree, exportBytes, newFs, pathsIn, textsIn } from './archives.js';

test('any tree survives a round trip: names, contents, modes, times, empty folders and links', async () => {
  const name = fc.oneof(
    fc.constantFrom('__proto__', 'constructor', 'toString', 'a\\b', 'C:', ' ', 'a\u0308', '\u00e4', '.git'),
    fc.string({ unit: 'grapheme', minLength: 1, maxLength: 6 }).filter((text) => !/[/\0]|^\.$|\.\./.test(text)),
  );
  const item = fc.record({
    name,
    parent: fc.nat(),
    kind: fc.constantFrom('file', 'folder', 'link'),
    contents: fc.uint8Array({ maxLength: 300 }),
    mode: fc.nat(0o777),
    mtime: fc.integer({ min: -1e12, max: 5e12 }),
  });
  const fs = await newFs();
  let run = 0;
  const property = fc.asyncProperty(fc.array(item), fc.constantFrom(0, 6), async (items, level) => {
    const root = `/from-${++run}`;
    const folders = [root];
    fs.mkdir(root);
    for (const { name, parent, kind, contents, mode, mtime } of items) {
      const path = `${folders[parent % folders.length]}/${name}`;
      if (fs.tryLstat(path)) continue;
      if (kind === 'link') fs.symlink(`${name}.target`, path);
      else if (kind === 'file') fs.writeFileSync(path, contents);
      else fs.mkdir(folders[folders.push(path) - 1]!);
      if (kind !== 'link') fs.chmod(path, mode | (kind === 'file' ? 0o400 : 0o700));
      fs.setTimes(path, { mtime }, { followLinks: false });
    }
    await importZip(fs, exportZip(fs, root, { level }), `${root}-copy`);
    expect(await describeTree(fs, `${root}-copy`)).toEqual(await describeTree(fs, root));
  });
  await fc.assert(property, { seed: 6, numRuns: 150 });
});

test('a folder that cannot be written to comes back with its contents, and can be removed', async () => {
  const fs = await newFs();
  fs.mkdir('/tmp/a/b', { recursive: true });
  fs.writeFileSync('/tmp/a/b/c', 'c');
  for (const path of ['/tmp/a/b/c', '/tmp/a/b', '/tmp/a']) fs.chmod(path, 0o500);
  await importZip(fs, exportZip(fs, '/tmp'), '/copy', { onWarning: () => {} });
  const widened = (await describeTree(fs, '/tmp')).map((row) => ({ ...row, mode: row.contents ? 0o500 : 0o700 }));
  expect(await describeTree(fs, '/copy')).toEqual(widened);
  fs.remove('/copy', { recursive: true });
});

test('names that a zip cannot hold are changed, with a warning, and never merge', async () => {
  const fs = await newFs();
  const long = 'x'.repeat(251);
  const odd = ['a\ud83c.txt', 'a\ud83d.txt', '..\\b', `${long}\ud83c`, `${long}\ud83d`];
  const fine = ['a_.txt', 'a\ufffd.txt', '.._b', 'c\\d', 'C\\d'];
  for (const [index, name] of [...odd, ...fine].entries()) fs.writeFileSync(`/tmp/${name}`, `${index}`);
  fs.mkdir('/tmp/\udc00');
  fs.writeFileSync('/tmp/\udc00/inner', 'inner');
  const warnings: string[] = [];
  await importZip(fs, exportZip(fs, '/tmp', { onWarning: (message) => warnings.push(message) }), '/copy');
  expect(textsIn(await describeTree(fs, '/copy'))).toEqual({
    'a_~3.txt': '0',
    'a_~4.txt': '1',
    '.._b~2': '2',
    [`${long}_`]: '3',
    [`${long}_~5`]: '4',
    ...Object.fromEntries(fine.map((name, index) => [name, `${odd.length + index}`])),
    _: null,
    '_/inner': 'inner',
  });
  expect(warnings).toEqual(Array(odd.length + 1).fill(expect.stringContaining('cannot hold the name')));
});

test.each([0, 6] as const)('at level %d, every stored entry states its size before its contents', async (level) => {
  const fs = await newFs();
  fs.mkdir('/tmp/folder');
  fs.symlink('folder', '/tmp/link');
  for (const size of [0, 10, 300_000]) fs.writeFileSync(`/tmp/${size}`, randomBytes(size));
  const zip = await exportBytes(fs, '/tmp', { level });
  const sizes: Record<string, number | undefined> = {};
  const reader = new Unzip(({ name, compression, size }) => void (sizes[name] = compression ? -1 : size));
  reader.push(zip, true);
  expect(sizes).toEqual({ 0: 0, 10: 10, 300000: level ? -1 : 300_000, 'folder/': 0, link: 6 });
});

describe('a tree from a sandbox', () => {
  /** Wraps `/top` in more folders, which takes no long path. */
  function deepen(box: FileSystem, name: string, times: number): void {
    for (let done = 0; done < times; done++) {
      box.mkdir('/next');
      box.rename('/top', `/next/${name}`);
      box.rename('/next', '/top');
    }
  }

  const textsOf = (zip: Uint8Array) =>
    Object.fromEntries(Object.entries(unzipSync(zip)).map(([path, bytes]) => [path, Buffer.from(bytes).toString()]));

  test('is exported whatever its modes and times, and comes back readable', async () => {
    const fs = await newFs();
    const box = fs.sandbox('/tmp');
    box.mkdir('/locked');
    box.writeFileSync('/locked/secret', 'inner');
    box.writeFileSync('/secret', 'outer');
    box.symlink('loop', '/locked/loop');
    box.setTimes('/secret', { mtime: 4e15 });
    box.setTimes('/locked', { mtime: -4e15 });
    for (const path of ['/locked/secret', '/locked', '/secret']) box.chmod(path, 0);
    expect(textsOf(await exportBytes(fs, '/tmp/secret'))).toEqual({ secret: 'outer' });
    box.chmod('/', 0);

    const whole = { 'locked/': '', 'locked/loop': 'loop', 'locked/secret': 'inner', secret: 'outer' };
    expect(textsOf(await exportBytes(fs, '/tmp'))).toEqual(whole);
    expect(textsOf(await exportBytes(fs, '/tmp/'))).toEqual(whole);
    expect(textsOf(await exportBytes(box, '/'))).toEqual(whole);
    expect(textsOf(await exportBytes(fs, '/'))).toHaveProperty(['tmp/locked/secret'], 'inner');
    await importZip(fs, exportZip(fs, '/tmp'), '/copy', { onWarning: () => {}, outsideLinks: 'keep' });
    expect(await fs.readText('/copy/locked/secret')).toBe('inner');
  });

  test('is exported when it is 5,000 folders deep, with every one of them locked', async () => {
    const fs = await newFs();
    const box = fs.sandbox('/tmp');
    box.mkdir('/top');
    box.writeFileSync('/top/leaf', 'leaf');
    for (let depth = 0; depth < 5000; depth++) {
      deepen(box, 'd', 1);
      box.chmod('/top/d', 0);
    }
    const zip = await exportBytes(fs, '/tmp', { onWarning: () => {} });
    const [leaf, ...others] = Object.entries(unzipSync(zip, { filter: ({ name }) => !name.endsWith('/') }));
    expect([leaf![0], Buffer.from(leaf![1]).toString(), others]).toEqual([`top/${'d/'.repeat(5000)}leaf`, 'leaf', []]);
  });

  test.each([
    [100, (name: string) => `top/${`${name}/`.repeat(100)}leaf`, [/more than 4095 bytes/]],
    [600, (name: string) => `long-paths~2/2/${`${name}/`.repeat(76)}leaf`, [/4095/, /long-paths~2\/1\//, /~2\/2\//]],
  ])('%d long names deep is exported whole', async (depth, leafName, expectedWarnings) => {
    const fs = await newFs();
    const box = fs.sandbox('/tmp');
    const name = '日'.repeat(83);
    box.mkdir('/top');
    for (const path of ['/long-paths', '/top/leaf', '/z']) box.writeFileSync(path, path);
    deepen(box, name, depth);

    const warnings: string[] = [];
    const zip = await exportBytes(fs, '/tmp', { onWarning: (message) => warnings.push(message) });
    const files = Object.entries(unzipSync(zip, { filter: (entry) => !entry.name.endsWith('/') }));
    expect(Object.fromEntries(files.map(([path, bytes]) => [path, Buffer.from(bytes).toString()]))).toEqual({
      'long-paths': '/long-paths',
      [leafName(name)]: '/top/leaf',
      z: '/z',
    });
    expect(warnings).toEqual(expectedWarnings.map((pattern) => expect.stringMatching(pattern)));
  });
});

test('the archive is of the moment of the call, whatever changes while it is read', async () => {
  const fs = await newFs();
  for (const name of 'abc') await fs.writeFile(`/tmp/${name}`, randomBytes(400_000));
  const before = await describeTree(fs, '/tmp');
  const stream = exportZip(fs, '/tmp');
  await fs.writeFile('/tmp/a', 'changed');
  const chunks = [];
  for await (const chunk of stream) {
    chunks.push(chunk);
    fs.remove('/tmp/c', { force: true });
    await fs.writeFile('/tmp/b', 'more', { append: true });
    await fs.compact();
  }
  await importZip(fs, new Blob(chunks), '/copy');
  expect(await describeTree(fs, '/copy')).toEqual(before);
});

test('it works only as fast as it is read, and reports progress up to the total', async () => {
  const fs = await newFs();
  await fs.writeFile('/tmp/big', randomBytes(2 << 20));
  let last: TransferProgress | undefined;
  const reader = exportZip(fs, '/tmp', { onProgress: (progress) => (last = progress) }).getReader();
  await reader.read();
  // The time that it takes to do all of the same work.
  await exportBytes(fs, '/tmp');
  expect(last!.loaded).toBeLessThan(1 << 20);
  while (!(await reader.read()).done);
  expect(last).toEqual({ loaded: 2 << 20, total: 2 << 20, path: 'big' });
});

test('an abort fails the stream, so that half an archive never passes for a whole one', async () => {
  const fs = await newFs();
  await fs.writeFile('/tmp/big', randomBytes(1 << 20));
  const controller = new AbortController();
  const onProgress = ({ loaded }: TransferProgress) => loaded && controller.abort();
  await expect(exportBytes(fs, '/tmp', { onProgress, signal: controller.signal })).rejects.toMatchObject({
    code: 'ECANCELED',
  });
});

test('one file, a filter, a sandbox, and equal bytes for equal trees', async () => {
  const fs = await newFs();
  fs.mkdir('/tmp/node_modules/x', { recursive: true });
  fs.writeFileSync('/tmp/a.txt', 'a');
  await importZip(fs, exportZip(fs, '/tmp/a.txt'), '/one');
  await importZip(fs, exportZip(fs, '/tmp', { filter: (path) => path !== 'node_modules' }), '/filtered');
  expect([await pathsIn(fs, '/one'), await pathsIn(fs, '/filtered')]).toEqual([['a.txt'], ['a.txt']]);
  expect(await exportBytes(fs.sandbox('/tmp', { readOnly: true }), '/')).toEqual(await exportBytes(fs, '/tmp'));
});

test('a missing path and a bad level throw at once', async () => {
  const fs = await newFs();
  expect(() => exportZip(fs, '/nope')).toThrow(/ENOENT.*\/nope/);
  expect(() => exportZip(fs, '/tmp', { level: 10 as never })).toThrow(/EINVAL.*level/);
});

test('an export that is declared with `await using` lets its snapshot go', async () => {
  const fs = await newFs();
  const snapshot = vi.spyOn(fs, 'snapshot');
  {
    await using archive = exportZip(fs, '/');
    await archive.getReader().read();
  }
  expect(snapshot.mock.results[0].value.closed).toBe(true);
});
