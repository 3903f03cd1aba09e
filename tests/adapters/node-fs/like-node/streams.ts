import { once, type EventEmitter } from 'node:events';
import { Readable, Writable } from 'node:stream';
import { text as textOf } from 'node:stream/consumers';
import { finished, pipeline } from 'node:stream/promises';
import { expect, test } from 'vitest';
import { createScene, fails, throws, type SetUp } from './scene.js';

/** The events of a stream's life, up to `close`. An error is given by its code. */
function lifeOf(stream: EventEmitter): Promise<string[]> {
  const events: string[] = [];
  for (const name of ['open', 'ready', 'end', 'finish']) stream.on(name, () => events.push(name));
  stream.on('error', ({ code }) => events.push(code));
  return new Promise((resolve) => stream.on('close', () => resolve(events)));
}

export function testStreams(setUp: SetUp) {
  test("they are Node's streams, with its events in its order", async () => {
    const { fs, at, text } = await createScene(setUp);
    const reader = fs.createReadStream(at('file'));
    const writer = fs.createWriteStream(at('copy'));
    expect([reader instanceof Readable, writer instanceof Writable, reader.pending]).toEqual([true, true, true]);
    const lives = await Promise.all([reader, reader.pipe(writer)].map(lifeOf));
    expect(lives.map(String)).toEqual(['open,ready,end', 'open,ready,finish']);
    expect([reader.bytesRead, writer.bytesWritten, writer.path]).toEqual([10, 10, at('copy')]);
    expect(await text('copy')).toBe('0123456789');
  });

  test('start, end, encoding and the size of parts', async () => {
    const { fs, at } = await createScene(setUp);
    const parts = (options: object) => fs.createReadStream(at('file'), { encoding: 'utf8', ...options }).toArray();
    expect(await parts({ start: 2, end: 4 })).toEqual(['234']);
    expect(await parts({ end: 0, encoding: 'hex' })).toEqual(['30']);
    expect(await parts({ start: 10 })).toEqual([]);
    expect(await parts({ highWaterMark: 4 })).toEqual(['0123', '4567', '89']);
    throws(() => parts({ start: 3, end: 2 }), 'ERR_OUT_OF_RANGE');
    throws(() => parts({ start: '1' }), 'ERR_INVALID_ARG_TYPE');
  });

  test('flags, start, mode and corked writes', async () => {
    const { fs, at, text } = await createScene(setUp);
    await finished(fs.createWriteStream(at('file'), { flags: 'r+', start: 2 }).end('ab'));
    const writer = fs.createWriteStream(at('file'), { flags: 'a', encoding: 'hex', flush: true });
    writer.cork();
    for (const part of ['21', '3f']) writer.write(part);
    await finished(writer.end());
    await finished(fs.createWriteStream(at('secret'), { mode: 0o600 }).end());
    expect([await text('file'), fs.statSync(at('secret')).mode & 0o777]).toEqual(['01ab456789!?', 0o600]);
  });

  test('a failure is one error, and then close', async () => {
    const { fs, at } = await createScene(setUp);
    const streams = [
      fs.createReadStream(at('none')),
      fs.createReadStream(at('dir')).resume(),
      fs.createWriteStream(at('file'), { flags: 'wx' }).end('x'),
      fs.createWriteStream(at('file'), { flags: 'r' }).end('x'),
    ];
    const lives = await Promise.all(streams.map(lifeOf));
    expect(lives.map(String)).toEqual(['ENOENT', 'open,ready,EISDIR', 'EEXIST', 'open,ready,EBADF']);
  });

  test('a reader that nobody drains stops, and an abort closes its file', async () => {
    const { fs, at } = await createScene(setUp);
    await fs.promises.writeFile(at('large'), Buffer.alloc(100_000));
    const controller = new AbortController();
    const reader = fs.createReadStream(at('large'), { highWaterMark: 1000, signal: controller.signal });
    const [[fd]] = await Promise.all([once(reader, 'open'), once(reader, 'readable')]);
    // The time that it takes to read all of it in the same way.
    await once(fs.createReadStream(at('large'), { highWaterMark: 1000 }).resume(), 'close');
    expect(reader.bytesRead).toBe(1000);
    controller.abort();
    expect(await lifeOf(reader)).toEqual(['ABORT_ERR']);
    throws(() => fs.fstatSync(fd), 'EBADF');
  });

  test('a writer asks its source to wait, and keeps the order of many parts', async () => {
    const { fs, at, text } = await createScene(setUp);
    const writer = fs.createWriteStream(at('lines'), { highWaterMark: 4 });
    expect([writer.write('ab'), writer.write('cd')]).toEqual([true, false]);
    await once(writer, 'drain');
    const lines = Array.from({ length: 300 }, (_, index) => `${index}\n`);
    await pipeline(lines, writer);
    expect(await text('lines')).toBe(`abcd${lines.join('')}`);
  });

  test('a descriptor is read from its cursor, and stays open without autoClose', async () => {
    const { fs, at } = await createScene(setUp);
    const fd = fs.openSync(at('file'), 'r');
    fs.readSync(fd, Buffer.alloc(4));
    expect(await textOf(fs.createReadStream('', { fd, autoClose: false }))).toBe('456789');
    expect(fs.fstatSync(fd).size).toBe(10);
    fs.closeSync(fd);
  });

  test("a handle's streams close it", async () => {
    const { fs, at, text } = await createScene(setUp);
    const [from, to] = await Promise.all([fs.promises.open(at('file')), fs.promises.open(at('copy'), 'w')]);
    const reader = from.createReadStream({ start: 7 });
    await Promise.all([reader, reader.pipe(to.createWriteStream())].map(lifeOf));
    expect(await text('copy')).toBe('789');
    await fails(from.stat(), 'EBADF');
    await fails(to.stat(), 'EBADF');
  });

  test('the fs option is called, also where it takes a byte at a time', async () => {
    const { fs, at, text } = await createScene(setUp);
    let writes = 0;
    const write = (fd: number, bytes: Buffer, offset: number, _: number, position: number, done: () => void) => {
      writes++;
      fs.write(fd, bytes, offset, 1, position, done);
    };
    await finished(fs.createWriteStream(at('slow'), { fs: { open: fs.open, close: fs.close, write } }).end('abc'));
    expect([await text('slow'), writes]).toEqual(['abc', 3]);
  });

  test('the constructors can be wrapped, with an open of their own', async () => {
    const { fs, at } = await createScene(setUp);
    function Wrapped(this: object, path: string) {
      Reflect.apply(fs.ReadStream, this, [path]);
    }
    Wrapped.prototype = Object.assign(Object.create(fs.ReadStream.prototype), {
      open(this: Readable & { fd: number }) {
        fs.open(at('dir/inner'), (_, fd) => this.emit('open', (this.fd = fd)));
      },
    });
    expect(await textOf(Reflect.construct(Wrapped, [at('file')]))).toBe('inner');
    expect(await textOf(Reflect.apply(fs.ReadStream, undefined, [at('file')]))).toBe('0123456789');
  });
}
