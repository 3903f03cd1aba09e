// A slip must not destroy: a borrowed or misspelt option is honoured or refused, and any other gets a warning.

import { resolveObjectURL } from 'node:buffer';
import { bindQt, type FileSystem } from 'qvfs';
import { createNodeFs } from 'qvfs/fs';
import { useFileSystem } from 'qvfs/fs/module';
import { serveFiles } from 'qvfs/service-worker';
import { createObjectUrl, importFolder } from 'qvfs/web';
import { exportZip, importZip } from 'qvfs/zip';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { makeZip, newFs } from './zip/archives.js';

let fs: FileSystem;
let warn: ReturnType<typeof vi.spyOn>;

/** Without types, as a slip would not get past them. */
const CALLS = {
  importZip: (options) => importZip(fs, makeZip([{ name: 'a', data: 'new' }]), '/tmp', options),
  importFolder: (options) => importFolder(fs, [new File(['new'], 'a')], '/tmp', options),
  exportZip: (options) => exportZip(fs, '/tmp', options).pipeTo(new WritableStream()),
  createObjectUrl: (options) => createObjectUrl('/tmp/a', Object.assign({ qt: bindQt(fs) }, options)),
  serveFiles: (options) => serveFiles(fs, options),
  createNodeFs: (options) => createNodeFs(fs, options),
  useFileSystem: (options) => useFileSystem(fs, options),
} satisfies Record<string, (options: never) => unknown>;

const call = async (name: string, options: unknown) => CALLS[name as keyof typeof CALLS](options as never);

beforeEach(async () => {
  fs = await newFs();
  fs.writeFileSync('/tmp/a', 'old');
  warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  return () => warn.mockRestore();
});

describe.each(['importZip', 'importFolder'])('%s', (name) => {
  test.each([
    [{ exclusive: true }, 'EEXIST'],
    [{ force: false }, 'EEXIST'],
    [{ errorOnExist: true }, 'EEXIST'],
    [{ flag: 'wx' }, 'EEXIST'],
    [{ flag: 'a' }, 'EINVAL'],
    [{ append: true }, 'EINVAL'],
    [{ overwite: false }, 'EINVAL'],
    [{ overwrite: true, exclusive: true }, 'EINVAL'],
    [{ dryRun: true }, 'EINVAL'],
    [{ skipExisting: true }, 'EINVAL'],
    [{ exclude: ['a'] }, 'EINVAL'],
    [{ paths: ['b'] }, 'EINVAL'],
    [{ filter: '*.txt' }, 'EINVAL'],
    [{ filter: async () => false }, 'EINVAL'],
    [{ singal: AbortSignal.abort() }, 'EINVAL'],
    [{ quota: 1 }, name === 'importZip' ? 'EFBIG' : 'EINVAL'],
    [{ maxBytes: 1 }, name === 'importZip' ? 'EFBIG' : 'EINVAL'],
    [true, 'EINVAL'],
  ])('with %o gives %s, and keeps the old file', async (options, code) => {
    await expect(call(name, options)).rejects.toMatchObject({ code, operation: name });
    expect(await fs.readText('/tmp/a')).toBe('old');
  });

  test('accepts in silence what asks for nothing', async () => {
    await call(name, { recursive: true, force: true, dryRun: false, exclude: undefined });
    expect([await fs.readText('/tmp/a'), warn.mock.calls]).toEqual(['new', []]);
  });
});

test.each([
  ['exportZip', { exclude: ['.env'] }],
  ['exportZip', { fitler: () => false }],
  ['exportZip', { filter: async () => false }],
  ['exportZip', { password: 'secret' }],
  ['exportZip', { encoding: 'cp437' }],
  ['createObjectUrl', { typ: 'text/plain' }],
  ['createObjectUrl', { fs: {} }],
  ['createObjectUrl', { end: 1 }],
  ['serveFiles', '/tmp'],
  ['serveFiles', { path: '/tmp' }],
  ['serveFiles', { Root: '/tmp' }],
  ['serveFiles', { exclude: ['.env'] }],
  ['createNodeFs', { readOnly: true }],
  ['createNodeFs', { root: '/tmp' }],
  ['createNodeFs', { cdw: '/tmp' }],
  ['useFileSystem', '/tmp'],
  ['useFileSystem', { readonly: true }],
])('%s refuses %o', async (name, options) => {
  await expect(call(name, options)).rejects.toMatchObject({ code: 'EINVAL', operation: name });
});

test('createObjectUrl takes a type by its other names', async () => {
  const url = await call('createObjectUrl', { mimeType: 'text/csv' });
  expect(resolveObjectURL(url as string)!.type).toBe('text/csv');
});

test.each(Object.keys(CALLS))('%s warns once of an option that means nothing to it', async (name) => {
  for (let time = 0; time < 2; time++) await call(name, { colour: 'red' });
  expect(warn.mock.calls).toEqual([['%s', `qvfs: ${name} has no option colour, and ignores it`]]);
});
