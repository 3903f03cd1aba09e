import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { FsError } from '../../src/index.js';
import { readRcc } from '../../src/rcc/read/read-rcc.js';
import { bundle, freshQt } from '../resources/fixtures.js';

const runs = {
  seed: Number(process.env.FUZZ_SEED ?? 1),
  numRuns: Number(process.env.FUZZ_RUNS ?? 4000),
  endOnFailure: true,
};
const names = ['v3-zlib.qt6', 'v3-zstd.qt6', 'v1-zlib.qt6', 'mixed.qt6', 'locale-territory.qt5', 'aliases.qt6'];
const seeds = [...names.map(bundle), new Uint8Array(gzipSync(bundle('overlay-a.qt6')))];

const edits = fc.array(
  fc.record({
    at: fc.noBias(fc.nat()),
    // The tree is at the end, and a small part of the bytes.
    inTree: fc.boolean(),
    value: fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 2, 0xffff, 0x7fffffff, 0xffffffff)),
    kind: fc.constantFrom('byte', 'byte', 'flip', 'flip', 'word', 'word', 'cut'),
  }),
  { minLength: 1, maxLength: 4 },
);

function mutate(original: Uint8Array, changes) {
  let bytes = original.slice();
  for (const { at, inTree, value, kind } of changes) {
    const place = bytes.length - 1 - (at % (inTree ? Math.min(300, bytes.length) : bytes.length));
    if (kind === 'cut') bytes = bytes.subarray(0, place + 1);
    else if (kind === 'word' && place + 4 <= bytes.length) new DataView(bytes.buffer).setUint32(place, value);
    else bytes[place] = kind === 'flip' ? bytes[place] ^ (1 << (value % 8)) : value;
  }
  return bytes;
}

/** The result, or undefined after an FsError that is a refusal and not a bug passed on as EIO. */
function orRefused<T>(action: () => T) {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof FsError) || error.code === 'EIO') throw error;
  }
}

test('a mutated bundle is refused, or can be walked and read to the end', async () => {
  const { QResource, QDirIterator, QDir, QFile } = await freshQt();
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => undefined);
  onTestFinished(() => warn.mockRestore());
  const outcomes = { refused: 0, accepted: 0, damagedFiles: 0 };
  const property = fc.property(fc.nat(seeds.length - 1), edits, (seed, changes) => {
    const bytes = mutate(seeds[seed], changes);
    const contents = orRefused(() => readRcc(bytes));
    outcomes[contents ? 'accepted' : 'refused']++;
    expect(QResource.registerResourceData(bytes)).toBe(!!contents);
    for (const entry of contents?.entries ?? []) {
      const data = entry.type === 'file' ? orRefused(entry.read) : new Uint8Array();
      if (data) expect(data.buffer.byteLength).toBeLessThan(1 << 20);
      else outcomes.damagedFiles++;
    }
    let walked = 0;
    for (const path of new QDirIterator(':/', QDir.AllEntries, QDirIterator.Subdirectories)) {
      expect(++walked).toBeLessThanOrEqual(contents.entries.length);
      if (!new QFile(path).open(QFile.ReadOnly)) expect(QFile.lastError().code).toMatch(/EISDIR|EBADMSG|EFBIG/);
    }
    QResource.unregisterResourceData(bytes);
  });
  fc.assert(property, runs);
  for (const count of Object.values(outcomes)) expect(count).toBeGreaterThan(100);
});

test('a mutated zlib payload never reads as other bytes', () => {
  const bytes = bundle('v3-zlib.qt6');
  const file = readRcc(bytes).entries.find(({ path }) => path === '/data/rows.csv');
  const [good, stored] = [Buffer.from(file.read()), file.data.slice()];
  const property = fc.property(edits, (changes) => {
    file.data.fill(0).set(mutate(stored, changes));
    return good.equals(orRefused(file.read) ?? good);
  });
  fc.assert(property, runs);
});
