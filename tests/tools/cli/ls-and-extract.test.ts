import { existsSync, linkSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { writeRcc, type RccInput } from '../../../src/rcc/index.js';
import { filesOn, qrc, qvfs, scratch } from './support.js';

const bundleOf = (inputs: RccInput[]) => writeRcc(inputs, { onWarning: () => {} });
const LONG = 'x'.repeat(1000);
const sample = bundleOf([
  { path: 'b/long.txt', data: LONG, lastModified: Date.UTC(2020, 0, 2) },
  { path: 'a.txt', data: 'hello' },
  { path: 'a.txt', data: 'hallo', locale: 'de_CH' },
  { path: 'empty', type: 'directory' },
]);
const extract = (dir: string, ...flags: string[]) => qvfs(['extract', `${dir}/a.rcc`, '-o', `${dir}/out`, ...flags]);

test('ls lists files plainly, at length or as JSON', () => {
  const file = `${scratch({ 'a.rcc': gzipSync(sample) })}/a.rcc`;
  expect(qvfs(['ls', file])).toMatchObject({ code: 0, stdout: ':/a.txt\n:/a.txt\tde_CH\n:/b/long.txt\n', stderr: '' });
  expect(qvfs(['ls', '-l', file]).stdout).toMatch(/ 1000 +21 +zlib +2020-01-02T00:00:00Z +:\/b\/long\.txt\n/);
  const { formatVersion, entries } = JSON.parse(qvfs(['ls', '--json', file]).stdout);
  expect(formatVersion).toBe(3);
  expect(entries).toContainEqual({ path: ':/empty', type: 'directory', lastModified: null });
});

test('ls shows control characters as text', () => {
  const dir = scratch({ 'a.rcc': bundleOf([{ path: 'a\n\x1b[2Jb', data: '' }]) });
  expect(qvfs(['ls', `${dir}/a.rcc`]).stdout).toBe(':/a\\u000a\\u001b[2Jb\n');
});

test('a wrong file is called what it is', () => {
  const dir = scratch({ 'a.rcc': qrc('') });
  for (const result of [qvfs(['ls', `${dir}/a.rcc`]), extract(dir)]) {
    expect(result).toMatchObject({ code: 1, stderr: expect.stringMatching(/a\.rcc: .*it is a \.qrc file/) });
  }
  expect(qvfs(['ls', dir]).stderr).toMatch(/is a directory/);
});

test('--no-limits opens a bundle that is past the limits', () => {
  const file = `${scratch({ 'a.rcc': bundleOf([{ path: 'd/'.repeat(300) + 'a', data: '' }]) })}/a.rcc`;
  expect(qvfs(['ls', file]).stderr).toMatch(/maxDepth.*--no-limits/);
  expect(qvfs(['ls', file, '--no-limits']).stdout).toMatch(/d\/a\n$/);
});

test('extract writes every variant, with times and empty folders', () => {
  const dir = scratch({ 'a.rcc': sample });
  expect(extract(dir)).toMatchObject({ code: 0, stderr: '' });
  expect(filesOn(`${dir}/out`)).toEqual({ 'a.txt': 'hello', 'a@de_CH.txt': 'hallo', 'b/long.txt': LONG });
  expect(readdirSync(`${dir}/out`).sort()).toEqual(['a.txt', 'a@de_CH.txt', 'b', 'empty']);
  expect(statSync(`${dir}/out/b/long.txt`).mtimeMs).toBe(Date.UTC(2020, 0, 2));
  expect(extract(dir).code).toBe(0);
});

test('entries that want the same name are all kept', () => {
  const inputs = [
    { path: 'x/y', data: '1' },
    { path: 'x', data: '2' },
    { path: 'a', data: '3', locale: 'de_CH' },
    { path: 'a@de_CH', data: '4' },
  ];
  const dir = scratch({ 'a.rcc': bundleOf(inputs) });
  expect(extract(dir).stderr).toMatch(/its name is taken/);
  expect(filesOn(`${dir}/out`)).toEqual({ 'x/y': '1', 'x@2': '2', 'a@de_CH@2': '3', 'a@de_CH': '4' });
});

test('names that lead out of the folder are left out', () => {
  const bundle = Buffer.from(
    bundleOf([
      { path: ['..', 'escaped'], data: '!' },
      { path: '..#slashed', data: '!' },
      { path: 'fine', data: 'ok' },
    ]),
  );
  bundle.write('/', bundle.indexOf('#\0s'));
  const dir = scratch({ 'a.rcc': bundle });
  expect(extract(dir).stderr).toMatch(/left out .* and 1 more/);
  expect(Object.keys(filesOn(dir)).sort()).toEqual(['a.rcc', 'out/fine']);
});

test('nothing is written through a link in the folder', () => {
  const dir = scratch({ 'a.rcc': sample, 'out/': '', 'outside/file': 'mine', 'outside/hard': 'mine' });
  symlinkSync('../outside', `${dir}/out/b`);
  expect(extract(dir, '--force')).toMatchObject({ code: 1, stderr: expect.stringMatching(/out\/b: this is a link/) });
  expect(readdirSync(`${dir}/out`)).toEqual(['b']);

  const other = scratch({ 'a.rcc': sample, 'out/b/': '' });
  symlinkSync(`${dir}/outside/file`, `${other}/out/a.txt`);
  linkSync(`${dir}/outside/hard`, `${other}/out/b/long.txt`);
  expect(extract(other, '--force').code).toBe(0);
  expect(filesOn(`${other}/out`)).toMatchObject({ 'a.txt': 'hello', 'b/long.txt': LONG });
  expect(filesOn(`${dir}/outside`)).toEqual({ file: 'mine', hard: 'mine' });
});

test('a file with other contents is replaced only with --force', () => {
  const dir = scratch({ 'a.rcc': sample, 'out/b/long.txt': 'edited' });
  expect(extract(dir)).toMatchObject({ code: 1, stderr: expect.stringMatching(/long\.txt: .*--force/) });
  expect(filesOn(`${dir}/out`)).toEqual({ 'b/long.txt': 'edited' });
  expect(extract(dir, '-f').code).toBe(0);
  expect(filesOn(`${dir}/out`)['b/long.txt']).toBe(LONG);
});

test('a damaged file or an impossible name leaves nothing behind', () => {
  const damaged = sample.slice();
  damaged[new DataView(damaged.buffer).getUint32(16) - 1]! ^= 1;
  const cases = [
    [damaged, /':\/b\/long\.txt': the compressed data is damaged/],
    [bundleOf([{ path: 'n'.repeat(300), data: '' }]), /cannot be written: ENAMETOOLONG/],
  ] as const;
  for (const [bundle, message] of cases) {
    const dir = scratch({ 'a.rcc': bundle });
    expect(extract(dir)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
    expect(existsSync(`${dir}/out`)).toBe(false);
  }
});
