import { EventEmitter } from 'node:events';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { createScene, fails, throws, type SetUp } from './scene.js';

export function testObjects(setUp: SetUp) {
  test('Stats can be assigned to, copied, proxied and serialised', async () => {
    const { fs, at } = await createScene(setUp);
    const stats = fs.statSync(at('file'));
    expect(stats).toBeInstanceOf(fs.Stats);
    expect(new Proxy(stats, {}).isFile()).toBe(true);
    expect(JSON.parse(JSON.stringify(stats))).toMatchObject({ size: 10, mtimeMs: stats.mtimeMs });
    const copy = Object.assign(Object.create(Object.getPrototypeOf(stats)), stats);
    Object.assign(copy, { mode: fs.constants.S_IFDIR, mtime: new Date(5) });
    expect([copy.isDirectory(), copy.mtime, stats.isDirectory()]).toEqual([true, new Date(5), false]);
  });

  test('a Dirent keeps its type when it is renamed or proxied', async () => {
    const { fs, at } = await createScene(setUp);
    const [entry] = fs.readdirSync(at('dir'), { withFileTypes: true });
    entry!.name = 'other';
    expect(new Proxy(entry!, {}).isFile()).toBe(true);
    expect(JSON.parse(JSON.stringify(entry))).toMatchObject({ name: 'other', parentPath: at('dir') });
  });

  test("an error serialises to Node's fields and no others", async () => {
    const { fs, at } = await createScene(setUp);
    const error = await fs.promises.rename(at('none'), at('new')).catch((error) => error);
    expect({ ...error }).toEqual({ errno: -2, code: 'ENOENT', syscall: 'rename', path: at('none'), dest: at('new') });
  });

  test('a Dir answers callbacks in order, and refuses use after it is closed', async () => {
    const { fs, at } = await createScene(setUp);
    const dir = await promisify(fs.opendir)(at('dir/sub'));
    const read = () => new Promise((resolve) => dir.read((_, entry) => resolve(entry?.name)));
    const reads = Promise.all([read(), read()]);
    throws(() => dir.readSync(), 'ERR_DIR_CONCURRENT_OPERATION');
    expect(await reads).toEqual(['deep', undefined]);
    await new Promise((resolve) => dir.close(resolve));
    await fails(dir.close(), 'ERR_DIR_CLOSED');
  });

  test('promisify gives the shapes of read, write and exists', async () => {
    const { fs, at } = await createScene(setUp);
    const fd = await promisify(fs.open)(at('file'), 'r+');
    expect(await promisify(fs.write)(fd, 'ab', 0)).toEqual({ bytesWritten: 2, buffer: 'ab' });
    expect(await promisify(fs.read)(fd, Buffer.alloc(3), 0, 3, 0)).toEqual({
      bytesRead: 3,
      buffer: Buffer.from('ab2'),
    });
    expect(await promisify(fs.readv)(fd, [Buffer.alloc(1)], 9)).toEqual({ bytesRead: 1, buffers: [Buffer.from('9')] });
    await promisify(fs.close)(fd);
    expect([await promisify(fs.exists)(at('file')), await promisify(fs.exists)(at('none'))]).toEqual([true, false]);
  });

  test('handles and watchers are event emitters, and a handle can be disposed of', async () => {
    const { fs, at } = await createScene(setUp);
    const handle = await fs.promises.open(at('file'));
    const watcher = fs.watch(at('dir'));
    const emitters = [handle, watcher] as unknown as EventEmitter[];
    const closing = Promise.all(emitters.map((emitter) => EventEmitter.once(emitter, 'close')));
    watcher.close();
    await handle[Symbol.asyncDispose]();
    await closing;
    expect(handle.fd).toBe(-1);
    await fails(handle.stat(), 'EBADF');
  });

  test('openAsBlob', async () => {
    const { fs, at } = await createScene(setUp);
    const blob = await fs.openAsBlob(at('link'), { type: 'text/plain' });
    expect([blob.type, blob.size, await blob.slice(2, 5).text()]).toEqual(['text/plain', 10, '234']);
    throws(() => fs.openAsBlob(at('none')), 'ERR_INVALID_ARG_VALUE');
  });

  test('statfs', async () => {
    const { fs, root, at } = await createScene(setUp);
    const { bsize, blocks, bavail } = await fs.promises.statfs(root);
    expect(bsize).toBeGreaterThan(0);
    expect(blocks).toBeGreaterThan(bavail);
    expect(fs.statfsSync(root, { bigint: true }).bsize).toBe(BigInt(bsize));
    await fails(fs.promises.statfs(at('none')), 'ENOENT');
  });
}
