// The inputs come from Qt 5's rcc and pyrcc5, and so does the binary bundle that they are compared with.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { readRcc } from '../../../src/rcc/index.js';
import { describeBundle, filesOn, qvfs, scratch } from './support.js';

const fixture = (name: string) => fileURLToPath(new URL(`../../fixtures/rcc-generated/${name}`, import.meta.url));
const textOf = (name: string) => readFileSync(fixture(name), 'utf8');
const saved = (contents: string | Uint8Array) => join(scratch({ source: contents }), 'source');

/** For `lang="de"`, rcc stores German in any territory and pyrcc5 German in Germany: PyQt5 finds nothing for de_AT. */
const germanIn = (name: string) => (name === 'pyqt5_rc.py' ? 'de_DE' : 'de');

const expectedOf = (name: string) =>
  describeBundle(readFileSync(fixture('app.rcc')), 'qt5').map((file) => ({
    ...file,
    locale: file.locale.replace('de', germanIn(name)),
    lastModified: name.includes('format1') ? null : file.lastModified,
  }));

vi.stubEnv('SOURCE_DATE_EPOCH', '');

function convert(file: string, ...flags: string[]) {
  const { code, stderr, bytes } = qvfs(['rcc', file, ...flags]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return bytes;
}

describe.each(['qrc_app.cpp', 'qrc_format1.cpp', 'pyside2_rc.py', 'python2_rc.py', 'pyqt5_rc.py'])('%s', (name) => {
  test("is listed as the binary bundle is, with Qt 5's locales and no warning", () => {
    const listed = qvfs(['ls', '--locale-numbering=qt5', fixture('app.rcc')]).stdout;
    const stdout = listed.replace('\tde', `\t${germanIn(name)}`);
    expect(stdout).toContain('hello.txt\tde');
    expect(qvfs(['ls', fixture(name)])).toMatchObject({ code: 0, stdout, stderr: '' });
  });

  test('is extracted to the files that it was made of', () => {
    const out = scratch();
    expect(qvfs(['extract', fixture(name), '-o', out]).code).toBe(0);
    expect(readFileSync(join(out, 'app/every-byte.bin'))).toEqual(readFileSync(fixture('src/every-byte.bin')));
    expect(filesOn(join(out, 'app'))).toEqual({
      'hello.txt': 'hello\n',
      [`hello@${germanIn(name)}.txt`]: 'hallo\n',
      'empty.bin': '',
      'every-byte.bin': expect.any(String),
      'tables/rows.csv': textOf('src/rows.csv'),
      'it\'s "{grüß}" #1.txt': textOf('src/code.txt'),
    });
  });

  test('is converted for the Qt that it was made for', () => {
    const bundle = convert(fixture(name));
    expect(readRcc(bundle).localeNumbering).toBe('qt5');
    expect(describeBundle(bundle, 'qt5')).toEqual(expectedOf(name));
  });
});

test('a conversion takes the flags of any build, and other inputs', () => {
  const more = scratch({ 'more.txt': 'more' });
  const bundle = convert(fixture('pyqt5_rc.py'), more, '--locale-numbering=qt6', '--root=/old');
  const files = describeBundle(bundle, 'qt6').map(({ path, locale }) => `${path} ${locale}`);
  expect(files).toEqual(expect.arrayContaining(['/old/app/hello.txt de_DE', '/old/more.txt C']));
});

describe.each(['qrc_app.cpp', 'pyside2_rc.py', 'pyqt5_rc.py'])('%s as people keep it', (name) => {
  const text = textOf(name);
  const comment = name.endsWith('.py') ? '#' : '//';
  const utf16 = (source: string) => Buffer.from(source.replaceAll('\n', '\r\n'), 'utf16le');

  test.each([
    ['with CRLF', text.replaceAll('\n', '\r\n')],
    ['with CR', text.replaceAll('\n', '\r')],
    ['converted to CRLF twice', text.replaceAll('\n', '\r\r\n')],
    ['with a byte order mark', `\ufeff${text}`],
    ["from PowerShell's >", utf16(`\ufeff${text}`)],
    ['in UTF-16BE without a mark', utf16(text).swap16()],
    ['after a licence in Latin-1', Buffer.from(`${`${comment} © Müller's "GmbH\n`.repeat(300)}${text}`, 'latin1')],
    ['with a definition commented out', `${comment} qt_resource_data = "old"\n${text}`],
    ['without a last line end', text.trimEnd()],
  ])('%s', (_, contents) => {
    expect(describeBundle(convert(saved(contents)), 'qt5')).toEqual(expectedOf(name));
  });

  test('gzipped', () => {
    expect(qvfs(['ls', saved(gzipSync(text))]).stdout).toBe(qvfs(['ls', fixture(name)]).stdout);
  });

  test('cut off anywhere, it is refused or whole', () => {
    const whole = qvfs(['ls', '-l', fixture(name)]).stdout;
    for (let length = 0; length < text.length; length += 97) {
      const { code, stdout, stderr } = qvfs(['ls', '-l', saved(text.slice(0, length))]);
      if (code === 0) expect(stdout).toBe(whole);
      else expect(stderr).toMatch(/^error: .*source: .*(cut off|not an \.rcc bundle)/);
    }
  });

  test('damaged anywhere, it is listed or refused with a message', () => {
    const property = fc.property(fc.nat(text.length), fc.constantFrom(...'"\'\\{}#/*\n,x0='), (at, character) => {
      const { code, stderr } = qvfs(['ls', saved(text.slice(0, at) + character + text.slice(at + 1))]);
      return code === 0 || /^error: .*source: /m.test(stderr);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

const pyqt5 = textOf('pyqt5_rc.py');
const inParts = (literal: string) => `(\n${literal.replace(/\\\n(?!")/g, '"\n    b"')}\n)`;

test.each([
  ['with single quotes', pyqt5.replaceAll('"', "'")],
  ['on long lines', pyqt5.replaceAll('\\\n', '')],
  ['in parts', pyqt5.replace(/b"[^"]*"/g, inParts)],
  ['with another import', pyqt5.replace('from PyQt5', 'from PySide6')],
  ['with a docstring', `"""Don't edit qt_resource_data = "x"."""\n${pyqt5}`],
])('Python that was reformatted %s', (_, source) => {
  expect(describeBundle(convert(saved(source)), 'qt5')).toEqual(expectedOf('pyqt5_rc.py'));
});

test('code in a source is never run', () => {
  const witness = join(scratch(), 'witness');
  convert(saved(`open(${JSON.stringify(witness)}, 'w')\n${pyqt5}`));
  expect(existsSync(witness)).toBe(false);
});

test.each([
  ['the first pass of a big resource', textOf('qrc_pass1.cpp'), /first pass of a big resource/],
  ['computed data', pyqt5.replace(/(?<=qt_resource_data = )b"[^"]*"/, 'load()'), /has no qt_resource_data/],
  ['no data at all', pyqt5.replace(/^qt_resource_\w+ = b"[^"]*"/gm, ''), /listed no files, or it was edited/],
  ['two sources in one', pyqt5 + pyqt5.replace('\\x68', '\\x69'), /defined twice/],
  ['a bad escape', pyqt5.replace('\\x00', '\\xz0'), /damaged in line 12: expected two digits/],
  ['a number that is no byte', textOf('qrc_app.cpp').replace('0x0,', '0x100,'), /damaged in line 11: expected a byte/],
])('%s is refused by name', (_, source, message) => {
  for (const command of ['ls', 'rcc']) {
    expect(qvfs([command, saved(source)])).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  }
});
