import fc from 'fast-check';
import { FsError, QFile as AnyFile, QStringConverter, QTextStream } from 'qvfs';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { flat, zlibFile } from '../resources/craft.js';
import { ENCODERS } from './encoders.js';
import { world } from './world.js';

afterEach(() => void vi.restoreAllMocks());

async function streamOn(contents: string | Uint8Array, mode: number = AnyFile.ReadOnly, options = {}) {
  const { fs, QFile } = await world({ f: contents });
  await fs.preload('/');
  const file = new QFile('f');
  expect(file.open(mode)).toBe(true);
  const stored = () => Buffer.from(fs.readFileSync('/home/user/f'));
  return { fs, file, stored, stream: new QTextStream(file, options) };
}

async function linesOf(stream: QTextStream) {
  const lines = [];
  while (!stream.atEnd()) lines.push(await stream.readLine());
  return lines;
}

describe('reading', () => {
  test('gives words and numbers, and a status where there is none', async () => {
    const { stream } = await streamOn(' ab\t0x1F -7 010 2.5e3 9007199254740993 z');
    const first = [stream.readWord(), stream.readInt(), stream.readInt(), stream.readInt(), stream.readDouble()];
    expect(await Promise.all(first)).toEqual(['ab', 31, -7, 8, 2500]);
    expect([stream.readBigIntSync(), stream.status()]).toEqual([9007199254740993n, QTextStream.Ok]);
    expect([stream.readIntSync(), stream.status()]).toEqual([0, QTextStream.ReadCorruptData]);
    stream.resetStatus();
    expect([stream.readCharSync(), stream.readWordSync(), stream.status()]).toEqual(['z', '', QTextStream.ReadPastEnd]);
    expect([await stream.readLine(), await stream.readLineInto()]).toEqual(['', null]);
  });

  test.each(Object.keys(ENCODERS))('finds each line of a long text in %s again by its position', async (encoding) => {
    const lines = Array.from({ length: 400 }, (_, index) => `${index} ${'😀é日'.repeat(index % 37)}`);
    lines.push('😀'.repeat(40_000), '', 'last');
    const { stream } = await streamOn(ENCODERS[encoding]!(`\ufeff${lines.join('\r\n')}`));
    const positions = lines.map((line) => {
      const position = stream.pos();
      expect(stream.readLineSync()).toBe(line);
      return position;
    });
    for (const index of [402, 0, 399, 400, 17]) {
      stream.seek(positions[index]!);
      expect(await stream.readLine()).toBe(lines[index]);
    }
    stream.seek(0);
    expect(await linesOf(stream)).toEqual(lines);
  });

  test('takes an older encoding with several bytes to a character', async () => {
    // In Shift JIS the second byte of 表 is a backslash.
    const word = Buffer.from('955c8ea6', 'hex');
    const { stream } = await streamOn(Buffer.concat([Buffer.from('a'), ...Array(9000).fill(word), Buffer.from('\nb')]));
    stream.setCodec('Shift-JIS');
    expect([await stream.read(3), stream.pos()]).toEqual(['a表示', 5]);
    expect(await linesOf(stream)).toEqual(['表示'.repeat(8999), 'b']);
    expect(() => stream.write('表')).toThrow(/ENOTSUP: shift_jis can only be read/);
  });

  test('warns of bytes that are not UTF-8, or with strict rejects and uses nothing up', async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    const bytes = Buffer.from(`${'x'.repeat(20_000)}caf\xe9 \x80\n`, 'latin1');
    const strict = (await streamOn(bytes, AnyFile.ReadOnly, { strict: true })).stream;
    await expect(strict.readLine()).rejects.toMatchObject({ code: 'EBADMSG', path: 'f' });
    strict.setEncoding('windows-1252');
    expect(await strict.readLine()).toBe(`${'x'.repeat(20_000)}café €`);
    expect(warn).not.toHaveBeenCalled();
    expect(await (await streamOn(bytes)).stream.readLine()).toMatch(/caf\ufffd \ufffd$/);
    expect(warn.mock.calls).toEqual([['%s', expect.stringMatching(/'f' is not valid UTF-8/)]]);
  });

  test('throws what storage throws, and can try again', async () => {
    const { fs, stream } = await streamOn(`one ${'x'.repeat(100_000)} two`);
    expect(stream.readWordSync()).toBe('one');
    vi.spyOn(Object.getPrototypeOf(fs.open('/home/user/f')), 'readSync').mockImplementationOnce(() => {
      throw new FsError('EIO', 'read');
    });
    expect(() => stream.readWordSync()).toThrow(/EIO/);
    expect([stream.readWordSync().length, stream.readWordSync()]).toEqual([100_000, 'two']);
  });

  test('ends when the file is closed, and starts afresh when it is opened again', async () => {
    const { file, stream } = await streamOn('one\ntwo\n');
    await stream.readLine();
    file.close();
    expect([stream.atEnd(), await stream.readWord(), stream.status()]).toEqual([true, '', QTextStream.ReadPastEnd]);
    file.open(AnyFile.ReadOnly);
    expect(await linesOf(stream)).toEqual(['one', 'two']);
  });

  test('works on resources, bytes and strings', async () => {
    const { QFile, QResource } = await world();
    QResource.registerResourceData(flat([zlibFile('packed', 'one\ntwo')]));
    const file = new QFile(':/packed');
    file.open(QFile.ReadOnly);
    for (const source of [file, 'one\r\ntwo', Buffer.from('\ufeffone\ntwo\n', 'utf16le')]) {
      const stream = new QTextStream(source);
      expect([stream.readLineSync(), await stream.readWord(), stream.seek(0)]).toEqual(['one', 'two', true]);
      expect(await linesOf(stream)).toEqual(['one', 'two']);
    }
  });
});

