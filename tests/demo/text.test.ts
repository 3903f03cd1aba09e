import { history, redo, undo } from '@codemirror/commands';
import { EditorState, type StateCommand } from '@codemirror/state';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decode, encode, nameOfFormat } from '../../demo/src/text/encoding.js';
import { keepLineEndings, textOf } from '../../demo/src/text/line-endings.js';

const utf16 = (text: string) => Buffer.from(text, 'utf16le');

test.each([
  ['UTF-8', '', Buffer.of()],
  ['UTF-8 with BOM', '\ufeffa', Buffer.from('\ufeff\ufeffa')],
  ['UTF-16 LE with BOM', '日本😀', utf16('\ufeff日本😀')],
  ['UTF-16 BE with BOM', '', utf16('\ufeff').swap16()],
  ['UTF-16 LE', 'да нет\r\n', utf16('да нет\r\n')],
  ['Latin-1', 'Grüße', Buffer.from('Grüße', 'latin1')],
])('%s is recognized in %j', (name, text, bytes) => {
  const decoded = decode(bytes);
  expect('text' in decoded && [nameOfFormat(decoded.format), decoded.text]).toEqual([name, text]);
});

test.each([
  ['UTF-32', Buffer.of(0xff, 0xfe, 0, 0, 97, 0, 0, 0)],
  ['marked as UTF-16 LE, but is damaged or cut short', utf16('\ufeffab').subarray(0, 5)],
  ['does not hold text', Buffer.from('\x89PNG\r\n\x1a\n\0\0\0\rIHDR', 'latin1')],
])('a refusal gives its reason: %s', (reason, bytes) => {
  expect(decode(bytes)).toEqual({ refusal: expect.stringContaining(reason) });
});

test('whatever opens is saved as the same bytes', () => {
  const mark = fc.constantFrom([], [0xef, 0xbb, 0xbf], [0xff, 0xfe], [0xfe, 0xff]);
  const property = fc.property(mark, fc.uint8Array({ maxLength: 12 }), (start, rest) => {
    const bytes = Uint8Array.of(...start, ...rest);
    const decoded = decode(bytes);
    fc.pre('text' in decoded);
    expect(encode(decoded.text, decoded.format)).toEqual(bytes);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test('a file with mixed line endings keeps each of them, through edits, undo and redo', () => {
  const text = 'a\r\nb\nc\r\nd\re';
  let state = EditorState.create({ doc: text, extensions: [history(), keepLineEndings(text)] });
  const run = (command: StateCommand) => command({ state, dispatch: (transaction) => (state = transaction.state) });
  state = state.update({ changes: { from: 3, to: 4 } }).state;
  state = state.update({ changes: { from: 3, insert: '1\n2' } }).state;
  const edited = 'a\r\nb1\r\n2c\r\nd\re';
  expect(textOf(state)).toBe(edited);
  while (run(undo));
  expect(textOf(state)).toBe(text);
  while (run(redo));
  expect(textOf(state)).toBe(edited);
});
