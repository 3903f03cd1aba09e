import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FsError } from '../../src/common/fs-error.js';
import { parseQrc, writeRcc } from '../../src/rcc/index.js';
import { qrc } from '../tools/cli/support.js';

function parse(source: string | Uint8Array) {
  const warnings: string[] = [];
  const files = parseQrc(source, { fileName: 'a.qrc', onWarning: (message) => warnings.push(message) });
  return { files, warnings, paths: files.map(({ path }) => path) };
}
const withEntities = (declarations: string, files: string) => `<!DOCTYPE RCC [${declarations}]>${qrc(files)}`;

test('gives every attribute, and the line', () => {
  const file = '<file alias="x/b" compression-algorithm="zlib" compress="9" threshold="5" empty="True">../a</file>';
  expect(parse(qrc(`<file>c</file>\n${file}`, 'prefix="p/" lang="de"'))).toMatchObject({
    warnings: [],
    files: [
      { source: 'c', path: '/p/c', locale: 'de', empty: false, origin: 'a.qrc:2' },
      { source: '../a', path: '/p/x/b', compression: 'zlib', level: 9, threshold: 5, empty: true, origin: 'a.qrc:3' },
    ],
  });
});

const text = qrc('<file>grüß €.txt</file>');
const declaring = (encoding: string) => `<?xml version="1.0" encoding="${encoding}"?>${text}`;
const windows1252 = (xml: string) => Buffer.from(xml.replace('€', '\x80'), 'latin1');
test.each([
  ['UTF-8 with a BOM', Buffer.from(`\uFEFF${text}`), undefined],
  ['a string with a BOM', `\uFEFF${declaring('UTF-16')}`, undefined],
  ['UTF-16BE without a BOM', Buffer.from(text, 'utf16le').swap16(), undefined],
  ['declared Windows-1252', windows1252(declaring('windows-1252')), undefined],
  ['undeclared Windows-1252', windows1252(text), /a\.qrc:2: the text is not UTF-8/],
  ['Windows-1252 declared as UTF-8', windows1252(declaring('UTF-8')), /not UTF-8/],
  ['UTF-8 declared as UTF-16', Buffer.from(declaring('utf-16')), /declares utf-16 but is read as UTF-8/],
  ['a BOM against the declaration', Buffer.from(`\uFEFF${declaring('ISO-8859-1')}`), /read as UTF-8/],
])('reads %s', (_, source, warning) => {
  const warnings = warning ? [expect.stringMatching(warning)] : [];
  expect(parse(source)).toMatchObject({ paths: ['/grüß €.txt'], warnings });
});

test('entities may nest, be empty, hold tags, and hide in comments', () => {
  const declarations = `<!-- <!ENTITY d "wrong"> --><!ENTITY d 'r&amp;&#100;'><!ENTITY d "later"><!ENTITY no "">
    <!ENTITY p "&d;/&no;x"><!ENTITY f '<file alias="&p;">&p;.txt</file>'>`;
  const { files } = parse(withEntities(declarations, '\n&f;'));
  expect(files).toMatchObject([{ source: 'r&d/x.txt', path: '/r&d/x', origin: 'a.qrc:4' }]);
});

const laughs = (seed: string) =>
  `<!ENTITY e0 "${seed}">` +
  Array.from({ length: 20 }, (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`).join('');
test.each([
  [withEntities(laughs('ha'), '<file>&e20;</file>'), /a\.qrc:2: entities expand to more than 4 MiB/],
  [withEntities(laughs(''), '<file alias="&e20;">a</file>'), /entities expand/],
  [withEntities('<!ENTITY a "&b;"><!ENTITY b "&a;">', '<file>&a;</file>'), /&a; refers to itself/],
  [withEntities('<!ENTITY a SYSTEM "other.txt">', '<file>&a;</file>'), /&a; is not declared/],
  [withEntities('<!ENTITY a "<file>">', '&a;'), /:2: malformed XML in &a;/],
  [qrc('<!-- 😀😀😀😀😀😀😀😀😀😀😀😀 -->\n<file>a&b</file>'), /:3: malformed XML/],
  [qrc('\n\n  oops').replaceAll('\n', '\r'), /:4: unexpected text 'oops'/],
  [qrc('<file><b/></file>'), /:2: unexpected tag <b>/],
  [qrc('<file compress="max">a</file>'), /:2: .*whole number/],
  [qrc('<a>'.repeat(100_000)), /nested too deeply/],
  [' '.repeat(33 * 2 ** 20), /larger than 32 MiB/],
  [Buffer.from(declaring('EBCDIC')), /'EBCDIC' is not supported/],
  [Buffer.from([0xff, 0xfe, 0, 0]), /UTF-32/],
  [writeRcc([]), /compiled \.rcc bundle/],
  [undefined as never, /text or the bytes/],
])('refusal %#', (source, message) => {
  expect(() => parse(source)).toThrow(FsError);
  expect(() => parse(source)).toThrow(message);
});

test.each([
  ['<file alias="a\\b">a</file>', /backslash in alias/],
  ['<file alias="a ">a</file>', /spaces in alias/],
  ['<file lang="de">a</file>', /ignoring the attribute 'lang'/],
  ['<file/><file>a</file>', /names nothing/],
])('warns of %s', (files, message) => {
  expect(parse(qrc(files)).warnings).toEqual([expect.stringMatching(message)]);
});

test('a damaged file gives a list or an FsError', () => {
  const original = Buffer.from(
    withEntities('<!ENTITY d "x">', '<file alias="&d;ü" compress="1">&d;<![CDATA[a]]></file>'),
  );
  const edits = fc.array(fc.tuple(fc.nat(original.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const property = fc.property(edits, (changes) => {
    const bytes = Buffer.from(original);
    for (const [at, byte] of changes) bytes[at] = byte;
    try {
      for (const path of parse(bytes).paths) expect(path).toMatch(/^\/[^\0]*$/);
    } catch (error) {
      expect(error).toBeInstanceOf(FsError);
    }
  });
  fc.assert(property, { seed: 5, numRuns: 1000 });
});
