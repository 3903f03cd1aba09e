import { expect, test } from 'vitest';
import { excludesOf } from '../../src/common/folders/exclude.js';

const caller = { operation: 'test' };

test.each<[string | string[], string, boolean]>([
  ['node_modules', '/a/node_modules/b', true],
  ['node_modules', '/Node_Modules/', false],
  ['/dist', 'dist/', true],
  ['/dist', '/a/dist/', false],
  ['build/', '/build/', true],
  ['build/', '/build', false],
  [['*.log', '!keep.log'], '/keep.log', false],
  [['logs', '!logs/keep'], '/logs/keep', true],
  [['\ufeff*.o\r\n# a comment\r\n', 'b'], '/a.o', true],
  ['*', '/', false],
  ['*', '/...', true],
  [[], '/constructor', false],
])('%j at %s gives %s', (patterns, path, wanted) => {
  expect(excludesOf(caller, patterns)(path.replace(/\/$/, ''), path.endsWith('/'))).toBe(wanted);
});

test('anything but strings is refused', () => {
  for (const patterns of [null, [/a/], () => true])
    expect(() => excludesOf(caller, patterns)).toThrow(/^EINVAL: exclude/);
});
