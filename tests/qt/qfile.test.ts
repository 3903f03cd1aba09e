import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { bindQt, FsError, QFile as AnyFile } from 'qvfs';
import { describe, expect, test, vi } from 'vitest';
import { text, world } from './world.js';

async function opened(contents: string, mode: number = AnyFile.ReadWrite) {
  const found = await world({ f: contents });
  const file = new found.QFile('f');
  expect(file.open(mode)).toBe(true);
  return { ...found, file, stored: () => found.fs.readText('/home/user/f') };
}

describe('QFile', () => {
  test('takes strings and any kind of bytes, and copies them at the call', async () => {
    const { file, stored } = await opened('');
    const bytes = Uint8Array.of(48, 49, 50, 51);
    expect([file.write('é'), file.write(bytes.subarray(1, 3)), file.write(bytes.buffer, 1)]).toEqual([2, 2, 1]);
    bytes.fill(0);
    expect([file.putChar(33), file.putChar('?')]).toEqual([true, true]);
    expect([file.write(5 as never), file.lastError()?.code]).toEqual([-1, 'EINVAL']);
    file.close();
    expect(await file.flush()).toBe(true);
    expect(await stored()).toBe('é120!?');
  });

  test('reads text and lines as people save them', async () => {
    const { file } = await opened('\ufeffone\r\nzwö\n\nlast');
    expect(await file.readText()).toBe('one\r\nzwö\n\nlast');
    file.reset();
    const lines = [];
    for await (const line of file.lines()) lines.push(line);
    expect(lines).toEqual(['one', 'zwö', '', 'last']);
  });

  test('reads lines across and beyond its read-ahead, with few reads of storage', async () => {
    const lines = [...Array.from({ length: 20_000 }, (_, n) => `line ${n} é`), 'x'.repeat(200_000), 'end'];
    const { file, fs } = await opened(lines.join('\r\n'), AnyFile.ReadOnly | AnyFile.Text);
    const reads = vi.spyOn(Object.getPrototypeOf(fs.open('/home/user/f')), 'read');
    const found = [];
    while (!file.atEnd()) found.push(text(await file.readLine()));
    expect(found.join('')).toBe(lines.join('\n'));
    expect(found).toHaveLength(lines.length);
    expect(reads.mock.calls.length).toBeLessThan(12);
    reads.mockRestore();
  });

  test('never serves stale bytes, and gives the caller its own', async () => {
    const { file, fs } = await opened('abcdef');
    (await file.peek(2)).fill(0);
    expect(text(await file.read(2))).toBe('ab');
    fs.open('/home/user/f', 'r+').write('XY', 2);
    expect(text(await file.read(2))).toBe('XY');
  });

  test('gives the same whether or not each call is awaited', async () => {
    const { QFile, fs } = await world();
    const size = fc.integer({ min: 0, max: 9 });
    const step = fc.oneof(
      fc.tuple(fc.constantFrom('read', 'peek', 'readLine', 'seek', 'skip', 'resize'), size),
      fc.tuple(fc.constant('write'), fc.constantFrom('Z', 'new\n')),
      fc.tuple(fc.constantFrom('readAll', 'ungetChar', 'startTransaction', 'rollbackTransaction')),
    );
    const run = async (steps: unknown[][], mode: number, awaitEach: boolean) => {
      fs.writeFileSync('/home/user/f', 'ab\r\ncd\n\nefgh\nij');
      const file = new QFile('f');
      file.open(mode);
      const answers: string[] = [];
      const reads = [];
      for (const [name, ...args] of steps) {
        const result: unknown = Reflect.apply(Reflect.get(file, name as string), file, args);
        if (result instanceof Promise) reads.push(result.then((bytes) => answers.push(text(bytes))));
        if (awaitEach) await result;
      }
      file.close();
      await Promise.all([...reads, file.flush()]);
      return [answers, await fs.readText('/home/user/f')];
    };
    const modes = fc.constantFrom(QFile.ReadWrite, QFile.ReadWrite | QFile.Text);
    const property = fc.asyncProperty(fc.array(step, { maxLength: 10 }), modes, async (steps, mode) => {
      expect(await run(steps, mode, false)).toEqual(await run(steps, mode, true));
    });
    await fc.assert(property, { seed: 1, numRuns: 400 });
  });

  test('steps by characters and rolls reading back', async () => {
    const { file } = await opened('a\nb');
    file.startTransaction();
    expect([await file.getChar(), file.canReadLine(), file.isTransactionStarted()]).toEqual([97, true, true]);
    file.ungetChar();
    expect(await file.readText()).toBe('a\nb');
    expect(await file.getChar()).toBeNull();
    file.rollbackTransaction();
    expect([file.pos(), file.isTransactionStarted()]).toEqual([0, false]);
  });

  test('a failed read rejects instead of passing for an empty file, and can be tried again', async () => {
    const { file, fs, QFile } = await opened('line\n');
    const handles = Object.getPrototypeOf(fs.open('/home/user/f'));
    const reads = vi.spyOn(handles, 'read').mockRejectedValueOnce(new FsError('EIO', 'read'));
    await expect(file.readLine()).rejects.toMatchObject({ code: 'EIO' });
    expect(file.error()).toBe(QFile.ReadError);
    expect(text(await file.readLine())).toBe('line\n');
    reads.mockRestore();
  });

  test('reports a full quota, also for a write that had to wait its turn', async () => {
    const { fs } = await world({ 'box/f': 'a\n' });
    const { QFile } = bindQt(fs.sandbox('/home/user/box', { maxBytes: 4 }));
    const file = new QFile('f');
    file.open(QFile.ReadWrite);
    expect([file.write('too long'), file.error(), file.pos()]).toEqual([-1, QFile.ResourceError, 0]);
    expect(file.errorString()).toMatch(/ENOSPC/);
    void file.readLine();
    file.write('too long');
    expect([await file.flush(), file.lastError()?.code]).toEqual([false, 'ENOSPC']);
  });

  test('misuse leaves error() alone, but lastError says why', async () => {
    const { file } = await opened('a', AnyFile.ReadOnly);
    expect([file.write('x'), file.error(), file.lastError()?.code]).toEqual([-1, AnyFile.NoError, 'EBADF']);
    file[Symbol.dispose]();
    expect(file.isOpen()).toBe(false);
  });

  test('one that is never closed lets its handle go when it is collected', async () => {
    setFlagsFromString('--expose-gc');
    const collect = runInNewContext('gc');
    const { QFile, fs } = await world({ f: '' });
    const handle = fs.open('/home/user/f');
    vi.spyOn(fs, 'open').mockReturnValue(handle);
    expect(new QFile('f').open(QFile.ReadOnly)).toBe(true);
    await vi.waitFor(
      () => {
        collect();
        expect(() => handle.stat()).toThrow(/EBADF/);
      },
      { timeout: 20_000 },
    );
  });

  test('moves to the trash without replacing what is there', async () => {
    const { QFile, fs } = await world({ 'a b': 'first', 'd/a b': 'second' });
    const trash = '/home/user/.local/share/Trash';
    const file = new QFile('d/a b');
    expect([QFile.moveToTrash('a b'), file.moveToTrash(), QFile.moveToTrash('a b')]).toEqual([true, true, false]);
    expect([await fs.readText(`${trash}/files/a b`), await fs.readText(file.fileName())]).toEqual(['first', 'second']);
    expect(await fs.readText(`${trash}/info/a b-1.trashinfo`)).toContain('Path=/home/user/d/a%20b\n');
  });
});

