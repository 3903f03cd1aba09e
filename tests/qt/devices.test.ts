import { FsError, QBuffer, QDataStream, QIODevice, QTextStream } from 'qvfs';
import { describe, expect, test } from 'vitest';
import { ENCODERS } from './encoders.js';
import { OwnDevice } from './judged/devices.js';
import { text } from './world.js';

function opened<Device extends QIODevice>(device: Device, mode: number = QIODevice.ReadWrite) {
  expect(device.open(mode)).toBe(true);
  return device;
}

/** Like a socket: each read waits until the other end has answered a write. */
class Echo extends QIODevice {
  readonly #stream = new TransformStream<Uint8Array, Uint8Array>();
  readonly #reader = this.#stream.readable.getReader();
  readonly #writer = this.#stream.writable.getWriter();

  override isSequential() {
    return true;
  }

  protected override async readData() {
    return (await this.#reader.read()).value ?? null;
  }

  protected override writeData(data: Uint8Array) {
    void this.#writer.write(data);
    return data.length;
  }
}

describe.each(['sequential', 'byPos', 'bySeek', 'plain'])('a %s subclass', (kind) => {
  const lines = ['café 😀', '', '日本', 'last'];

  test.each(Object.entries(ENCODERS))('gives text in %s, also a byte at a time', async (_, encode) => {
    for (const isSlow of [false, true]) {
      const device = () => opened(new OwnDevice(kind, encode(`\ufeff${lines.join('\r\n')}`), 1, isSlow));
      const [own, streamed] = [[], []] as string[][];
      for await (const line of device().lines()) own!.push(line);
      const stream = new QTextStream(device());
      for (let line; (line = await stream.readLineInto()) !== null;) streamed!.push(line);
      expect([own, streamed, await device().readText()]).toEqual([lines, lines, lines.join('\r\n')]);
    }
  });

  test('gives reads that are not awaited in order, and goes back over many of them', async () => {
    const bytes = Uint8Array.from({ length: 300_000 }, (_, index) => index % 251);
    const device = opened(new OwnDevice(kind, bytes, Infinity, true));
    device.startTransaction();
    const parts = Array.from({ length: 30 }, () => device.read(10_000));
    device.rollbackTransaction();
    const again = device.readAll();
    expect([Buffer.concat(await Promise.all(parts)).equals(bytes), Buffer.from(await again).equals(bytes)]).toEqual([
      true,
      true,
    ]);
  });

  test('loses no bytes to a synchronous read that cannot wait', async () => {
    const device = opened(new OwnDevice(kind, 'one\ntwo', 2, true));
    expect(() => device.readLineSync()).toThrow(/EAGAIN: readData gave a promise/);
    expect(text(await device.readAll())).toBe('one\ntwo');
  });
});

test('a device that waits is asked for no more than a read needs, and takes writes meanwhile', async () => {
  const echo = opened(new Echo());
  const stream = new QTextStream(echo);
  const line = stream.readLine();
  stream.write('é\n');
  expect([await stream.flush(), await line]).toEqual([true, 'é']);
  echo.write('abc');
  expect(text(await echo.read(100))).toBe('abc');
});

test('a read transaction waits for the rest of a message', () => {
  const message = opened(new QBuffer());
  new QDataStream(message).writeQString('hello').writeInt32(7);
  const device = opened(new OwnDevice('sequential', ''));
  const stream = new QDataStream(device);
  const attempts = Array.from(message.data(), (byte) => {
    device.feed(Uint8Array.of(byte));
    stream.startTransaction();
    const values = [stream.readQStringSync(), stream.readInt32Sync()];
    return stream.commitTransaction() && values;
  });
  expect(attempts).toEqual([...Array(message.size() - 1).fill(false), ['hello', 7]]);
});

test("a subclass's failures reach the caller", async () => {
  class Broken extends QIODevice {
    failure: Error | undefined = new FsError('EIO', 'read');
    protected override readData() {
      const { failure } = this;
      this.failure = undefined;
      return failure ? Promise.reject(failure) : 'x';
    }
    protected override writeData() {
      this.setErrorString('the line is down');
      return -1;
    }
  }
  const device = opened(new Broken());
  await expect(device.read(1)).rejects.toMatchObject({ code: 'EIO' });
  expect([text(await device.read(1)), device.write('a'), device.errorString()]).toEqual(['x', -1, 'the line is down']);
  expect(new QDataStream(device).writeInt8(1).status()).toBe(QDataStream.WriteFailed);

  const empty = opened(new (class extends QIODevice {})());
  await expect(empty.readAll()).rejects.toThrow(/has no readData/);
  expect([empty.write('a'), empty.lastError()?.code]).toEqual([-1, 'ENOTSUP']);
});

test('a QBuffer holds a copy, and closes with `using`', () => {
  const given = Buffer.from('ab');
  const buffer = new QBuffer(given);
  {
    using device = opened(buffer, QIODevice.Append);
    new QTextStream(device).write('c', 1);
    expect(() => buffer.setData('')).toThrow(/close the QBuffer first/);
    expect([buffer.seek(2 ** 40), buffer.lastError()?.code]).toEqual([false, 'EFBIG']);
  }
  buffer.data().fill(0);
  expect([buffer.isOpen(), text(buffer.data()), text(given)]).toEqual([false, 'abc1', 'ab']);
});
