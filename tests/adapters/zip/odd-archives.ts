import { hex, link, makeZip, pack } from './archives.js';

/** An archive that breaks a rule, what it holds (a folder is `null`), and what importing it warns of. */
type Case = [title: string, zip: Buffer, tree: Record<string, string | null>, warning?: RegExp];

const END_LENGTH = 22;
const A = { name: 'a', data: 'A' };
const B = { name: 'b', data: 'B' };
const BOTH = { a: 'A', b: 'B' };
const plain = makeZip([A, B]);
const old = makeZip([{ name: 'a', data: 'old' }, { name: 'gone' }]);
const join = (...parts: Uint8Array[]) => Buffer.concat(parts);

/** Adds to the numbers in the end record of an archive without a comment. */
function misstate(zip: Buffer, { count = 0, length = 0, offset = 0 }): Buffer {
  const copy = Buffer.from(zip);
  const end = copy.subarray(-END_LENGTH);
  for (const at of [8, 10]) end.writeUInt16LE(end.readUInt16LE(at) + count, at);
  end.writeUInt32LE(end.readUInt32LE(12) + length, 12);
  end.writeUInt32LE(end.readUInt32LE(16) + offset, 16);
  return copy;
}

const insert = (zip: Buffer, at: number, bytes: Buffer) => join(zip.subarray(0, at), bytes, zip.subarray(at));
const signed = insert(plain, -END_LENGTH, join(pack([4, 0x05054b50], [2, 4]), hex('01020304')));
const withBlock = misstate(insert(plain, plain.indexOf('PK\x01\x02'), Buffer.alloc(64, 7)), { offset: 64 });
const overstatedComment = join(plain.subarray(0, -2), pack([2, 500]));

export const ODD_ARCHIVES: Case[] = [
  [
    'leading slashes',
    makeZip([
      { ...A, name: '/d/a' },
      { ...B, name: '//b' },
    ]),
    { b: 'B', d: null, 'd/a': 'A' },
    /absolute.*'\/d\/a'/,
  ],
  ['a drive', makeZip([{ ...A, name: 'C:\\a' }]), { 'C:': null, 'C:/a': 'A' }, /absolute/],
  ['a name with its terminator', makeZip([{ ...A, name: 'a\0' }]), { a: 'A' }],
  [
    'a folder with contents',
    makeZip([{ name: 'd/', data: 'junk' }, A]),
    { a: 'A', d: null },
    /contents to folders.*'d'/,
  ],
  ['a folder with an unknown method', makeZip([{ name: 'd/', method: 99 }, A]), { a: 'A', d: null }],
  ['a folder listed twice', makeZip([{ name: 'd/' }, { name: 'd/' }, A]), { a: 'A', d: null }],
  [
    'a folder that is also an empty file',
    makeZip([{ name: 'd/' }, { name: 'd' }, A]),
    { a: 'A', d: null },
    /empty files.*'d'/,
  ],
  ["a file with a folder's attribute", makeZip([{ ...A, dosAttributes: 0x10 }]), { a: 'A' }],
  ['an empty link', makeZip([link('l', '')]), { l: '' }],
  ['an empty file without a deflate stream', makeZip([{ name: 'e', packed: hex('') }]), { e: '' }],
  ['a repeated name', makeZip([{ ...A, data: 'old' }, B, A]), BOTH, /'a' more than once/],
  ['one name in two spellings', makeZip([{ name: './a', data: 'old' }, A]), { a: 'A' }, /'a' more than once/],
  ['a signature after the index', signed, BOTH, /signed/],
  ['a signature in the index', misstate(signed, { length: 10 }), BOTH, /signed/],
  ['a signing block before the index', withBlock, BOTH],
  ['too few entries stated', misstate(plain, { count: -1 }), BOTH, /misstates/],
  ['too many entries stated', misstate(plain, { count: 5 }), BOTH, /misstates/],
  ['an index stated too short', misstate(plain, { length: -3 }), BOTH, /misstates/],
  ['a comment stated too long', overstatedComment, BOTH],
  ['a line break behind', join(plain, hex('0d0a')), BOTH, /2 bytes after/],
  ['a false end record behind', join(plain, Buffer.from('PK\x05\x06')), BOTH, /4 bytes after/],
  ['a program in front', join(Buffer.from('MZ'), Buffer.alloc(998), plain), BOTH, /1000 bytes before/],
  ['an older archive in front', join(old, plain), BOTH, /follows an earlier one/],
  [
    'an older archive of the same shape in front',
    join(makeZip([{ ...A, data: 'X' }, B]), plain),
    BOTH,
    /follows an earlier one/,
  ],
  ['two older archives in front', join(old, old, plain), BOTH, /follows an earlier one/],
];

/** Odd archives that neither unzip nor Python reads in full. */
export const ODDER_ARCHIVES: Case[] = [
  [
    'a folder that is only an empty file',
    makeZip([{ name: 'd' }, { ...A, name: 'd/a' }]),
    { d: null, 'd/a': 'A' },
    /empty files/,
  ],
  ['an index stated too long', misstate(plain, { length: END_LENGTH }), BOTH, /misstates/],
  ['an empty entry without a name', makeZip([{ name: '' }, A]), { a: 'A' }],
  ['megabytes behind', join(plain, Buffer.alloc(3 << 20)), BOTH, /3145728 bytes after/],
  ['a cut-off archive behind', join(plain, old.subarray(0, -30)), BOTH, /later archive that is cut off/],
];
