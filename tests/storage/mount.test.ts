import { expect, test } from 'vitest';
import { deleteFileSystem, mount } from '../../src/index.js';
import { outcome } from './helpers.js';

test('mount and deleteFileSystem check their options', async () => {
  expect(await outcome(mount('a', { storage: 'memory', readonly: true } as never))).toBe('EINVAL');
  expect(await outcome(mount('a', { storage: 'memory', maxBytes: 1 } as never))).toBe('EINVAL');
  expect(await outcome(deleteFileSystem('a', { storage: 'memory' } as never))).toBe('EINVAL');
});

test('the limit on what may wait in memory is an option, which its error names', async () => {
  const fs = await mount('a', { storage: 'memory', maxUnstoredBytes: 10_000 });
  fs.writeFileSync('/first', new Uint8Array(6000));
  expect(() => fs.writeFileSync('/second', new Uint8Array(6000))).toThrow(/ENOSPC.*maxUnstoredBytes/);
  await fs.flush();
  fs.writeFileSync('/second', new Uint8Array(6000));
  expect(await outcome(mount('a', { storage: 'memory', maxUnstoredBytes: -1 }))).toBe('EINVAL');
});