describe('writing', () => {
  test('formats fields and numbers', () => {
    const stream = new QTextStream('>');
    stream.write('a', 1000000, ' ', 0.1 + 0.2, ' ', 2n ** 64n, ' ', true, Buffer.from(' é ')).writeDouble(1000000);
    stream.setFieldWidth(7);
    stream.setPadChar('.');
    stream.setIntegerBase(16);
    stream.setNumberFlags(QTextStream.ShowBase | QTextStream.NumberFlag.UppercaseDigits);
    stream.setRealNumberNotation(QTextStream.FixedNotation);
    stream.setRealNumberPrecision(2);
    stream.write(255, 'x').writeDouble(3);
    stream.reset();
    expect(stream.write(255).string()).toBe('>a1000000 0.3 18446744073709551616 1 é 1e+06...0xFF......x...3.00255');
  });

  test('needs no flush before a commit', async () => {
    const { fs, QSaveFile } = await world();
    const file = new QSaveFile('f');
    file.open();
    new QTextStream(file).write('kept\n');
    expect([await file.commit(), await fs.readText('/home/user/f')]).toEqual([true, 'kept\n']);
  });

  test.each(Object.keys(ENCODERS))(
    'in %s, joins a pair that is written in halves, behind one mark',
    async (encoding) => {
      const { stream, stored } = await streamOn('', AnyFile.WriteOnly, { encoding });
      stream.setGenerateByteOrderMark(true);
      for (const unit of 'a😀\ud83d'.split('')) stream.write(unit);
      expect([await stream.flush(), stored()]).toEqual([true, ENCODERS[encoding]!('\ufeffa😀\ufffd')]);
    },
  );

  test.each([
    ['windows-1252', '80e93f'],
    ['ISO-8859-1', '3fe93f'],
    ['KOI8-R', '3f3fd1'],
  ])('in %s, puts ? for what that lacks', async (codec, hex) => {
    const { stream, stored } = await streamOn('', AnyFile.WriteOnly);
    stream.setCodec(codec);
    stream.write('€éя');
    expect(stored().toString('hex')).toBe(hex);
  });

  test('goes on in the encoding that was read, behind what was read ahead', async () => {
    const { stream, stored } = await streamOn(ENCODERS['utf-16be']!('\ufeffone\ntwo\n'), AnyFile.ReadWrite);
    await stream.readLine();
    stream.write('three\n');
    expect([stream.encoding(), stored()]).toEqual([
      QStringConverter.Utf16BE,
      ENCODERS['utf-16be']!('\ufeffone\ntwo\nthree\n'),
    ]);
  });

  test('tells of a write that was refused', async () => {
    const { stream, file } = await streamOn('');
    expect([stream.write('x').status(), await stream.flush()]).toEqual([QTextStream.WriteFailed, false]);
    expect(file.lastError()?.code).toBe('EBADF');
  });
});

test('bad input is named', () => {
  const stream = new QTextStream('');
  expect(() => new QTextStream({} as never)).toThrow(/needs a QFile/);
  expect(() => stream.setEncoding('klingon')).toThrow(/'klingon' is not a known encoding/);
  expect(() => stream.setEncoding(99)).toThrow(/99 is not an encoding/);
  expect(() => stream.setIntegerBase(1)).toThrow(/1 is not a base/);
  expect(() => stream.write(undefined as never)).toThrow(/not undefined/);
});

test('a string can be written, read and sought in by turns', () => {
  const call = fc.oneof(
    fc.tuple(fc.constant('write'), fc.constantFrom('a', '12', ' ', 'b\n')),
    fc.tuple(fc.constantFrom('readSync', 'seek'), fc.nat(12)),
    fc.tuple(fc.constantFrom('readLineSync', 'readWordSync', 'readDoubleSync', 'readIntSync', 'atEnd')),
  );
  const property = fc.property(fc.array(call, { size: 'medium' }), (calls) => {
    const stream = new QTextStream('');
    for (const [name, ...args] of calls) {
      const fresh = new QTextStream(stream.string()!);
      fresh.seek(stream.pos());
      const answerOf = (each: QTextStream) => [
        String(Reflect.apply(Reflect.get(each, name), each, args)),
        each.pos(),
        each.string(),
      ];
      expect(answerOf(stream)).toEqual(answerOf(fresh));
    }
  });
  fc.assert(property, { seed: 1 });
});

test('Shift JIS without white space is read a block at a time', async () => {
  const { QFile } = await world({ f: Buffer.from(`41${'93fa967b'.repeat(20_000)}`, 'hex') });
  const file = new QFile('f');
  file.open(QFile.ReadOnly);
  const stream = new QTextStream(file, { encoding: 'shift_jis', strict: true });
  expect([await stream.read(3), file.pos()]).toEqual(['A日本', 16_383]);
  expect(await stream.readAll()).toBe('日本'.repeat(19_999));
});

test('an integer without end is refused, and white space of any length skipped', () => {
  const stream = new QTextStream(`${' '.repeat(50_000)}${'1'.repeat(100_001)}`);
  expect(() => stream.readBigIntSync()).toThrow(/EFBIG: an integer has more than 100000 digits/);
  expect([stream.pos(), stream.readWordSync().length]).toEqual([0, 100_001]);
});

test('an octal zero shows its base, except after a sign', () => {
  const stream = new QTextStream('');
  stream.setIntegerBase(8);
  for (const flags of [QTextStream.ShowBase, QTextStream.ShowBase | QTextStream.ForceSign]) {
    stream.setNumberFlags(flags);
    stream.write(0, ' ', 1, ' ');
  }
  expect(stream.string()).toBe('00 01 +0 +01 ');
});
