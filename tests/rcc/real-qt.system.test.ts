import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { utimesSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test, vi } from 'vitest';
import { writeRcc } from '../../src/rcc/index.js';
import { qvfs, scratch } from '../tools/cli/support.js';

type Files = Record<string, { hex: string; compression: string; time: number | null }>;

function readWithQt(binding: string, locales: string[], bundles: Uint8Array[]): Record<string, Files>[] {
  const folder = scratch();
  const paths = bundles.map((bundle, index) => (writeFileSync(`${folder}/${index}`, bundle), `${folder}/${index}`));
  const script = fileURLToPath(new URL('./read-with-qt.py', import.meta.url));
  const args = [script, binding, locales.join(), ...paths];
  return JSON.parse(execFileSync('/usr/bin/python3', args, { encoding: 'utf8', maxBuffer: Infinity }));
}

const noise = createHash('shake128', { outputLength: 70_000 }).update('seed').digest();
const FILES: Record<string, Buffer> = {
  'empty.bin': Buffer.alloc(0),
  'noise.bin': noise,
  'copy/noise.bin': noise,
  'zeros.bin': Buffer.alloc(300_000),
  'rows.csv': Buffer.from('id,name\r\n'.repeat(500)),
  // Three names with one hash.
  aq: Buffer.from('1'),
  ba: Buffer.from('2'),
  'cQ/aq': Buffer.from('3'),
  '日本語/😀 café.txt': Buffer.from('grüß'),
  [`${'deep/'.repeat(40)}end`]: Buffer.from('end'),
  ...Object.fromEntries(Array.from({ length: 50 }, (_, n) => [`wide/item${n}`, noise.subarray(n, 2 * n)])),
};
const TIME = 1_700_000_000_500;

vi.stubEnv('SOURCE_DATE_EPOCH', '');

describe.each([
  ['PyQt6', 'qt6'],
  ['PyQt5', 'qt5'],
] as const)('%s', (binding, localeNumbering) => {
  test('reads every byte back, in each format and compression', () => {
    const folder = scratch(FILES);
    for (const name of Object.keys(FILES)) utimesSync(`${folder}/${name}`, new Date(TIME), new Date(TIME));
    const builds = [
      ...['1', '2', '3'].flatMap((version) => [
        [version, 'none'],
        [version, 'zlib'],
      ]),
      ['3', 'zstd'],
    ];
    const bundles = builds.map(([version, algorithm]) => {
      const built = qvfs([
        'rcc',
        folder,
        '--root=/test',
        `--format-version=${version}`,
        `--compress-algo=${algorithm}`,
      ]);
      expect(built).toMatchObject({ code: 0, stderr: '' });
      return built.bytes;
    });

    const expected = builds.map(([version, algorithm]) => {
      const files = Object.entries(FILES).map(([name, data]) => [
        `:/test/${name}`,
        {
          hex: data.toString('hex'),
          compression: /zeros|rows/.test(name) ? algorithm : 'none',
          time: version === '1' ? null : TIME,
        },
      ]);
      return { C: Object.fromEntries(files) };
    });
    expect(readWithQt(binding, ['C'], bundles)).toEqual(expected);
  });

  test('picks the right locale with its numbering, and the wrong one with the other', () => {
    const locales = ['C', 'de', 'de_CH', 'fr_CA', 'ja', 'zh_TW', 'es_419'];
    const inputs = locales.map((locale) => ({ path: '/test/greet', data: locale, locale }));
    const other = localeNumbering === 'qt5' ? 'qt6' : 'qt5';
    const expected = {
      ...Object.fromEntries(locales.map((locale) => [locale, locale])),
      ...{ de_AT: 'de', fr_FR: 'C', zh_CN: 'C', en_US: 'C' },
    };
    const bundles = [writeRcc(inputs, { localeNumbering }), writeRcc(inputs, { localeNumbering: other })];
    const [right, wrong] = readWithQt(binding, Object.keys(expected), bundles).map((answers) =>
      Object.fromEntries(
        Object.entries(answers).map(([locale, files]) => [
          locale,
          Buffer.from(files[':/test/greet']!.hex, 'hex').toString(),
        ]),
      ),
    );
    expect(right).toEqual(expected);
    expect(wrong!.de).toBe('C');
  });
});
