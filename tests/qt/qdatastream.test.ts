import { FsError, QBuffer, QDataStream } from 'qvfs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { world } from './world.js';

function inMemory() {
  const buffer = new QBuffer();
  buffer.open(QBuffer.ReadWrite);
  return { buffer, stream: new QDataStream(buffer) };
}

/** A file that begins with these bytes, and is all zeros from there to `size`. */
async function onFile(hex: string, size: number) {
  const { fs, QFile } = await world({ f: Buffer.from(hex, 'hex') });
  fs.truncate('/home/user/f', size);
  const handles = Object.getPrototypeOf(fs.open('/home/user/f'));
  const file = new QFile('f');
  file.open(QFile.ReadOnly);
  onTestFinished(() => void vi.restoreAllMocks());
  return { handles, file, stream: new QDataStream(file) };
}

test('reads a file in order, awaited or not, with the settings at each call', async () => {
  const { QFile, QSaveFile } = await world();
  const saved = new QSaveFile('f');
  saved.open();
  new QDataStream(saved).writeUInt16(1).writeString('x'.repeat(100_000)).writeUInt16(1);
  await saved.commit();
  using file = new QFile('f');
  file.open(QFile.ReadOnly);
  const stream = new QDataStream(file);
  const reads = [stream.readUInt16(), stream.readString().then(({ length }) => length)];
  stream.setByteOrder(QDataStream.LittleEndian);
  expect(await Promise.all([...reads, stream.readUInt16()])).toEqual([1, 100_000, 256]);
});

test.each([
  ['readQString', 'fffffff0', 1e9, QDataStream.ReadPastEnd],
  ['readQByteArray', 'fffffffe0000010000000000', 1e9, QDataStream.ReadPastEnd],
  ['readQStringList', 'fffffff0', 1e9, QDataStream.ReadPastEnd],
  ['readQString', 'fffffff0', 1e11, QDataStream.SizeLimitExceeded],
  ['readQByteArray', 'fffffff0', 1e11, QDataStream.SizeLimitExceeded],
  ['readQStringList', 'fffffff0', 1e11, QDataStream.SizeLimitExceeded],
] as const)('%s refuses the length %s in a file of %d bytes, unread', async (name, hex, size, status) => {
  const { handles, stream } = await onFile(hex, size);
  const read = vi.spyOn(handles, 'read');
  expect([(await stream[name]()).length, stream.status()]).toEqual([0, status]);
  expect(read.mock.calls).toEqual([[0, 64 << 10]]);
});

test('a read that throws can be tried again', async () => {
  const { handles, file, stream } = await onFile('00020000', 4 + 0x20000);
  const { readSync } = handles;
  vi.spyOn(handles, 'readSync').mockImplementation(function (this: unknown, ...args: unknown[]) {
    if (args[0]) throw new FsError('EAGAIN', 'read');
    return readSync.apply(this, args);
  });
  expect(() => stream.readQByteArraySync()).toThrow(/EAGAIN/);
  expect([file.pos(), (await stream.readQByteArray()).length, stream.status()]).toEqual([0, 0x20000, QDataStream.Ok]);
});

test('half a surrogate pair comes back', () => {
  const { buffer, stream } = inMemory();
  stream.writeQString('\ufeff\ud83d');
  expect(new QDataStream(buffer.data()).readQStringSync()).toBe('\ufeff\ud83d');
});

test('a variant of another type, or lists without end, give a status', () => {
  const statusAfter = (hex: string) => {
    const stream = new QDataStream(Buffer.from(hex, 'hex'));
    return [stream.readQVariantSync(), stream.status()];
  };
  expect(statusAfter('000000150000000001')).toEqual([null, QDataStream.ReadCorruptData]);
  expect(statusAfter('000000090000000001'.repeat(50_000))).toEqual([null, QDataStream.SizeLimitExceeded]);
});

test('what does not fit is refused, and nothing of it is written', () => {
  const { buffer, stream } = inMemory();
  for (const write of [
    () => stream.writeInt8(128),
    () => stream.writeUInt32(-1),
    () => stream.writeInt32(1.5),
    () => stream.writeInt64(2n ** 63n),
    () => stream.writeDouble('1' as never),
    () => stream.writeQChar('ab'),
    () => stream.writeQStringList(['a', 1 as never]),
    () => stream.writeQDateTime(0 as never),
    () => stream.writeQVariant([1, {} as never]),
    () => stream.setVersion(undefined as never),
    () => new QDataStream('text' as never),
    () => new QDataStream(new Uint8Array(), QBuffer.WriteOnly),
  ]) {
    expect(write, String(write)).toThrow(/^EINVAL/);
  }
  expect([buffer.size(), stream.status()]).toEqual([0, QDataStream.Ok]);
});

test('a closed device is at its end, and takes no writes', async () => {
  const stream = new QDataStream(new QBuffer('data'));
  expect([await stream.readInt32(), stream.status(), stream.atEnd()]).toEqual([0, QDataStream.ReadPastEnd, true]);
  stream.resetStatus();
  expect(stream.writeBool(true).status()).toBe(QDataStream.WriteFailed);
});
