import fc from 'fast-check';
import { FsError, QFile as AnyFile } from 'qvfs';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { flat, zlibFile } from '../resources/craft.js';
import { ENCODERS } from './encoders.js';
import { text, world } from './world.js';

afterEach(() => void vi.restoreAllMocks());

async function opened(contents: string | Uint8Array, mode: number = AnyFile.ReadOnly) {
  const { fs, QFile } = await world({ f: contents });
  await fs.preload('/');
  const file = new QFile('f');
  expect(file.open(mode)).toBe(true);
  return { fs, file };
}

async function collect(lines: AsyncIterable<string>) {
  const all = [];
  for await (const line of lines) all.push(line);
  return all;
}

describe.each(Object.entries(ENCODERS))('text in %s', (encoding, encode) => {
  // In UTF-16 and UTF-32, these letters hold the bytes of a line feed and a carriage return.
  const lines = ['café 😀', '', 'Ċčਊ഍ĀਊĀ', '\ufeffmark', 'é'.repeat(70_000), 'last'];
  const whole = lines.join('\r\n');

  test.each([AnyFile.ReadOnly, AnyFile.ReadOnly | AnyFile.Text])('is known by its mark, in mode %i', async (mode) => {
    const { file } = await opened(encode(`\ufeff${whole}`), mode);
    expect(await file.readText({ encoding: 'latin1' })).toBe(mode & AnyFile.Text ? lines.join('\n') : whole);
    file.reset();
    expect(await collect(file.lines({ strict: true }))).toEqual(lines);
    file.reset();
    const [first] = file.linesSync();
    expect([first, file.pos()]).toEqual([lines[0], encode(`\ufeff${lines[0]}\r\n`).length]);
    expect([...file.linesSync()]).toEqual(lines.slice(1));
  });

  test('is read by name, also from an odd position', async () => {
    const { file } = await opened(Buffer.concat([Buffer.of(1), encode(whole)]));
    file.getCharSync();
    expect([...file.linesSync({ encoding })]).toEqual(lines);
    file.seek(1);
    expect(file.readTextSync({ encoding })).toBe(whole);
  });
});

describe('text that is not UTF-8', () => {
  const latin1 = Buffer.from('plain\ncaf\xe9 \x80\n\xff\xfe!\n', 'latin1');

  test('gives one warning that names the file, and none once its encoding is named', async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    const { file } = await opened(latin1);
    expect(await collect(file.lines({ encoding: 'windows-1252' }))).toEqual(['plain', 'café €', 'ÿþ!']);
    expect(warn).not.toHaveBeenCalled();
    file.reset();
    expect(await collect(file.lines())).toEqual(['plain', 'caf\ufffd \ufffd', '\ufffd\ufffd!']);
    expect(warn.mock.calls).toEqual([['%s', expect.stringMatching(/'f' is not valid UTF-8.*encoding/)]]);
  });

  test('keeps a first letter that begins like a byte order mark', async () => {
    const { file } = await opened(Buffer.from('\xffa', 'latin1'));
    expect(await file.readText({ encoding: 'windows-1252' })).toBe('ÿa');
  });

  test('is rejected by strict, as is an unknown encoding, and can then be read again', async () => {
    const { file } = await opened(latin1);
    await expect(file.readText({ strict: true })).rejects.toMatchObject({ code: 'EBADMSG', path: 'f' });
    await expect(file.readText({ encoding: 'klingon' })).rejects.toMatchObject({ code: 'EINVAL' });
    expect(() => [...file.linesSync({ encoding: 'klingon' })]).toThrow(/not a known encoding/);
    expect([file.pos(), file.error()]).toEqual([0, AnyFile.ReadError]);
    await expect(collect(file.lines({ strict: true }))).rejects.toMatchObject({ code: 'EBADMSG' });
    expect(await file.readText({ encoding: 'windows-1252' })).toBe('café €\nÿþ!\n');
  });

  test('is forgotten once the file has been rewritten', async () => {
    const { file } = await opened(Buffer.from('\ufeffold', 'utf16le'), AnyFile.ReadWrite);
    expect(await file.readText()).toBe('old');
    file.resize(0);
    file.write('new');
    file.reset();
    expect(await file.readText()).toBe('new');
  });
});

