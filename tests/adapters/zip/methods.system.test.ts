// bzip2 and LZMA, as their own libraries write them for Python.

import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { importZip } from 'qvfs/zip';
import { describe, expect, test } from 'vitest';
import { type Entry, makeZip, newFs } from './archives.js';

const BZIP2 = 12;
const LZMA = 14;

const noise = (length: number) => createHash('shake128', { outputLength: length }).digest();
const words = (count: number) => Array.from({ length: count }, (_, n) => ((n * n) % 9973).toString(36)).join(' ');
const runs = Array.from({ length: 600 }, (_, length) => Buffer.alloc(length, length % 3));
const CONTENTS = Object.entries({
  nothing: Buffer.of(),
  'one byte': Buffer.of(255),
  'four equal bytes': Buffer.alloc(4),
  words: Buffer.from(words(100_000)),
  'runs of every length': Buffer.concat(runs),
  'a block of noise, and its start again': Buffer.concat([noise(950_000), noise(50_000)]),
  zeros: Buffer.alloc(3 << 20),
  'a program': execFileSync('head', ['-c', '400000', process.execPath]),
});

function python(script: string, input: Buffer): Buffer {
  const program = `import bz2, lzma, struct, sys, zipfile\ndata, out = sys.stdin.buffer.read(), sys.stdout.buffer\n${script}`;
  return execFileSync('python3', ['-c', program], { input, maxBuffer: 1 << 26 });
}

function bzip2Entry(data: Buffer, level = 9): Entry {
  return { name: 'a', data, method: BZIP2, packed: python(`out.write(bz2.compress(data, ${level}))`, data) };
}

function lzmaEntry(data: Buffer, { lc = 3, lp = 0, pb = 2, dictionary = 1 << 20 } = {}): Entry {
  const filter = `dict(id=lzma.FILTER_LZMA1, lc=${lc}, lp=${lp}, pb=${pb}, dict_size=${dictionary})`;
  const header = `struct.pack('<HHBI', 9, 5, ${(pb * 5 + lp) * 9 + lc}, ${dictionary})`;
  const packed = python(`out.write(${header} + lzma.compress(data, lzma.FORMAT_RAW, filters=[${filter}]))`, data);
  return { name: 'a', data, method: LZMA, packed };
}

async function unpack(zip: Buffer): Promise<Buffer> {
  const fs = await newFs();
  await importZip(fs, zip, '/out');
  return Buffer.from(await fs.readFile('/out/a'));
}

describe.each([
  ['bzip2', BZIP2, bzip2Entry],
  ['LZMA', LZMA, lzmaEntry],
])('%s', (_, method, entryOf) => {
  test.each(CONTENTS)('%s, from zipfile', async (_, data) => {
    const zip = python(`with zipfile.ZipFile(out, 'w', ${method}) as archive: archive.writestr('a', data)`, data);
    expect((await unpack(zip)).equals(data)).toBe(true);
  });

  test('an entry that is larger than it says is refused', async () => {
    const zip = makeZip([{ ...entryOf(Buffer.alloc(1 << 22)), size: 1000 }]);
    await expect(unpack(zip)).rejects.toMatchObject({ code: 'EBADMSG' });
  });

  test('a stream that is cut off or damaged gives EBADMSG or the right contents', async () => {
    const data = words(300);
    const entry = entryOf(Buffer.from(data));
    const whole = entry.packed!;
    const damage = fc.tuple(fc.nat(whole.length - 1), fc.integer({ min: 1, max: 255 }), fc.boolean());
    const property = fc.asyncProperty(damage, async ([at, flip, isCut]) => {
      const packed = isCut ? whole.subarray(0, at) : whole.map((byte, index) => (index === at ? byte ^ flip : byte));
      const outcome = await unpack(makeZip([{ ...entry, packed }])).then(String, (error) => error.code);
      expect(['EBADMSG', data]).toContain(outcome);
    });
    await fc.assert(property, { seed: 6, numRuns: 300 });
  });
});

const mixture = Buffer.concat([Buffer.from(words(60_000)), noise(200_000), ...runs, noise(200_000)]);

test('bzip2 in many small blocks', async () => {
  expect((await unpack(makeZip([bzip2Entry(mixture, 1)]))).equals(mixture)).toBe(true);
});

test.each([
  { dictionary: 4096 },
  { dictionary: 300_000 },
  { lc: 0, lp: 4, pb: 4 },
  { lc: 4, lp: 0, pb: 0 },
  { lc: 1, lp: 2, pb: 3 },
])('LZMA with %j', async (settings) => {
  expect((await unpack(makeZip([lzmaEntry(mixture, settings)]))).equals(mixture)).toBe(true);
});
