import realFs from 'node:fs';
import { mount } from 'qvfs';
import fs, * as named from 'qvfs/fs/module';
import constants, * as namedConstants from 'qvfs/fs/module/constants';
import promises, * as namedPromises from 'qvfs/fs/module/promises';
import { expect, onTestFinished, test } from 'vitest';

const { useFileSystem } = named;

async function mountInMemory() {
  const storage = await mount('module', { storage: 'memory' });
  onTestFinished(() => storage.close());
  return storage;
}

// First, as nothing unbinds the module.
test('before a file system is chosen, calls say how to choose one', async () => {
  expect(() => named.statSync('/')).toThrow(/^ENODEV: .*useFileSystem/);
  await expect(namedPromises.readFile('/a')).rejects.toThrow(/^ENODEV: .*useFileSystem/);
  await expect(named.createReadStream('/a')[Symbol.asyncIterator]().next()).rejects.toThrow(/^ENODEV/);
  expect(named.existsSync('/')).toBe(false);
});

test.each([
  ['fs', fs, named, realFs],
  ['fs/promises', promises, namedPromises, realFs.promises],
])("%s has all of Node's names, and exports each of its own", (_, whole, exported, real) => {
  // Node 24's `Utf8Stream` is a logger, and experimental.
  expect(Object.keys(real).filter((name) => !(name in whole))).toEqual('Utf8Stream' in real ? ['Utf8Stream'] : []);
  for (const [name, value] of Object.entries(whole)) expect(exported).toHaveProperty(name, value);
});

test('constants has the numbers of fs.constants, and exports each of its own', () => {
  expect(constants).toMatchObject({ ...fs.constants, ENOENT: 2 });
  expect({ ...namedConstants }).toEqual({ ...constants, default: constants });
});

test('relative paths start at the working directory, and errors spell them as given', async () => {
  const storage = await mountInMemory();
  useFileSystem(storage, { cwd: '/tmp' });
  expect(await promises.mkdir('a/b', { recursive: true })).toBe('a');
  await promises.writeFile('a/b/../c', 'x');
  expect([storage.exists('/tmp/a/c'), fs.realpathSync('.'), fs.globSync('*/c')]).toEqual([true, '/tmp', ['a/c']]);
  await expect(promises.stat('none')).rejects.toMatchObject({ code: 'ENOENT', path: 'none' });
});

test('a working directory given as a function counts as it is at the call', async () => {
  const storage = await mountInMemory();
  let cwd = '/tmp';
  useFileSystem(storage, { cwd: () => cwd });
  const writing = promises.writeFile('a', ['late']);
  cwd = '/home';
  await Promise.all([writing, promises.writeFile('b', '')]);
  expect([storage.exists('/tmp/a'), storage.exists('/home/b')]).toEqual([true, true]);
});

test('an open file stays with the file system that it came from', async () => {
  const [first, second] = [await mountInMemory(), await mountInMemory()];
  useFileSystem(first);
  const handle = await promises.open('/tmp/a', 'w');
  useFileSystem(second);
  await handle.writeFile('kept');
  await handle.close();
  expect([await first.readText('/tmp/a'), fs.existsSync('/tmp/a')]).toEqual(['kept', false]);
});

test('a bad choice is refused, and leaves the last one', async () => {
  const storage = await mountInMemory();
  useFileSystem(storage, { cwd: '/tmp' });
  expect(() => useFileSystem(Promise.resolve(storage) as never)).toThrow(/FileSystem. Received an instance of Promise/);
  expect(() => useFileSystem(storage, { cwd: 'home' })).toThrow(/must be an absolute path/);
  expect(fs.realpathSync('.')).toBe('/tmp');
});
