import { runInNewContext } from 'node:vm';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parseQrc, readRcc, writeRcc } from '../../src/rcc/index.js';

const FILE = { path: '/a', data: 'text' };
const QRC = '<RCC><qresource><file>a</file></qresource></RCC>';

const CALLS: Record<string, (options: never) => unknown> = {
  writeRcc: (options) => writeRcc([FILE], options),
  'an input': (fields) => writeRcc([Object.assign({ ...FILE }, fields)]),
  readRcc: (options) => readRcc(writeRcc([FILE]), options),
  parseQrc: (options) => parseQrc(QRC, options),
};

test.each([
  ['writeRcc', { formatversion: 1 }],
  ['writeRcc', { version: 1 }],
  ['writeRcc', { compress: 9 }],
  ['writeRcc', { root: '/app' }],
  ['writeRcc', { localNumbering: 'qt5' }],
  ['an input', { lang: 'de' }],
  ['an input', { local: 'de' }],
  ['an input', { alias: 'b' }],
  ['readRcc', { maxFileSize: 1 }],
  ['readRcc', { limit: { maxFileSize: 1 } }],
  ['readRcc', { limits: { maxFilesize: 1 } }],
  ['readRcc', { integrity: 'sha256-0' }],
  ['parseQrc', { root: '/app' }],
  ['parseQrc', { exist: () => true }],
])('%s refuses %o, as ignoring it would change the result', (name, options) => {
  expect(() => CALLS[name]!(options as never)).toThrow(/^EINVAL: it has no option/);
});

test("one call's results are inputs without a warning, and a field that means nothing gets one", () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  writeRcc(readRcc(writeRcc(parseQrc(QRC).map((file) => ({ ...file, data: '' })))).entries);
  expect(warn).not.toHaveBeenCalled();
  CALLS['an input']!({ date: 0 } as never);
  expect(warn).toHaveBeenCalledOnce();
});

test('a .qrc can come in a buffer of another realm', () => {
  const buffer = runInNewContext('Uint8Array.from(bytes).buffer', { bytes: Buffer.from(QRC) });
  expect(parseQrc(buffer)).toEqual(parseQrc(QRC));
});