describe('the synchronous twins', () => {
  test('can be mixed with the promise forms, and give the same', async () => {
    const { fs, file } = await opened('');
    const size = fc.integer({ min: 0, max: 9 });
    const call = fc.oneof(
      fc.tuple(fc.constantFrom('read', 'peek', 'readLine', 'seek'), size),
      fc.tuple(fc.constant('write'), fc.constantFrom('Z', 'new\n')),
      fc.tuple(fc.constantFrom('readAll', 'getChar', 'readText')),
    );
    const run = async (calls: [unknown[], boolean][], mode: number, usesTwins: boolean) => {
      file.close();
      fs.writeFileSync('/home/user/f', 'ab\r\ncd\n\nefgh\nij');
      file.open(mode);
      const answers = [];
      for (const [[name, ...args], isSync] of calls) {
        const twin = usesTwins && isSync && Reflect.get(file, `${name}Sync`);
        const result = Reflect.apply(twin || Reflect.get(file, name as string), file, args);
        answers.push(twin ? result : await result, file.pos());
      }
      return answers;
    };
    const modes = fc.constantFrom(AnyFile.ReadWrite, AnyFile.ReadWrite | AnyFile.Text);
    const property = fc.asyncProperty(fc.array(fc.tuple(call, fc.boolean())), modes, async (calls, mode) => {
      expect(await run(calls, mode, true)).toEqual(await run(calls, mode, false));
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });

  test('read resources', async () => {
    const { QFile, QResource } = await world();
    QResource.registerResourceData(flat([zlibFile('packed', 'one\ntwo')]));
    const file = new QFile(':/packed');
    file.open(QFile.ReadOnly);
    expect([text(file.readLineSync()), file.readTextSync(), file.getCharSync()]).toEqual(['one\n', 'two', null]);
  });

  test('refuse to overtake a line that was not awaited', async () => {
    const { file } = await opened('one\ntwo\n');
    const first = file.readLine();
    expect(() => file.readLineSync()).toThrow(/EBUSY: await the earlier read/);
    expect([text(await first), text(file.readLineSync())]).toEqual(['one\n', 'two\n']);
  });

  test('throw what storage throws, and keep the position', async () => {
    const { file, fs } = await opened('abc');
    vi.spyOn(Object.getPrototypeOf(fs.open('/home/user/f')), 'readSync').mockImplementationOnce(() => {
      throw new FsError('EIO', 'read');
    });
    expect(() => file.readAllSync()).toThrow(/EIO/);
    expect([file.error(), text(file.readAllSync())]).toEqual([AnyFile.ReadError, 'abc']);
  });
});

test('what was read ahead of a change that is undone never serves the next one', async () => {
  const { fs, file } = await opened('old');
  const undone = fs.atomic(() => {
    fs.writeFileSync('/home/user/f', 'AAA');
    expect(text(file.peekSync(3))).toBe('AAA');
    throw new FsError('ECANCELED', 'test');
  });
  await expect(undone).rejects.toMatchObject({ code: 'ECANCELED' });
  await fs.writeFile('/home/user/f', 'BBB');
  expect(text(await file.read(3))).toBe('BBB');
});

describe.each(Object.entries(ENCODERS))('lines in %s', (encoding, encode) => {
  test('end at CR, LF and CRLF alike, in Text mode too', async () => {
    const { fs, file } = await opened('');
    const text = fc.array(fc.constantFrom('a', 'č', '\r', '\n', '\r\n')).map((parts) => parts.join(''));
    const property = fc.property(text, fc.boolean(), (whole, isText) => {
      fs.writeFileSync('/home/user/f', encode(whole));
      file.reset();
      file.setTextModeEnabled(isText);
      expect([...file.linesSync({ encoding })]).toEqual(
        whole ? whole.replace(/(\r\n|\r|\n)$/, '').split(/\r\n|\r|\n/) : [],
      );
    });
    fc.assert(property, { seed: 1 });
  });

  test('keep a CRLF whole across the end of what was read ahead', async () => {
    const first = 'a'.repeat((64 << 10) / encode('a').length - 1);
    const { file } = await opened(encode(`${first}\r\nb`));
    expect(await collect(file.lines({ encoding }))).toEqual([first, 'b']);
  });
});

test('a slip in the options of a read of text is refused or honoured', async () => {
  const { file } = await opened(Buffer.of(0xe9));
  await expect(file.readText({ encodng: 'latin1' } as never)).rejects.toMatchObject({ code: 'EINVAL' });
  await expect(collect(file.lines({ fatal: true } as never))).rejects.toMatchObject({ code: 'EBADMSG' });
  expect(file.readTextSync('latin1' as never)).toBe('é');
});
