import { afterEach, describe, expect, test, vi } from 'vitest';
import { FsError, mount } from '../../src/index.js';
import { dump, noise, outcome } from '../storage/helpers.js';
import { memory, names, text } from './helpers.js';

afterEach(() => void vi.useRealTimers());

test('a new file system holds a home and /tmp', async () => {
  const fs = await memory();
  expect(fs.isNew).toBe(true);
  expect(Object.keys(await dump(fs))).toEqual(['/home', '/home/user', '/tmp']);
});

test('mount refuses unknown options, and does not fall back to memory', async () => {
  await expect(mount('x', { storage: 'opfs' as never })).rejects.toThrow(/storage must be one of .*'opfs'/);
  await expect(mount('x', { durability: 'fast' as never })).rejects.toThrow(/durability must be one of/);
  await expect(mount('')).rejects.toMatchObject({ code: 'EINVAL' });
  await expect(mount('x')).rejects.toMatchObject({ code: 'ENODEV', operation: 'mount', path: 'x' });
});

test('an error names its code, call and paths', async () => {
  const fs = await memory();
  expect(() => fs.rename('/gone', '/b')).toThrow(FsError);
  expect(() => fs.rename('/gone', '/b')).toThrow("ENOENT: no such file or directory, rename '/gone' -> '/b'");
  await expect(fs.readFile('/tmp')).rejects.toMatchObject({ code: 'EISDIR', operation: 'readFile', path: '/tmp' });
});

test.each(['__proto__', 'constructor', 'toString', 'ä', 'a\u0308', 'a\\b', ' ', '\ud800', '"\n'])(
  'the name %j is just a name',
  async (name) => {
    const fs = await memory();
    fs.mkdir(`/tmp/${name}`);
    await fs.writeFile(`/tmp/${name}/${name}`, 'x');
    fs.rename(`/tmp/${name}/${name}`, `/home/${name}`);
    expect(names(fs, '/tmp')).toEqual([name]);
    expect(await fs.readText(`/home/${name}`)).toBe('x');
    expect(await fs.check()).toEqual([]);
  },
);

test('bad arguments are refused, and nothing changes', async () => {
  const fs = await memory();
  await fs.writeFile('/f', 'kept');
  const before = await dump(fs);
  const used = new ReadableStream();
  used.getReader();
  const calls = {
    'long name': [() => fs.mkdir(`/${'é'.repeat(128)}`), 'ENAMETOOLONG'],
    'long path': [() => fs.mkdir('/a'.repeat(2048), { recursive: true }), 'ENAMETOOLONG'],
    NUL: [() => fs.mkdir('/a\0b'), 'EINVAL'],
    'no path': [() => fs.mkdir(undefined as never), 'EINVAL'],
    'no contents': [() => fs.writeFile('/f', undefined as never), 'EINVAL'],
    'a number as contents': [() => fs.writeFile('/f', 42 as never), 'EINVAL'],
    'an object as contents': [() => fs.writeFile('/f', {} as never), 'EINVAL'],
    'a used stream': [() => fs.writeFile('/f', used), 'EINVAL'],
    'negative size': [() => fs.truncate('/f', -1), 'EINVAL'],
    'huge size': [() => fs.truncate('/f', 2 ** 41), 'EFBIG'],
    'invalid date': [() => fs.setTimes('/f', { mtime: new Date('x') }), 'EINVAL'],
    'unknown flags': [() => fs.open('/f', 'rw' as never), 'EINVAL'],
    'fractional range': [() => fs.readFile('/f', { start: 0.5 }), 'EINVAL'],
  } as const;
  for (const [name, [call, code]] of Object.entries(calls)) expect(await outcome(call), name).toBe(code);
  expect(await dump(fs)).toEqual(before);
});

test('contents are copied on the way in and out', async () => {
  const fs = await memory();
  const buffer = new Uint8Array([1, 2, 3, 4]);
  const written = fs.writeFile('/f', buffer.subarray(1, 3));
  buffer.fill(9);
  (await fs.readFile('/f')).fill(8);
  await written;
  (await fs.readFile('/f')).fill(7);
  expect([...(await fs.readFile('/f'))]).toEqual([2, 3]);
});

test('a read gives the contents as of the call', async () => {
  const fs = await memory();
  await fs.writeFile('/f', 'old');
  const read = fs.readText('/f');
  fs.remove('/f');
  expect(await read).toBe('old');
});

test('a recursive removal is all or nothing', async () => {
  const fs = await memory();
  fs.mkdir('/a/locked', { recursive: true });
  fs.writeFileSync('/a/free', '');
  fs.writeFileSync('/a/locked/f', '');
  fs.chmod('/a/locked', 0o555);
  expect(await outcome(() => fs.remove('/a', { recursive: true }))).toBe('EACCES');
  expect(names(fs, '/a')).toEqual(['free', 'locked']);
});

