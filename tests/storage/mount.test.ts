import { expect, test } from 'vitest';
import { deleteFileSystem, mount } from '../../src/index.js';
import { outcome } from './helpers.js';

test('mount and deleteFileSystem check their options', async () => {
  expect(await outcome(mount('a', { storage: 'memory', readonly: true } as never))).toBe('EINVAL');
  expect(await outcome(mount('a', { storage: 'memory', maxBytes: 1 } as never))).toBe('EINVAL');
  expect(await outcome(deleteFileSystem('a', { storage: 'memory' } as never))).toBe('EINVAL');
});
