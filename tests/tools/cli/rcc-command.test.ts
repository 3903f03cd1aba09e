import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, symlinkSync, truncateSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { readRcc } from '../../../src/rcc/index.js';
import { filesIn, filesOn, qrc, qvfs, scratch } from './support.js';

afterEach(() => void vi.unstubAllEnvs());

test('a folder keeps its structure, empty folders included', () => {
  const dir = scratch({ 'in/a.txt': 'a', 'in/sub/deep/a.txt': 'b', 'in/empty/': '' });
  const out = join(dir, 'new/out.rcc');
  expect(qvfs(['rcc', `${dir}/in/`, '--root', '/r', '-o', out])).toMatchObject({ code: 0, stdout: '', stderr: '' });
  expect(filesIn(readFileSync(out))).toEqual({ '/r/a.txt': 'a', '/r/sub/deep/a.txt': 'b' });
  expect(readRcc(readFileSync(out)).entries.map(({ path }) => path)).toContain('/r/empty');
  expect(readdirSync(join(dir, 'new'))).toEqual(['out.rcc']);
});

test('dot files stay out, with a warning, unless asked for', () => {
  const dir = scratch({ 'a.txt': 'a', '.env': 'secret', '.DS_Store': '' });
  const { bytes, stderr } = qvfs(['rcc', dir]);
  expect(filesIn(bytes)).toEqual({ '/a.txt': 'a' });
  expect(stderr).toBe(`warning: ${dir}: leaving out '.env', as its name starts with a dot\n`);
  expect(Object.keys(filesIn(qvfs(['rcc', dir, '--hidden']).bytes))).toHaveLength(3);
});

test('links are followed; loops, broken links and pipes are reported', () => {
  const dir = scratch({ 'in/sub/': '', 'other/b.txt': 'b' });
  symlinkSync('../other', `${dir}/in/linked`);
  symlinkSync('..', `${dir}/in/sub/loop`);
  symlinkSync('nowhere', `${dir}/in/broken`);
  execFileSync('mkfifo', [`${dir}/in/pipe`]);
  const { bytes, stderr } = qvfs(['rcc', `${dir}/in`]);
  expect(filesIn(bytes)).toEqual({ '/linked/b.txt': 'b' });
  for (const name of ['sub/loop', 'broken', 'pipe']) expect(stderr).toContain(`leaving out '${name}'`);
});

test('a name that really has a backslash or spaces is read as written', () => {
  const dir = scratch({ 'a.qrc': qrc('<file>a\\b</file><file> c</file>'), 'a\\b': '1', 'a/b': '2', ' c': '3', c: '4' });
  expect(filesIn(qvfs(['rcc', `${dir}/a.qrc`]).bytes)).toEqual({ '/a\\b': '1', '/ c': '3' });
});

test('SOURCE_DATE_EPOCH gives the same bytes whatever the file times', () => {
  const dir = scratch({ 'sub/a.txt': 'a' });
  const touched = (seconds: number) => (utimesSync(`${dir}/sub/a.txt`, seconds, seconds), qvfs(['rcc', dir]).bytes);
  vi.stubEnv('SOURCE_DATE_EPOCH', '');
  expect(touched(1)).not.toEqual(touched(2));
  vi.stubEnv('SOURCE_DATE_EPOCH', '1600000000');
  expect(touched(1)).toEqual(touched(2));
});

test('a failed build names the line and leaves the old output alone', () => {
  const files = { 'a.qrc': qrc('<file>a.txt</file>\n<file>gone.txt</file>'), 'a.txt': 'a', 'out.rcc': 'old' };
  const dir = scratch(files);
  expect(qvfs(['rcc', `${dir}/a.qrc`, '-o', `${dir}/out.rcc`])).toMatchObject({
    code: 1,
    stderr: `error: ${dir}/a.qrc:3: cannot find file 'gone.txt'\n`,
  });
  expect(filesOn(dir)).toEqual(files);
});

test('the output never holds an earlier output, and never replaces another input', () => {
  const files = { 'a.qrc': qrc('<file>a.txt</file>'), 'a.txt': 'a' };
  const dir = scratch(files);
  for (const name of Object.keys(files)) {
    expect(qvfs(['rcc', `${dir}/a.qrc`, '-o', `${dir}/${name}`]).stderr).toMatch(/would replace one of the inputs/);
  }
  expect(filesOn(dir)).toEqual(files);
  for (let run = 0; run < 2; run++) expect(qvfs(['rcc', dir, '-o', `${dir}/out.rcc`]).code).toBe(0);
  expect(Object.keys(filesIn(readFileSync(`${dir}/out.rcc`))).sort()).toEqual(['/a.qrc', '/a.txt']);
});

test("rcc's spellings work", () => {
  const dir = scratch({ 'a.txt': 'a'.repeat(999) });
  const { bytes } = qvfs([
    'rcc',
    '-binary',
    '-name',
    'x',
    '-no-compress',
    '-compress',
    '9',
    '-root=/r',
    '-o',
    '-',
    dir,
  ]);
  expect(readRcc(bytes).entries[1]).toMatchObject({ path: '/r/a.txt', compression: 'none' });
});

test('--list and --list-mapping name files that do not exist yet', () => {
  const dir = scratch({
    'a.qrc': qrc('<file>./a.txt</file><file alias="b">made-later</file>', 'prefix="p"'),
    'a.txt': '',
  });
  expect(qvfs(['rcc', '--list', `${dir}/a.qrc`]).stdout).toBe(`${dir}/a.txt\n${dir}/made-later\n`);
  expect(qvfs(['rcc', '--list-mapping', `${dir}/a.qrc`]).stdout).toBe(
    `:/p/a.txt\t${dir}/a.txt\n:/p/b\t${dir}/made-later\n`,
  );
});

test('a terminal gets progress and a summary, and never the bundle', () => {
  const dir = scratch({ 'in/a.txt': 'a' });
  const { stderr } = qvfs(['rcc', `${dir}/in`, '-o', `${dir}/a.rcc`], { isTTY: true });
  expect(stderr).toMatch(/\[0\/1\] :\/a\.txt.*a\.rcc: 1 file, \d+ bytes\n$/s);
  expect(qvfs(['rcc', `${dir}/in`], { isTTY: true })).toMatchObject({ code: 1, stdout: '' });
});

test('a file too large for the format is refused before it is read', () => {
  const dir = scratch({ huge: '' });
  truncateSync(`${dir}/huge`, 2 ** 31);
  expect(qvfs(['rcc', dir])).toMatchObject({ code: 1, stderr: expect.stringMatching(/huge: .* smaller than 2 GiB/) });
});

test.each([
  [[], /Usage: qvfs/],
  [['rcc'], /missing required argument/],
  [['rcc', 'nowhere.qrc'], /nowhere\.qrc: no such file/],
  [['rcc', '$', '--threshold', 'lots'], /whole number/],
  [['rcc', '$', '--compress-algo', 'zstd', '--no-zstd'], /contradicts/],
  [['rcc', '$', '-o', '$'], /must be a file/],
  [['rcc', '$', '--generator', 'python'], /unknown option/],
])('%j is refused', (args, message) => {
  const dir = scratch({ a: 'a' });
  const result = qvfs(args.map((arg) => (arg === '$' ? dir : arg)));
  expect(result).toMatchObject({ code: 1, stdout: '', stderr: expect.stringMatching(message) });
});

test.each(['rcc', 'ls', 'extract'])('%s has help', (command) => {
  expect(qvfs([command, '--help'])).toMatchObject({ code: 0, stdout: expect.stringContaining(`qvfs ${command}`) });
});
