import { once } from 'node:events';
import { beforeEach, describe, expect, test } from 'vitest';
import { createScene, fails, throws, type Fs, type SetUp } from './scene.js';

export function testCalls(setUp: SetUp) {
  let fs: Fs;
  let fsp: Fs['promises'];
  let root: string;
  const at = (path: string) => `${root}/${path}`;
  const text = (path: string) => fsp.readFile(at(path), 'utf8');
  const mode = (path: string) => fs.statSync(at(path)).mode & 0o777;
  const tree = async (path: string) => (await fsp.readdir(at(path), { recursive: true })).sort();

  beforeEach(async () => {
    ({ fs, root } = await createScene(setUp));
    fsp = fs.promises;
  });

  describe('whole files', () => {
    test('bytes are a Buffer of their own', async () => {
      const bytes = await fsp.readFile(at('file'));
      expect(Buffer.isBuffer(bytes)).toBe(true);
      bytes.fill(0);
      fs.readFileSync(at('file')).fill(0);
      expect(await text('file')).toBe('0123456789');
    });

    test.each(['utf8', 'UTF-8', 'utf16le', 'ucs2', 'latin1', 'binary', 'ascii', 'base64', 'base64url', 'hex'])(
      'encoding %s',
      async (name) => {
        const encoding = name as BufferEncoding;
        const bytes = Buffer.from('\uFEFFgrüß 😀?>');
        await fsp.writeFile(at('a'), bytes);
        const decoded = await fsp.readFile(at('a'), { encoding });
        expect(decoded).toBe(bytes.toString(encoding));
        fs.writeFileSync(at('b'), decoded, encoding);
        expect(fs.readFileSync(at('b'))).toEqual(Buffer.from(decoded, encoding));
      },
    );

    test('data as views, iterables and streams', async () => {
      const bytes = Buffer.from('abcdef');
      await fsp.writeFile(at('a'), new DataView(bytes.buffer, bytes.byteOffset + 1, 2));
      await fsp.writeFile(at('b'), ['61', bytes.subarray(1, 3)], 'hex');
      await fsp.writeFile(at('c'), new Blob(['streamed']).stream() as never);
      await fsp.writeFile(at('file'), ['a', 'b'], { flag: 'r+' });
      expect(await Promise.all(['a', 'b', 'c', 'file'].map(text))).toEqual(['bc', 'abc', 'streamed', 'ab23456789']);
    });

    test('flags and modes', async () => {
      await fails(fsp.writeFile(at('file'), 'x', { flag: 'wx' }), 'EEXIST');
      await fails(fsp.writeFile(at('none'), 'x', { flag: 'r+' }), 'ENOENT');
      await fsp.writeFile(at('file'), 'ab', { flag: 'r+', flush: true });
      await fsp.appendFile(at('file'), '!');
      fs.appendFileSync(at('file'), '3f', 'hex');
      expect(await text('file')).toBe('ab23456789!?');
      await fsp.writeFile(at('run'), '', { mode: 0o777 });
      await fsp.writeFile(at('file'), '', { mode: 0o777 });
      await fsp.appendFile(at('secret'), '', { mode: '600' });
      expect(['run', 'file', 'secret'].map(mode)).toEqual([0o755, 0o644, 0o600]);
      expect(await fsp.readFile(at('made'), { flag: 'a+', encoding: 'utf8' })).toBe('');
      expect(fs.existsSync(at('made'))).toBe(true);
    });

    test('after an awaited change, every way of reading agrees', async () => {
      const expectSeen = async (name: string, contents: string | undefined) => {
        const exists = contents !== undefined;
        expect(fs.existsSync(at(name))).toBe(exists);
        expect(fs.readdirSync(root).includes(name)).toBe(exists);
        expect((await fsp.readdir(root)).includes(name)).toBe(exists);
        expect(fs.statSync(at(name), { throwIfNoEntry: false })?.size).toBe(contents?.length);
        if (exists) expect([fs.readFileSync(at(name), 'utf8'), await text(name)]).toEqual([contents, contents]);
        else {
          throws(() => fs.readFileSync(at(name)), 'ENOENT');
          await fails(text(name), 'ENOENT');
        }
      };
      await fsp.writeFile(at('a'), 'one');
      await expectSeen('a', 'one');
      await fsp.appendFile(at('a'), ' two');
      await expectSeen('a', 'one two');
      await fsp.rename(at('a'), at('b'));
      await expectSeen('a', undefined);
      await expectSeen('b', 'one two');
      await fsp.unlink(at('b'));
      await expectSeen('b', undefined);
    });

    test('truncate cuts and pads', async () => {
      await fsp.truncate(at('link'), 2);
      fs.truncateSync(at('file'), 4);
      expect(await text('file')).toBe('01\0\0');
      await fsp.truncate(at('file'));
      expect(await text('file')).toBe('');
    });

    test('an aborted signal changes nothing', async () => {
      const signal = AbortSignal.abort('why');
      const aborted = { name: 'AbortError', code: 'ABORT_ERR', cause: 'why' };
      await expect(fsp.writeFile(at('file'), 'x', { signal })).rejects.toMatchObject(aborted);
      await expect(fsp.readFile(at('file'), { signal })).rejects.toMatchObject(aborted);
      expect(await text('file')).toBe('0123456789');
    });
  });

  describe('arguments and errors', () => {
    test('paths as bytes and URLs', async () => {
      await fsp.writeFile(new URL(`file://${root}/a%20%C3%A4`), 'x');
      expect(await fsp.readFile(Buffer.from(at('a ä')), 'utf8')).toBe('x');
      await fails(fsp.stat(new URL('https://example.com/a')), 'ERR_INVALID_URL_SCHEME');
      await fails(fsp.stat(new URL('file:///a%2Fb')), 'ERR_INVALID_FILE_URL_PATH');
    });

    test('bad arguments reject, and change nothing', async () => {
      await fails(fsp.readFile(undefined as never), 'ERR_INVALID_ARG_TYPE');
      await fails(fsp.mkdir(at('a\0b')), 'ERR_INVALID_ARG_VALUE');
      await fails(fsp.writeFile(at('file'), 5 as never), 'ERR_INVALID_ARG_TYPE');
      await fails(fsp.writeFile(at('file'), {} as never), 'ERR_INVALID_ARG_TYPE');
      await fails(fsp.appendFile(at('file'), 'x', 'klingon' as never), 'ERR_INVALID_ARG_VALUE');
      await fails(fsp.open(at('file'), 'q'), 'ERR_INVALID_ARG_VALUE');
      await fails(fsp.chmod(at('file'), 'rwx'), 'ERR_INVALID_ARG_VALUE');
      await fails(fsp.truncate(at('file'), 1.5), 'ERR_OUT_OF_RANGE');
      await fails(fsp.utimes(at('file'), NaN, 1), 'ERR_INVALID_ARG_TYPE');
      expect(fs.existsSync(null as never)).toBe(false);
      expect(await text('file')).toBe('0123456789');
    });

    test('errors have the fields and wording of system errors', async () => {
      await expect(fsp.readFile(at('none'))).rejects.toMatchObject({
        message: `ENOENT: no such file or directory, open '${at('none')}'`,
        errno: -2,
        syscall: 'open',
        path: at('none'),
      });
      await expect(fsp.rename(at('dir/sub'), at('dir'))).rejects.toMatchObject({
        code: 'ENOTEMPTY',
        errno: -39,
        syscall: 'rename',
        path: at('dir/sub'),
        dest: at('dir'),
      });
      await expect(fsp.readdir(at('file'))).rejects.toMatchObject({ code: 'ENOTDIR', syscall: 'scandir' });
    });

    test('constants have the same values', async () => {
      const { constants } = await import('node:fs');
      const portable = Object.entries(fs.constants).filter(([name]) => /^(S_|COPYFILE_|._OK)/.test(name));
      expect(constants).toMatchObject(Object.fromEntries(portable));
      expect(fsp.constants).toBe(fs.constants);
    });
  });

  describe('metadata', () => {
    test('Stats', async () => {
      const stats = await fsp.stat(at('link'));
      expect(stats).toBeInstanceOf(fs.Stats);
      expect(stats).toMatchObject({ size: 10, mode: 0o100644, nlink: 1 });
      expect([stats.isFile(), stats.isDirectory(), stats.isFIFO()]).toEqual([true, false, false]);
      expect(stats.mtime.getTime()).toBe(Math.round(stats.mtimeMs));
      expect(await fsp.lstat(at('link'))).toMatchObject({ size: 4, mode: 0o120777 });
      expect(fs.statSync(at('dir')).mode).toBe(0o40755);
      expect(fs.statSync(at('none'), { throwIfNoEntry: false })).toBeUndefined();
      await fsp.copyFile(at('file'), at('copy'));
      await fsp.rename(at('file'), at('moved'));
      expect(fs.statSync(at('moved')).ino).toBe(stats.ino);
      expect(fs.statSync(at('copy')).ino).not.toBe(stats.ino);
    });

    test('ino survives every write in place', async () => {
      const { ino } = fs.statSync(at('file'));
      await fsp.appendFile(at('file'), 'more');
      await fsp.truncate(at('file'), 3);
      await fsp.writeFile(at('file'), 'new');
      await using handle = await fsp.open(at('file'), 'r+');
      await handle.write('N');
      expect([fs.statSync(at('file')).ino, (await handle.stat()).ino]).toEqual([ino, ino]);
    });

    test('times in seconds, as text and as dates', async () => {
      await fsp.utimes(at('link'), 1.5, '2000');
      await fsp.lutimes(at('link'), new Date(3000), new Date(4000));
      expect(await fsp.stat(at('file'))).toMatchObject({ atimeMs: 1500, mtimeMs: 2_000_000 });
      const link = await fsp.lstat(at('link'), { bigint: true });
      expect(link).toMatchObject({ size: 4n, mtimeMs: 4000n, mtimeNs: 4_000_000_000n });
      expect([link.isSymbolicLink(), link.mtime]).toEqual([true, new Date(4000)]);
    });

    test('chmod, chown and access', async () => {
      await fails(fsp.access(at('file'), fs.constants.X_OK), 'EACCES');
      await fsp.chmod(at('link'), 0o100750);
      expect(mode('file')).toBe(0o750);
      await fsp.access(at('file'), fs.constants.R_OK | fs.constants.X_OK);
      await fails(fsp.access(at('none')), 'ENOENT');
      await fsp.chown(at('file'), fs.statSync(at('file')).uid, -1);
      await fails(fsp.lchown(at('none'), -1, -1), 'ENOENT');
    });

    test('readlink and realpath', async () => {
      await fsp.symlink('dir/sub', at('jump'));
      expect(await fsp.readlink(at('jump'), { encoding: 'buffer' })).toEqual(Buffer.from('dir/sub'));
      expect(await fsp.realpath(at('jump/../inner'))).toBe(at('dir/inner'));
      expect(fs.realpathSync.native(at('link'))).toBe(at('file'));
      await fails(fsp.readlink(at('file')), 'EINVAL');
    });
  });

  describe('folders', () => {
    test('readdir sorts, recurses and gives types', async () => {
      await fsp.mkdir(at('a'));
      expect(await fsp.readdir(root)).toEqual(['a', 'dir', 'file', 'link']);
      expect(await fsp.readdir(at('dir'), 'buffer')).toEqual([Buffer.from('inner'), Buffer.from('sub')]);
      expect(await tree('dir')).toEqual(['inner', 'sub', 'sub/deep']);
      const entries = fs.readdirSync(at('dir'), { withFileTypes: true, recursive: true });
      expect(entries[0]).toBeInstanceOf(fs.Dirent);
      expect(entries.map((entry) => [entry.parentPath, entry.name, entry.isDirectory()])).toEqual([
        [at('dir'), 'inner', false],
        [at('dir'), 'sub', true],
        [at('dir/sub'), 'deep', false],
      ]);
    });

    test('opendir closes after a loop', async () => {
      const dir = await fsp.opendir(at('dir'));
      const names = [];
      for await (const entry of dir) names.push(entry.name);
      expect(names.sort()).toEqual(['inner', 'sub']);
      await fails(dir.close(), 'ERR_DIR_CLOSED');
    });

    test('mkdir and mkdtemp', async () => {
      expect(await fsp.mkdir(at('dir/a/b'), { recursive: true })).toBe(at('dir/a'));
      expect(await fsp.mkdir(at('dir/a/b'), { recursive: true })).toBeUndefined();
      expect(fs.mkdirSync(at('private'), 0o700)).toBeUndefined();
      const temporary = (await fsp.mkdtemp(at('t-'))).slice(root.length + 1);
      expect(temporary).toMatch(/^t-[a-zA-Z0-9]{6}$/);
      expect([mode('private'), mode(temporary)]).toEqual([0o700, 0o700]);
      await fails(fsp.mkdtemp(at('none/t-')), 'ENOENT');
    });

    test('rm', async () => {
      await fails(fsp.rm(at('dir')), 'ERR_FS_EISDIR');
      await fails(fsp.rm(at('none')), 'ENOENT');
      await fsp.rm(at('none'), { force: true });
      await fsp.symlink('dir', at('jump'));
      await fsp.rm(at('jump'), { recursive: true });
      expect(await text('dir/sub/deep')).toBe('deep');
      fs.rmSync(at('dir'), { recursive: true });
      expect(await tree('')).toEqual(['file', 'link']);
    });

    test.each(['__proto__', 'constructor', 'toString', 'ä', 'a\u0308'])('%s is just a name', async (name) => {
      await fsp.mkdir(at(name));
      await fsp.rename(at('file'), at(`${name}/${name}`));
      expect(await fsp.readdir(at(name))).toEqual([name]);
      await fsp.rm(at(name), { recursive: true });
      await fails(fsp.stat(at(name)), 'ENOENT');
    });
  });

  describe('cp', () => {
    test('merges into a folder, and makes parents', async () => {
      await fsp.chmod(at('dir/sub'), 0o750);
      await fsp.cp(at('dir'), at('a/b'), { recursive: true });
      await fsp.writeFile(at('a/b/inner'), 'mine');
      await fsp.writeFile(at('a/b/extra'), '');
      await fsp.cp(at('dir'), at('a/b'), { recursive: true, force: false });
      expect(await text('a/b/inner')).toBe('mine');
      await fails(fsp.cp(at('file'), at('a/b/inner'), { force: false, errorOnExist: true }), 'ERR_FS_CP_EEXIST');
      fs.cpSync(at('dir'), at('a/b'), { recursive: true });
      expect([await text('a/b/inner'), mode('a/b/sub')]).toEqual(['inner', 0o750]);
      expect(await tree('a/b')).toEqual(['extra', 'inner', 'sub', 'sub/deep']);
    });

    test('filters, at once or with promises', async () => {
      await fsp.cp(at('dir'), at('a'), { recursive: true, filter: async (from) => !from.endsWith('/deep') });
      fs.cpSync(at('dir'), at('b'), { recursive: true, filter: (_, to) => to !== at('b/sub') });
      expect([await tree('a'), await tree('b')]).toEqual([['inner', 'sub'], ['inner']]);
      throws(() => fs.cpSync(at('file'), at('c'), { filter: (async () => true) as never }), 'ERR_INVALID_RETURN_VALUE');
    });

    test('links and times', async () => {
      await fsp.utimes(at('file'), 5, 5);
      await fsp.cp(at('link'), at('absolute'));
      await fsp.cp(at('link'), at('verbatim'), { verbatimSymlinks: true });
      await fsp.cp(at('link'), at('followed'), { dereference: true, preserveTimestamps: true });
      expect([fs.readlinkSync(at('absolute')), fs.readlinkSync(at('verbatim'))]).toEqual([at('file'), 'file']);
      expect(await fsp.lstat(at('followed'))).toMatchObject({ size: 10, mtimeMs: 5000 });
    });

    test('refusals', async () => {
      await fails(fsp.cp(at('dir'), at('a')), 'ERR_FS_EISDIR');
      await fails(fsp.cp(at('file'), at('file')), 'ERR_FS_CP_EINVAL');
      await fails(fsp.cp(at('dir'), at('dir/sub/a/b'), { recursive: true }), 'ERR_FS_CP_EINVAL');
      await fails(fsp.cp(at('dir'), at('file'), { recursive: true }), 'ERR_FS_CP_DIR_TO_NON_DIR');
      await fails(fsp.cp(at('file'), at('dir')), 'ERR_FS_CP_NON_DIR_TO_DIR');
      await fails(fsp.copyFile(at('file'), at('dir/inner'), fs.constants.COPYFILE_EXCL), 'EEXIST');
    });
  });

  describe('handles and descriptors', () => {
    test('the overloads of read', async () => {
      const handle = await fsp.open(at('file'));
      const buffer = Buffer.from('......');
      expect(await handle.read(buffer, 0, 2, null)).toEqual({ bytesRead: 2, buffer });
      await handle.read({ buffer, offset: 2, length: 2, position: 8 });
      await handle.read(buffer, { offset: 4 });
      expect(buffer.toString()).toBe('018923');
      const parts = [Buffer.alloc(1), Buffer.alloc(2)];
      expect((await handle.readv(parts)).bytesRead).toBe(3);
      expect(parts.join()).toBe('4,56');
      const rest = await handle.read();
      expect(rest.buffer.toString('utf8', 0, rest.bytesRead)).toBe('789');
      await fails(handle.read(buffer, 4, 3), 'ERR_OUT_OF_RANGE');
      await handle.close();
      await handle.close();
      expect(handle.fd).toBe(-1);
      await fails(handle.stat(), 'EBADF');
    });

    test('the overloads of write', async () => {
      const handle = await fsp.open(at('a'), 'w+');
      expect(await handle.write('ä')).toEqual({ bytesWritten: 2, buffer: 'ä' });
      await handle.write(Buffer.from('xbcx'), 1, 2);
      await handle.write('21', 9, 'hex');
      await handle.writev([Buffer.from('d'), Buffer.from('e')]);
      await handle.writeFile('f');
      await fsp.appendFile(handle, 'g');
      expect(await fsp.readFile(handle, 'utf8')).toBe('\0!');
      await handle.chmod(0o600);
      await handle.utimes(1, 2);
      await handle.sync();
      expect(await handle.stat()).toMatchObject({ size: 10, mode: 0o100600, mtimeMs: 2000 });
      await handle.close();
      expect(await text('a')).toBe('äbcdefg\0!');
    });

    test('lines and web streams', async () => {
      await fsp.writeFile(at('a'), 'one\r\n\ntwo\n');
      const lines = [];
      for await (const line of (await fsp.open(at('a'))).readLines()) lines.push(line);
      expect(lines).toEqual(['one', '', 'two']);
      const handle = await fsp.open(at('file'));
      let size = 0;
      for await (const part of handle.readableWebStream()) size += part.byteLength;
      expect(size).toBe(10);
      await handle.close();
    });

    test('a folder can be opened to be synced', async () => {
      const handle = await fsp.open(at('dir'));
      await handle.sync();
      expect((await handle.stat()).isDirectory()).toBe(true);
      await fails(handle.readFile(), 'EISDIR');
      await handle.close();
    });

    test('descriptors', () => {
      const fd = fs.openSync(at('file'), fs.constants.O_RDWR);
      const buffer = Buffer.alloc(3);
      expect([fs.writeSync(fd, 'ab'), fs.readSync(fd, buffer), buffer.toString()]).toEqual([2, 3, '234']);
      fs.ftruncateSync(fd, 7);
      expect(fs.readFileSync(fd, 'utf8')).toBe('56');
      fs.writeFileSync(fd, '!');
      fs.fsyncSync(fd);
      fs.closeSync(fd);
      throws(() => fs.fstatSync(fd), 'EBADF');
      expect(fs.readFileSync(at('file'), 'utf8')).toBe('ab23456!');
    });

    test('callbacks', async () => {
      const call = (name: keyof Fs, ...args: unknown[]) =>
        new Promise<unknown[]>((done) => (fs[name] as (...all: unknown[]) => void)(...args, (...all: []) => done(all)));
      expect(await call('readFile', at('file'), 'utf8')).toEqual([null, '0123456789']);
      expect(await call('stat', at('none'))).toEqual([expect.objectContaining({ code: 'ENOENT' })]);
      const [, fd] = await call('open', at('file'), 'r+');
      expect(await call('write', fd, 'ab')).toEqual([null, 2, 'ab']);
      expect(await call('read', fd, Buffer.alloc(2), 0, 2, 1)).toEqual([null, 2, Buffer.from('b2')]);
      expect(await call('readFile', fd, 'utf8')).toEqual([null, '23456789']);
      expect((await call('close', fd))[0]).toBeNull();
      expect(await call('close', fd)).toEqual([expect.objectContaining({ code: 'EBADF' })]);
      expect(await call('exists', at('file'))).toEqual([true]);
      throws(() => fs.mkdir(at('a'), undefined as never), 'ERR_INVALID_ARG_TYPE');
    });
  });

  describe('watch', () => {
    test('a listener hears of changes and of both ends of a move', async () => {
      const heard = new Set<string>();
      const watcher = fs.watch(at('dir'), (type, name) => heard.add(`${type} ${name}`));
      await fsp.appendFile(at('dir/sub/deep'), '!');
      await fsp.appendFile(at('dir/inner'), '!');
      await fsp.rename(at('dir/inner'), at('dir/moved'));
      while (!heard.has('rename moved')) await once(watcher, 'change');
      expect([...heard]).toEqual(['change inner', 'rename inner', 'rename moved']);
      await new Promise<void>((closed) => watcher.once('close', closed).close());
      throws(() => fs.watch(at('none')), 'ENOENT');
    });

    test('the iterator runs until its signal aborts', async () => {
      const stop = new AbortController();
      const changes = fsp.watch(at('file'), { signal: stop.signal })[Symbol.asyncIterator]();
      const first = changes.next();
      await fsp.chmod(at('file'), 0o600);
      expect({ ...(await first).value }).toEqual({ eventType: 'change', filename: 'file' });
      const second = changes.next();
      stop.abort();
      await fails(second, 'ABORT_ERR');
    });
  });
}
