import { gzipSync } from 'node:zlib';
import { minifySync, type Rolldown } from 'vite';
import { expect, test } from 'vitest';
import { buildApp } from './build-app.js';

const OTHER_ENTRIES = /^qvfs\/dist\/(adapters|extensions|legacy|tools)\//;
const WRITER_AND_TOOLS = /^(pako|mrmime|commander|@rgrove\/parse-xml)\/|write-rcc|parse-qrc/;

/** The code that each module adds to a bundle, by its path below node_modules. */
function modulesOf(chunk: Rolldown.OutputChunk): [string, string][] {
  return Object.entries(chunk.modules).flatMap(([id, { code }]) =>
    code ? [[id.replace(/^.*node_modules\//, ''), code]] : [],
  );
}

const gzipped = (code: string) => gzipSync(code, { level: 9 }).length;

/** The size of each of our folders and each dependency, minified and gzipped alone. */
function breakdown(chunk: Rolldown.OutputChunk): string {
  const parts = new Map<string, string>();
  for (const [name, code] of modulesOf(chunk)) {
    const part = name.replace('qvfs/dist/', '').split('/')[0]!;
    parts.set(part, `${parts.get(part) ?? ''}${code}\n`);
  }
  return [...parts].map(([part, code]) => `${part} ${gzipped(minifySync('part.js', code).code)}`).join(', ');
}

test.each([
  ['mount', /^qvfs\/dist\/(qt|rcc|resources)\/|^fflate\//],
  ['mount, QDir, QFileInfo', /^qvfs\/dist\/rcc\/|^fflate\//],
  ['mount, QDir, QFileInfo, QFile, QResource', /^qvfs\/dist\/qt\/(settings|data|text)\/|qbuffer|qdirlisting/],
])('an app that imports { %s } carries nothing else', async (names, unused) => {
  const chunk = await buildApp(`export { ${names} } from 'qvfs';`);
  console.log(
    `{ ${names} }: ${gzipped(chunk.code)} bytes, minified and gzipped. Each part alone: ${breakdown(chunk)}.`,
  );
  const modules = modulesOf(chunk).map(([name]) => name);
  expect(modules).toContain('qvfs/dist/mount.js');
  expect(modules.filter((name) => [OTHER_ENTRIES, WRITER_AND_TOOLS, unused].some((it) => it.test(name)))).toEqual([]);
});