test('atomic undoes its calls when one throws', async () => {
  const fs = await memory();
  const changes = () => {
    fs.mkdir('/made');
    fs.mkdir('/tmp');
  };
  expect(await outcome(fs.atomic(changes))).toBe('EEXIST');
  expect(fs.exists('/made')).toBe(false);
});

test('atomic refuses work that would go on after it', async () => {
  const fs = await memory();
  await expect(fs.atomic(async () => fs.mkdir('/made'))).rejects.toThrow(/EINVAL.*transaction/);
  await expect(fs.atomic(() => fs.writeFile('/made', ''))).rejects.toThrow(/EINVAL.*transaction/);
  expect(fs.exists('/made')).toBe(false);
});

describe('times', () => {
  test('mtime advances with every change, though the clock stands still', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const fs = await memory();
    const seen = [];
    for (let count = 0; count < 3; count++) {
      fs.writeFileSync('/tmp/f', 'x');
      fs.mkdir(`/tmp/${count}`);
      seen.push([fs.stat('/tmp/f').mtimeMs - Date.now(), fs.stat('/tmp').mtimeMs - Date.now()]);
    }
    expect(seen.map(([file]) => file)).toEqual([0, 1, 2]);
    expect(new Set(seen.map(([, folder]) => folder)).size).toBe(3);
  });

  test('a burst that nobody looks at does not run ahead of the clock', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const fs = await memory();
    for (let count = 0; count < 500; count++) fs.writeFileSync(`/tmp/${count}`, '');
    expect(fs.stat('/tmp').mtimeMs - Date.now()).toBeLessThan(2);
  });

  test('setTimes changes only what it is given, and a rename keeps id and mtime', async () => {
    const fs = await memory();
    fs.writeFileSync('/f', '');
    const { id, atimeMs } = fs.stat('/f');
    fs.setTimes('/f', { mtime: new Date(-5), birthtime: 7 });
    fs.rename('/f', '/g');
    expect(fs.stat('/g')).toMatchObject({ id, atimeMs, mtimeMs: -5, birthtimeMs: 7 });
  });
});

describe('streams', () => {
  const big = noise(9_000_000, 1);
  const same = (bytes: ArrayBuffer | Uint8Array, expected: Uint8Array) =>
    Buffer.from(bytes as ArrayBuffer).equals(expected);

  test('a file appears whole when its stream closes, and streams back in ranges', async () => {
    const fs = await memory();
    await fs.writeFile('/f', 'old');
    const writer = fs.createWriteStream('/f').getWriter();
    for (let at = 0; at < big.length; at += 700_001) await writer.write(big.subarray(at, at + 700_001));
    expect(await fs.readText('/f')).toBe('old');
    await writer.close();
    const range = fs.createReadStream('/f', { start: 5, end: 8_500_000 });
    await fs.writeFile('/f', 'new');
    await fs.compact();
    expect(same(await new Response(range).arrayBuffer(), big.subarray(5, 8_500_000))).toBe(true);
  });

  test('a source that fails leaves the old contents, and its error is the cause', async () => {
    const fs = await memory();
    await fs.writeFile('/f', 'old');
    const cause = new Error('the network went away');
    async function* source() {
      yield big;
      throw cause;
    }
    await expect(fs.writeFile('/f', source())).rejects.toMatchObject({ code: 'EIO', cause });
    expect(await fs.readText('/f')).toBe('old');
    expect((await fs.usage()).used).toBe(3);
  });

  test('an abort ends a write whose source has stalled, and cancels the source', async () => {
    const fs = await memory();
    const controller = new AbortController();
    const cancel = vi.fn();
    const write = fs.writeFile('/f', new ReadableStream({ cancel }), { signal: controller.signal });
    controller.abort();
    expect(await outcome(write)).toBe('ECANCELED');
    expect(cancel).toHaveBeenCalled();
    expect(fs.exists('/f')).toBe(false);
  });

  test('a write that cannot succeed fails before its source is read', async () => {
    const fs = await memory();
    const pull = vi.fn();
    expect(await outcome(fs.writeFile('/gone/f', new ReadableStream({ pull }, { highWaterMark: 0 })))).toBe('ENOENT');
    expect(pull).not.toHaveBeenCalled();
  });
});

test('a snapshot keeps a folder as it was, through compaction', async () => {
  const fs = await memory();
  fs.mkdir('/p/q', { recursive: true });
  await fs.writeFile('/p/q/f', 'then');
  const snapshot = fs.snapshot('/p');
  fs.remove('/p', { recursive: true });
  await fs.compact();
  expect(text(await snapshot.readFile('/../q/f'))).toBe('then');
  expect(await outcome(() => snapshot.mkdir('/x'))).toBe('EROFS');
  await snapshot.close();
  expect([snapshot.closed, fs.closed]).toEqual([true, false]);
});

test('after close, calls say so', async () => {
  const fs = await memory();
  const onClose = vi.fn();
  fs.addEventListener('close', onClose);
  await fs.close();
  await fs.close();
  expect(() => fs.stat('/')).toThrow(/EBADF.*closed/);
  expect(onClose).toHaveBeenCalledOnce();
});
