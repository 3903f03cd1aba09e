import { bindQt, QStandardPaths } from 'qvfs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { flat, zlibFile } from '../resources/craft.js';
import { world } from './world.js';

const BUNDLE = flat([zlibFile('a', 'new')]);

async function withBundle() {
  const qt = await world({ 'out/a': 'old', 'b.rcc': BUNDLE });
  qt.QResource.registerResourceData(BUNDLE);
  return qt;
}

test.each([
  [{ exclusive: true }, 'EEXIST'],
  [{ force: false }, 'EEXIST'],
  [{ errorOnExist: true }, 'EEXIST'],
  [{ flag: 'wx' }, 'EEXIST'],
  [{ overwite: false }, 'EINVAL'],
  [{ dryRun: true }, 'EINVAL'],
  [{ recursive: false }, 'EINVAL'],
  [{ filter: () => false }, 'EINVAL'],
])('copyResource with %o gives %s, and replaces nothing', async (options, code) => {
  const { fs, copyResource } = await withBundle();
  await expect(copyResource(':/', 'out', options as never)).rejects.toMatchObject({ code });
  expect(await fs.readText('/home/user/out/a')).toBe('old');
});

test.each([
  { integrty: 'sha256-AAAA' },
  { maxBundleSize: 1 },
  { maxBytes: 1 },
  { limit: { maxBundleSize: 1 } },
  { limits: { maxBundlesize: 1 } },
  { mapRoot: '/other' },
])('a bundle is not registered with %o', async (options) => {
  const { QResource, QFile, loadResource } = await world({ 'b.rcc': BUNDLE });
  await expect(loadResource('b.rcc', '', options as never)).rejects.toMatchObject({ code: 'EINVAL' });
  expect(await QResource.registerResource('b.rcc', '', options as never)).toBe(false);
  expect(QResource.registerResourceData(BUNDLE, '', options as never)).toBe(false);
  expect([QResource.lastError()?.code, QFile.exists(':/a')]).toEqual(['EINVAL', false]);
});

test('a hash or a limit is never passed over', async () => {
  const { QResource, qCompress, qUncompress } = await world();
  expect(QResource.registerResourceData(BUNDLE, '', { integrity: 'sha256-AAAA' } as never)).toBe(false);
  for (const slip of [{ maxFilesize: 1 }, { limits: { maxFileSize: 1 } }, { maxBytes: 1 }]) {
    expect([qUncompress(qCompress('text'), slip as never).length, QResource.lastError()?.code]).toEqual([0, 'EINVAL']);
  }
});

test('an option that changes nothing gets a warning at most', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const { fs, copyResource, loadResource } = await withBundle();
  await loadResource('b.rcc', '/b', { colour: 'red' } as never);
  await copyResource(':/b', 'out', { recursive: true } as never);
  expect(await fs.readText('/home/user/out/a')).toBe('new');
  expect(warn.mock.calls).toEqual([['%s', expect.stringContaining('no option colour')]]);
});

test('bindQt refuses a class that is not in an object', async () => {
  const { fs } = await world();
  expect(() => bindQt(fs, QStandardPaths as never)).toThrow(/as in bindQt\(fs, \{ QStandardPaths \}\)/);
});