describe('QSaveFile', () => {
  test('shows nothing before commit, and then one whole change', async () => {
    const { QSaveFile, fs } = await world({ f: 'old' });
    const seen: string[] = [];
    fs.watch('/home/user', (events) => seen.push(...events.map(({ type, path }) => `${type} ${path}`)));
    const file = new QSaveFile('f');
    file.open(QSaveFile.WriteOnly);
    file.write('new contents');
    file.resize(3);
    file.resize(4);
    file.setPermissions(QSaveFile.ReadOwner | QSaveFile.WriteOwner);
    file.setFileTime(new Date(7), QSaveFile.FileModificationTime);
    expect([fs.list('/home/user').length, await fs.readText('/home/user/f')]).toEqual([1, 'old']);
    expect(await file.commit()).toBe(true);
    expect(await fs.readText('/home/user/f')).toBe('new\0');
    expect(fs.stat('/home/user/f')).toMatchObject({ mode: 0o600, mtimeMs: 7 });
    await vi.waitFor(() => expect(seen).toEqual(['changed /home/user/f']));
  });

  test('keeps the old file when it is disposed, a write fails, or there is no space', async () => {
    const { fs } = await world({ 'box/f': 'old' });
    const box = fs.sandbox('/home/user/box', { maxBytes: 10 });
    const file = new (bindQt(box).QSaveFile)('f');
    file.open();
    file.write('new');
    file[Symbol.dispose]();
    expect(await file.commit()).toBe(false);
    file.open();
    file.seek(2 ** 40);
    expect([file.write('x'), file.reset(), file.write('x'), await file.commit()]).toEqual([-1, true, -1, false]);
    expect(file.lastError()?.code).toBe('EFBIG');
    file.open();
    file.write('more than the quota');
    expect([await file.commit(), file.error()]).toEqual([false, AnyFile.ResourceError]);
    expect([box.list('/').length, await box.readText('f')]).toEqual([1, 'old']);
  });

  test('saves where it was opened, whatever the current directory is by then', async () => {
    const { QSaveFile, QDir, fs } = await world();
    const file = new QSaveFile('n'.repeat(255));
    file.open();
    QDir.setCurrent('/tmp');
    expect(await file.commit()).toBe(true);
    expect([fs.list('/home/user').length, fs.list('/tmp').length]).toEqual([1, 0]);
  });
});
