import { gzipSync } from 'node:zlib';
import { minifySync, type Rolldown } from 'vite';
import { expect, test } from 'vitest';
import { buildApp } from './build-app.js';

const OTHER_ENTRIES = /^qvfs\/dist\/(node-fs|zip|service-worker|web|vite|cli|legacy)\//;
const WRITER_AND_TOOLS = /^(pako|mrmime|commander|@rgrove\/parse-xml)\/|write-rcc|parse-qrc/;

/** The code that each module adds to a bundle, by its path below node_modules. */
function modulesOf(chunk: Rolldown.OutputChunk): [string, string][] {
  return Object.entries(chunk.modules).flatMap(([id, { code }]) =>
    code ? [[id.replace(/^.*node_modules\//, ''), code]] : [],
  );
}

function breakdown(chunk: Rolldown.OutputChunk): string {
  return modulesOf(chunk)
    .map(([name, code]) => ({ name, size: gzipSync(minifySync('module.js', code).code).length }))
    .sort((a, b) => b.size - a.size)
    .map(({ name, size }) => `${String(size).padStart(7)}  ${name}\n`)
    .join('');
}

test.each([
  ['mount, QDir, QFileInfo', 25_000],
  ['mount, QDir, QFileInfo, QFile, QResource', 38_000],
])('{ %s } is at most %d bytes, minified and gzipped', async (names, limit) => {
  const chunk = await buildApp(`export { ${names} } from 'qvfs';`);
  const size = gzipSync(chunk.code, { level: 9 }).length;
  console.log(`{ ${names} }: ${size} bytes`);
  expect(size, `Each module, gzipped alone:\n${breakdown(chunk)}`).toBeLessThanOrEqual(limit);
});

test.each([
  ['mount', /^qvfs\/dist\/(qt|rcc|resources)\/|^(fflate|fzstd)\//],
  ['mount, QDir, QFileInfo', /^(fflate|fzstd)\//],
  ['mount, QDir, QFileInfo, QFile, QResource', WRITER_AND_TOOLS],
])('an app that imports { %s } carries nothing else', async (names, unused) => {
  const modules = modulesOf(await buildApp(`export { ${names} } from 'qvfs';`)).map(([name]) => name);
  expect(modules).toContain('qvfs/dist/mount.js');
  expect(modules.filter((name) => [OTHER_ENTRIES, WRITER_AND_TOOLS, unused].some((it) => it.test(name)))).toEqual([]);
});
