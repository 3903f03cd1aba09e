import { deleteFileSystem, mount } from 'qvfs';
import { sqliteStorage } from 'qvfs/sqlite';
import { expect, onTestFinished, test, vi } from 'vitest';
import { outcome } from '../../storage/helpers.js';
import { filesBeside, newPath } from './helpers.js';

test('without node:sqlite, it names the version that is needed and makes no file', async () => {
  const spy = vi.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined);
  onTestFinished(() => spy.mockRestore());
  const path = newPath();
  const storage = sqliteStorage(path);
  await expect(mount('app', { storage })).rejects.toThrow(/^ENOTSUP: .*Node 22\.17 or later/);
  expect([await outcome(deleteFileSystem('app', { storage })), filesBeside(path)]).toEqual(['ENOTSUP', []]);
});

test.each([[''], [undefined], [7], [':memory:'], [new URL('https://example.com/a.db')], ['a\0.db']])(
  'sqliteStorage refuses the file %j',
  async (file) => expect(await outcome(() => sqliteStorage(file as never))).toBe('EINVAL'),
);

test.each(['readOnly', 'readonly', 'durability', 'durabilty', 'fileMustExist', 'maxBytes'])(
  'sqliteStorage refuses the option %s',
  async (name) => expect(await outcome(() => sqliteStorage('a.db', { [name]: true } as never))).toBe('EINVAL'),
);

test.each([['sqlite'], ['app.db'], [{}], [sqliteStorage]])('%s is no storage', async (storage) => {
  const options = { storage } as never;
  expect([await outcome(mount('a', options)), await outcome(deleteFileSystem('a', options))]).toEqual([
    'EINVAL',
    'EINVAL',
  ]);
});
