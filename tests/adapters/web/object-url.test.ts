import { resolveObjectURL } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { bindQt, mount, QResource } from 'qvfs';
import { createObjectUrl, mimeType } from 'qvfs/web';
import { expect, onTestFinished, test } from 'vitest';

const fixture = (name: string) => readFileSync(new URL(`../../fixtures/package/${name}`, import.meta.url));

async function contentsOf(url: Promise<string>) {
  const blob = resolveObjectURL(await url)!;
  return [blob.type, await blob.text()];
}

test.each([
  ['a/b.SVG', 'image/svg+xml'],
  ['app.mjs', 'text/javascript; charset=utf-8'],
  ['main.ts', 'text/plain; charset=utf-8'],
  ['lib.rs', 'text/plain; charset=utf-8'],
  ['src/Makefile', 'text/plain; charset=utf-8'],
  ['.gitignore', 'text/plain; charset=utf-8'],
  ['film.mkv', 'video/x-matroska'],
  ['a.xlsx', 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet'],
  [':/x.wasm', 'application/wasm'],
  ['html', 'application/octet-stream'],
  ['a.html/b', 'application/octet-stream'],
  ['a.constructor', 'application/octet-stream'],
])('the type of %s is %s', (path, type) => {
  expect(mimeType(path)).toBe(type);
});

test('a resource needs no file system', async () => {
  QResource.registerResourceData(fixture('icons.rcc'));
  const svg = fixture('icons/save.svg').toString();
  expect(await contentsOf(createObjectUrl(':/icons/save.svg'))).toEqual(['image/svg+xml', svg]);
});

test('files come from the first mount, or from bound classes and their current directory', async () => {
  const [first, second] = [await mount('a', { storage: 'memory' }), await mount('b', { storage: 'memory' })];
  onTestFinished(async () => void (await Promise.all([first.close(), second.close()])));
  first.writeFileSync('/tmp/a.json', '1');
  second.writeFileSync('/tmp/a.json', '2');
  const qt = bindQt(second);
  qt.QDir.setCurrent('/tmp');
  expect(await contentsOf(createObjectUrl('/tmp/a.json'))).toEqual(['application/json', '1']);
  expect(await contentsOf(createObjectUrl('a.json', { qt, type: 'text/x' }))).toEqual(['text/x', '2']);
  second.writeFileSync('/tmp/a.html', '<meta charset=gbk>');
  expect((await contentsOf(createObjectUrl('a.html', { qt })))[0]).toBe('text/html; charset=gbk');
  await expect(createObjectUrl('missing', { qt })).rejects.toMatchObject({ code: 'ENOENT' });
  await expect(createObjectUrl('/tmp', { qt })).rejects.toMatchObject({ code: 'EISDIR' });
});
