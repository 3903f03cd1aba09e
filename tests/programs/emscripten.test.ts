import type { PyodideAPI } from 'pyodide';
import { type FileSystem, mount } from 'qvfs';
import { mountInEmscripten } from 'qvfs/emscripten';
import { beforeAll, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { FsError } from '../../src/common/fs-error.js';
import { PYODIDES } from './pyodide.js';

const PRELUDE = `
  import errno, mmap, os
  from pathlib import Path

  def failure(call, *args):
      try:
          call(*args)
      except OSError as error:
          return errno.errorcode[error.errno]
`;

describe.each(PYODIDES)('in Emscripten $emscripten', ({ emscripten, load }) => {
  let pyodide: PyodideAPI;
  let fs: FileSystem;
  const python = (code: string) => pyodide.runPython(code);

  function mountAt(mountPoint: string, files: FileSystem) {
    mountInEmscripten(pyodide.FS, files, mountPoint);
    onTestFinished(() => pyodide.FS.unmount(mountPoint));
  }

  beforeAll(async () => {
    pyodide = await load();
    python(PRELUDE);
  });

  beforeEach(async () => {
    fs = await mount('program', { storage: 'memory' });
    mountInEmscripten(pyodide.FS, fs, '/work');
    pyodide.FS.chdir('/work');
    return () => {
      pyodide.FS.chdir('/');
      pyodide.FS.unmount('/work');
      return fs.close();
    };
  });

  test("each side sees the other's changes at once, also under a name that the program has used", async () => {
    python(`Path('crème 🍮').write_text('from Python')`);
    expect(await fs.readText('/crème 🍮')).toBe('from Python');
    fs.writeFileSync('/crème 🍮', 'edited');
    expect(python(`Path('crème 🍮').read_text()`)).toBe('edited');

    python(`os.rename('crème 🍮', 'moved')`);
    fs.remove('/moved');
    expect(python(`failure(os.stat, 'moved')`)).toBe('ENOENT');
    fs.mkdir('/moved/inner', { recursive: true });
    expect(python(`os.listdir('moved')[0]`)).toBe('inner');
  });

  test('a name that is removed during a listing counts as it does on any Emscripten file system', () => {
    fs.mkdir('/many');
    for (let number = 0; number < 100; number++) fs.writeFileSync(`/many/${number}`, '');
    python(`listing = os.scandir('many'); next(listing)`);
    for (const { name } of fs.list('/many')) fs.remove(`/many/${name}`);
    if (emscripten === 3) expect(python('failure(list, listing)')).toBeDefined();
    else expect(python('len(list(listing))')).toBeLessThan(99);
  });

  test('an open file follows a rename from outside, and outlives its removal', async () => {
    python(`fd = os.open('log', os.O_RDWR | os.O_CREAT | os.O_APPEND); os.write(fd, b'one ')`);
    fs.rename('/log', '/log.1');
    fs.writeFileSync('/log.1', 'two ', { append: true });
    fs.writeFileSync('/log', 'new');
    python(`os.write(fd, b'three ')`);
    expect(await fs.readText('/log.1')).toBe('one two three ');

    fs.remove('/log.1');
    await fs.compact();
    expect(python(`os.write(fd, b'four'); os.pread(fd, 100, 0).decode()`)).toBe('one two three four');
    python('os.close(fd)');
    expect(await fs.readText('/log')).toBe('new');
  });

  test('the last duplicate of a descriptor closes the file', () => {
    fs.writeFileSync('/file', 'text');
    const open = vi.spyOn(fs, 'open');
    python(`first = os.open('file', os.O_RDONLY); second = os.dup(first); os.close(first)`);
    expect(python('os.read(second, 9).decode()')).toBe('text');
    python('os.close(second)');
    expect(() => open.mock.results[0].value.stat()).toThrow('EBADF');
  });

  test('no link leads out of the mount', async () => {
    python(`Path('/secret').write_text('in the program')`);
    fs.writeFileSync('/secret', 'outside the sandbox');
    fs.mkdir('/box/a/b', { recursive: true });
    const box = fs.sandbox('/box');
    box.writeFileSync('/secret', 'inside');
    box.symlink('a/b', '/deep');
    box.symlink('/', '/a/b/top');
    mountAt('/box', box);

    const targets = [
      '/secret',
      '../secret',
      '../../..//secret',
      '/../secret',
      'deep/../../secret',
      'a/b/top/../secret',
    ];
    for (const [index, target] of targets.entries()) {
      box.symlink(target, `/stored-${index}`);
      python(`os.symlink('${target}', '/box/made-${index}')`);
      for (const link of [`/stored-${index}`, `/made-${index}`]) {
        expect(await box.readText(link), target).toBe('inside');
        expect(python(`Path('/box${link}').read_text()`), target).toBe('inside');
      }
    }
  });

  test('an absolute link leads to the same file on both sides', () => {
    python(`os.symlink('/work/tmp/é', 'link'); os.symlink('/work', 'root')`);
    expect([fs.readlink('/link'), fs.readlink('/root')]).toEqual(['/tmp/é', '/']);
    expect(python(`os.readlink('link') + ' ' + os.readlink('root')`)).toBe('/work/tmp/é /work');
    expect(python(`os.lstat('link').st_size`)).toBe(Buffer.byteLength('/work/tmp/é'));
  });

  test('errors keep their errno', async () => {
    mountAt('/small', fs.sandbox('/tmp', { maxBytes: 10_000 }));
    expect(python(`failure(Path('/small/big').write_bytes, bytes(20_000))`)).toBe('ENOSPC');

    const snapshot = fs.snapshot();
    mountAt('/frozen', snapshot);
    expect(python(`failure(os.mkdir, '/frozen/new')`)).toBe('EROFS');
    const unused = `fd = os.open('tmp', os.O_RDONLY); os.close(fd); fd`;
    const descriptor = python(unused);
    expect(python(`failure(os.open, '/frozen/tmp/big', os.O_WRONLY)`)).toBe('EROFS');
    expect(python(unused), 'a failed open keeps no descriptor').toBe(descriptor);
    await snapshot.close();
    expect(python(`failure(os.stat, '/frozen/tmp')`)).toBe('EBADF');

    fs.chmod('/tmp/big', 0o044);
    expect(python(`failure(open, 'tmp/big')`)).toBe('EACCES');
    expect(python(`failure(os.mkdir, 'n' * 5000)`)).toBe('ENAMETOOLONG');
  });

  test.each(
    `EACCES EBADF EBADMSG EBUSY ECANCELED EEXIST EFBIG EINVAL EIO EISDIR ELOOP ENAMETOOLONG ENODEV ENOENT ENOSPC ENOTDIR
     ENOTEMPTY ENOTSUP EPERM EROFS ESTALE ETIMEDOUT EAGAIN ENETUNREACH ENOLINK`.split(/\s+/),
  )("%s has the C library's number", (code) => {
    vi.spyOn(fs, 'mkdir').mockImplementation(() => {
      throw new FsError(code as FsError['code'], 'mkdir', '/new');
    });
    const number = python(`errno.${code}`);
    expect(() => pyodide.FS.mkdir('new')).toThrow(expect.objectContaining({ errno: number }));
  });

  test('a read that would have to wait gives EIO, and the console says why', () => {
    const error = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => error.mockRestore());
    fs.writeFileSync('/file', 'text');
    const handle = fs.open('/file');
    const refusal = new FsError('EAGAIN', 'read', '/file');
    vi.spyOn(fs, 'open').mockReturnValue(handle);
    vi.spyOn(handle, 'readIntoSync').mockImplementation(() => {
      throw refusal;
    });
    python(`fd = os.open('file', os.O_RDONLY)`);
    expect(python(`failure(os.read, fd, 1) + failure(os.read, fd, 1)`)).toBe('EIOEIO');
    expect(error.mock.calls).toEqual([[refusal]]);
  });

  test('a descriptor whose writes were taken back refuses to write after the gap', async () => {
    python(`fd = os.open('journal', os.O_RDWR | os.O_CREAT); os.write(fd, b'kept')`);
    const takenBack = fs.atomic(() => {
      python(`os.write(fd, b'lost')`);
      throw new Error('undo');
    });
    await expect(takenBack).rejects.toThrow('undo');
    expect(python(`failure(os.write, fd, b'later') + failure(os.ftruncate, fd, 0) + failure(os.fsync, fd)`)).toBe(
      'EIOEIOEIO',
    );
    expect(await fs.readText('/journal')).toBe('kept');
  });

  test('the modes and times that a program sets are the stored ones', () => {
    python(`
      fd = os.open('object', os.O_WRONLY | os.O_CREAT, 0o466); os.write(fd, b'data'); os.close(fd)
      os.utime('object', (1_000_000, 2_000_000.5))
    `);
    expect(fs.stat('/object')).toMatchObject({ mode: 0o444, size: 4, mtimeMs: 2_000_000_500 });
    python(`os.chmod('object', 0o777)`);
    expect(fs.stat('/object')).toMatchObject({ mode: 0o777, mtimeMs: 2_000_000_500 });
  });

  test('a mapping is written back, and never makes its file longer', async () => {
    fs.writeFileSync('/file', 'abc');
    const stream = pyodide.FS.open('file', 'r+');
    const [PROT_READ_WRITE, MAP_SHARED] = [3, 1];
    const { ptr } = pyodide.FS.mmap(stream, 8, 0, PROT_READ_WRITE, MAP_SHARED);
    const mapped = pyodide._module.HEAPU8.subarray(ptr, ptr + 8);
    expect(new TextDecoder().decode(mapped)).toBe('abc\0\0\0\0\0');
    pyodide.FS.msync(stream, mapped.fill(0x7a), 0, 8, MAP_SHARED);
    pyodide.FS.close(stream);
    expect(await fs.readText('/file')).toBe('zzz');
  });

  test('a mapping writes back only the bytes that the program has changed', async () => {
    const padded = (start: string, end: string) => start + '.'.repeat(9000) + end;
    fs.writeFileSync('/file', padded('first draft', 'end'));
    python(`file = open('file', 'r+b'); read, edited = [mmap.mmap(file.fileno(), 0) for _ in range(2)]`);
    fs.writeFileSync('/file', padded('SECOND DRAFT', 'END, longer'));
    const { revision } = fs.stat('/file');
    python(`late = mmap.mmap(file.fileno(), len(read)); read.flush(); read.close(); late.close()`);
    expect(fs.stat('/file').revision).toBe(revision);

    python(`edited[0] = edited[4] = edited[-1] = ord('#'); edited.flush()`);
    expect(await fs.readText('/file')).toBe(padded('#ECO#D DRAFT', 'E#D, longer'));
    fs.writeFileSync('/file', 'third');
    python(`edited.close(); file.close()`);
    expect(await fs.readText('/file')).toBe('third');
  });

  test('a new mapping is not mistaken for an old one that held the same bytes', async () => {
    fs.writeFileSync('/flag', '0');
    const stream = pyodide.FS.open('flag', 'r+');
    const [PROT_READ_WRITE, MAP_SHARED] = [3, 1];
    for (const value of '1010') {
      pyodide.FS.mmap(stream, 1, 0, PROT_READ_WRITE, MAP_SHARED);
      pyodide.FS.msync(stream, Buffer.from(value), 0, 1, MAP_SHARED);
      expect(await fs.readText('/flag')).toBe(value);
    }
  });

  test('a mapping that only reads writes nothing back, and none reaches the next file with its descriptor', async () => {
    for (const name of ['mapped', 'next']) fs.writeFileSync(`/${name}`, name);
    const { FS } = pyodide;
    const [PROT_READ, MAP_SHARED] = [1, 1];
    const stream = FS.open('mapped', 'r+');
    FS.mmap(stream, 6, 0, PROT_READ, MAP_SHARED);
    fs.writeFileSync('/mapped', 'edited');
    FS.msync(stream, Buffer.from('mapped'), 0, 6, MAP_SHARED);
    FS.close(stream);

    python(`
      with open('mapped', 'r+b') as file: mapping = mmap.mmap(file.fileno(), 0)
      with open('next', 'r+b'): mapping.close()
    `);
    expect([await fs.readText('/mapped'), await fs.readText('/next')]).toEqual(['edited', 'next']);
  });

  test("Emscripten's own helpers store what they are given", async () => {
    const { FS } = pyodide;
    const bytesOf = (path: string) => [...fs.readFileSync(path)];
    FS.createDataFile('/work', 'rom', Uint8Array.of(1, 2), true, false);
    FS.createDataFile('/work', 'text', 'ab', true, true);
    FS.createDataFile('/work', 'list', [3, 4], true, true);
    FS.writeFile('samples', Int16Array.of(0, 0x0201, 0x0403).subarray(1));
    FS.writeFile('floats', Float32Array.of(1));
    expect(['/rom', '/text', '/list', '/samples', '/floats'].map(bytesOf)).toEqual([
      [1, 2],
      [97, 98],
      [3, 4],
      [1, 2, 3, 4],
      [0, 0, 128, 63],
    ]);
    expect(fs.stat('/rom').mode).toBe(0o555);

    const stream = FS.open('samples', 'r');
    const [samples, list] = [new Int16Array(3), [9]];
    expect([FS.read(stream, samples, 2, 4, 0), FS.read(stream, list, 1, 9, 2)]).toEqual([4, 2]);
    expect([[...samples], list]).toEqual([
      [0, 0x0201, 0x0403],
      [9, 3, 4],
    ]);

    expect(() => FS.createLazyFile('/work', 'lazy', '/data', true, false)).toThrow(/ENOTSUP.*lazy/);
    expect(fs.exists('/lazy')).toBe(false);
  });

  test('access answers as open would', () => {
    const rights = (path: string) =>
      python(`''.join(c for c, bit in zip('rwx', [os.R_OK, os.W_OK, os.X_OK]) if os.access('${path}', bit))`);
    fs.writeFileSync('/tmp/file', '');
    mountAt('/frozen', fs.sandbox('/tmp', { readOnly: true }));
    mountAt('/box', fs.sandbox('/tmp'));
    expect(['/frozen', '/frozen/file', '/box', '/box/file', '/tmp'].map(rights)).toEqual([
      'rx',
      'r',
      'rwx',
      'rw',
      'rwx',
    ]);
    fs.chmod('/tmp/file', 0o177);
    fs.chmod('/tmp', 0o577);
    expect(['/box', '/box/file'].map(rights)).toEqual(['rx', 'x']);
  });

  test('a descriptor keeps its rights when the mode changes', () => {
    python(`fd = os.open('file', os.O_RDWR | os.O_CREAT, 0o444); os.fchmod(fd, 0o400); os.ftruncate(fd, 3)`);
    expect(fs.stat('/file')).toMatchObject({ mode: 0o400, size: 3 });
  });

  test("a program's writes keep to the clock, whatever it looks at in between", () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    onTestFinished(() => void vi.useRealTimers());
    python(`
      os.mkdir('folder')
      for number in range(50):
          with open('folder/log', 'a') as log: log.write('x')
          os.truncate('folder/log', os.path.getsize('folder/log'))
          Path(f'folder/{number}').touch()
    `);
    expect(['/folder', '/folder/log'].map((path) => fs.stat(path).mtimeMs - Date.now())).toEqual([0, 0]);
  });

  test('the fsync of a program built with Asyncify is answered at once, also while a syncfs waits', async () => {
    const { mount } = pyodide.FS.lookupPath('/work').node;
    const fsync = () => {
      const done = vi.fn();
      mount.type.syncfs(mount, false, done);
      return done.mock.calls.map(([error]) => error?.errno);
    };
    const syncing = new Promise((done) => pyodide.FS.syncfs(false, done));
    python(`fd = os.open('journal', os.O_RDWR | os.O_CREAT)`);
    expect(fsync()).toEqual([undefined]);
    await syncing;

    const undone = fs.atomic(() => {
      python(`os.write(fd, b'lost')`);
      throw new Error('undo');
    });
    await expect(undone).rejects.toThrow('undo');
    expect(fsync()).toEqual([python('errno.EIO')]);
  });

  test('a mount ends with its block, and closing it again leaves the next one alone', () => {
    const isMounted = () => python(`os.path.isdir('/block/tmp')`);
    let first;
    {
      using mounted = mountInEmscripten(pyodide.FS, fs, '/block');
      first = mounted;
      expect(isMounted()).toBe(true);
    }
    expect(isMounted()).toBe(false);
    mountAt('/block', fs);
    first.close();
    expect(isMounted()).toBe(true);
  });

  test('posix_fallocate makes a file longer, never shorter', async () => {
    fs.writeFileSync('/file', 'abc');
    const { fd } = pyodide.FS.open('file', 'r+');
    expect([pyodide._module._posix_fallocate(fd, 2n, 3n), pyodide._module._posix_fallocate(fd, 0n, 1n)]).toEqual([
      0, 0,
    ]);
    expect(await fs.readText('/file')).toBe('abc\0\0');
  });

  test('another file system can be mounted inside', async () => {
    pyodide.FS.mkdir('scratch');
    pyodide.FS.mount(pyodide.FS.filesystems.MEMFS, {}, '/work/scratch');
    python(`Path('scratch/file').write_text('not stored')`);
    expect(python(`failure(os.rename, 'scratch/file', 'file')`)).toBe('EXDEV');
    pyodide.FS.unmount('/work/scratch');
    expect(python(`len(os.listdir('scratch'))`)).toBe(0);
    expect(fs.list('/scratch')).toEqual([]);
  });

  test('syncfs waits for storage, and passes its failure on', async () => {
    const syncfs = (populate: boolean) => new Promise((done) => pyodide.FS.syncfs(populate, done));
    const full = new FsError('ENOSPC', 'flush', '');
    vi.spyOn(fs, 'flush').mockRejectedValueOnce(full);
    expect([await syncfs(true), await syncfs(false), await syncfs(false)]).toEqual([null, full, null]);
  });

  test('the mount point is created, and a wrong argument is named', async () => {
    mountAt('/new/deep/folder/', fs);
    expect(python(`os.path.isdir('/new/deep/folder/tmp')`)).toBe(true);

    const { FS } = pyodide;
    FS.writeFile('/file', '');
    expect(() => mountInEmscripten(FS, fs, '/work')).toThrow(/EBUSY.*mounted there already/);
    expect(() => mountInEmscripten(FS, fs, '/')).toThrow('EBUSY');
    expect(() => mountInEmscripten(FS, fs, '/file')).toThrow('ENOTDIR');
    expect(() => mountInEmscripten(FS, fs, '')).toThrow(/EINVAL.*mount point/);
    expect(() => mountInEmscripten(pyodide as never, fs, '/a')).toThrow(/EINVAL.*FS object/);
    expect(() => mountInEmscripten(FS, Promise.resolve(fs) as never, '/a')).toThrow(/EINVAL.*await mount/);
    for (const options of [{ root: '/tmp' }, { readOnly: true }, { readonly: true }]) {
      expect(() => Reflect.apply(mountInEmscripten, null, [FS, fs, '/a', options])).toThrow(/EINVAL.*no option/);
    }
    const closed = fs.sandbox('/');
    await closed.close();
    expect(() => mountInEmscripten(FS, closed, '/a')).toThrow(/EBADF.*closed/);
  });
});
