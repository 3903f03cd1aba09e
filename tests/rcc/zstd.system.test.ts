import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readRcc } from '../../src/rcc/read/read-rcc.js';
import { flat } from '../resources/craft.js';

const source = readFileSync(new URL('../../node_modules/typescript/lib/lib.dom.d.ts', import.meta.url));
const inputs = {
  'one byte': Buffer.from('a'),
  'short text': source.subarray(0, 3000),
  'many blocks': source.subarray(0, 900_000),
  'one byte repeated': Buffer.alloc(3_000_000, 7),
  'machine code': readFileSync('/usr/bin/zstd').subarray(0, 500_000),
  'few symbols and no repeats': Buffer.from(source.subarray(0, 200).map((byte, at) => (byte * at) % 7)),
  'few symbols': Buffer.from(source.subarray(0, 300_000).map((byte, at) => (byte * at) % 3)),
};

/** Most of these blocks use the tables of the one before. */
const SMALL_BLOCKS = '-7 --target-compressed-block-size=1400';

const compress = (input: Buffer, ...flags: string[]) =>
  execFileSync('zstd', ['-c', `--stream-size=${input.length}`, ...flags], { input, maxBuffer: 1e8 });
const read = (payload: Uint8Array) => readRcc(flat([{ name: 'z', flags: 4, payload }])).entries[0].read();

test.each(Object.keys(inputs))('frames that zstd makes of %s are read', (name) => {
  for (const flags of ['--fast=5', '-1', '-3 --zstd=wlog=10', SMALL_BLOCKS, '-14 --no-check', '-19 --no-check']) {
    expect(inputs[name].equals(read(compress(inputs[name], ...flags.split(' ')))), flags).toBe(true);
  }
});

test('a match may reach back further than 64 MiB', () => {
  const input = Buffer.concat([inputs['machine code'], Buffer.alloc(65 << 20), inputs['machine code']]);
  const frame = compress(input, '-1', '--long=27');
  expect(frame.length).toBeLessThan(compress(inputs['machine code'], '-1').length * 1.5);
  expect(input.equals(read(frame))).toBe(true);
});

test('a damaged frame that zstd refuses is refused, and one that is read gives what zstd gives', () => {
  const frame = compress(inputs['short text'], '-19', '--no-check');
  const outcomes = { read: 0, refused: 0 };
  for (let at = 4; at < frame.length; at += 3) {
    const input = frame.with(at, frame[at] ^ (1 << (at % 8)));
    let ours: Uint8Array;
    try {
      ours = read(input);
    } catch {
      outcomes.refused++;
      continue;
    }
    const theirs = spawnSync('zstd', ['-dc'], { input });
    expect([at, theirs.status, theirs.stdout.equals(ours)]).toEqual([at, 0, true]);
    outcomes.read++;
  }
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(20);
});
