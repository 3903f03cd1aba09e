import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { entries, projectRoot } from '../../scripts/entries.js';

/** The layers that each may import from, besides `common`. */
const LAYERS: Record<string, string[]> = {
  common: [],
  core: [],
  contents: ['core'],
  storage: ['core', 'contents'],
  'engine.ts': ['core', 'contents', 'storage'],
  'mount.ts': ['core', 'storage'],
  rcc: [],
  'rcc/node': ['rcc'],
  // Of storage, only its knowledge of the browsers' faults.
  resources: ['core', 'rcc', 'storage'],
  qt: ['core', 'rcc', 'resources'],
  'index.ts': ['core', 'mount.ts', 'resources', 'qt'],
  legacy: ['index.ts', 'qt'],
  'extensions/remote/format': [],
  extensions: ['index.ts', 'engine.ts', 'extensions/remote/format'],
  adapters: ['index.ts', 'adapters'],
  'adapters/preview': ['index.ts', 'adapters', 'extensions'],
  tools: ['rcc', 'rcc/node', 'extensions/remote/format', 'tools'],
};
const ENTRY_FILES = Object.values(entries).map((file) => file.replace('src/', ''));
const MAX_FILES_IN_FOLDER = 15;
const NODE_ONLY = ['tools/cli', 'tools/publish', 'tools/shared', 'tools/vite', 'rcc/node', 'extensions/sqlite'];

const src = join(projectRoot, 'src');
const files = readdirSync(src, { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.replaceAll('\\', '/'));
const areaOf = (file: string) =>
  /^(rcc\/node|extensions\/remote\/format|(adapters|extensions|tools)\/[^/]+|[^/]+)/.exec(file)![0];

/** Every import of every file, with `to` as a path below src or the name of a package. */
const imports = files.flatMap((from) => {
  const source = ts.createSourceFile(from, readFileSync(join(src, from), 'utf8'), ts.ScriptTarget.Latest);
  const typeOnly = source.statements
    .filter((node) => ts.isImportDeclaration(node) || ts.isExportDeclaration(node))
    .filter((node) => (ts.isImportDeclaration(node) ? node.importClause : node)?.isTypeOnly);
  return ts.preProcessFile(source.text).importedFiles.map(({ fileName, pos }) => {
    const isOurs = fileName.startsWith('.');
    const to = isOurs ? posix.join(posix.dirname(from), fileName).replace(/\.js$/, '.ts') : fileName;
    return { from, to, isOurs, isType: typeOnly.some((node) => node.pos <= pos && pos < node.end) };
  });
});
const show = ({ from, to }: { from: string; to: string }) => `${from} -> ${to}`;

/** Each adapter, extension and tool is an area of its own, in the layer of its kind. */
const layerOf = (file: string) => (areaOf(file) in LAYERS ? areaOf(file) : file.split('/')[0]!);

function isAllowed(from: string, to: string): boolean {
  return areaOf(from) === areaOf(to) || areaOf(to) === 'common' || !!LAYERS[layerOf(from)]?.includes(layerOf(to));
}

function cyclesIn(edges: { from: string; to: string }[]): string[] {
  const cycles: string[] = [];
  const done = new Set<string>();
  function visit(node: string, trail: string[]): void {
    if (trail.includes(node)) cycles.push([...trail.slice(trail.indexOf(node)), node].join(' -> '));
    if (trail.includes(node) || done.has(node)) return;
    for (const { from, to } of edges) if (from === node) visit(to, [...trail, node]);
    done.add(node);
  }
  for (const { from } of edges) visit(from, []);
  return [...new Set(cycles)];
}

test('imports point one way, types included', () => {
  const ours = imports.filter(({ isOurs }) => isOurs);
  expect(ours.filter(({ from, to }) => !isAllowed(from, to)).map(show)).toEqual([]);
  const betweenAreas = ours.map(({ from, to }) => ({ from: areaOf(from), to: areaOf(to) }));
  expect(cyclesIn(betweenAreas.filter(({ from, to }) => from !== to))).toEqual([]);
});

test('an adapter cannot reach the engine, and an extension only through its door', () => {
  const reaches = (from: string) =>
    ['engine.ts', 'core/view-of.ts', 'storage/volume.ts'].filter((to) => isAllowed(from, to));
  expect([reaches('adapters/zip/index.ts'), reaches('extensions/port/index.ts')]).toEqual([[], ['engine.ts']]);
  const textOf = (file: string) => readFileSync(join(src, file), 'utf8');
  const outside = files.filter((file) => !file.startsWith('core/'));
  expect(outside.filter((file) => textOf(file).includes('FileSystem.viewOf'))).toEqual([]);
});

test('no modules load each other in a cycle', () => {
  expect(cyclesIn(imports.filter(({ isOurs, isType }) => isOurs && !isType))).toEqual([]);
});

test('the search for cycles finds one', () => {
  const edges = ['ab', 'bc', 'cb', 'ad'].map(([from, to]) => ({ from: from!, to: to! }));
  expect(cyclesIn(edges)).toEqual(['b -> c -> b']);
});

test("only the build tools and the store on SQLite import Node's modules", () => {
  const fromNode = imports.filter(({ to }) => to.startsWith('node:'));
  expect(fromNode.filter(({ from }) => !NODE_ONLY.includes(areaOf(from))).map(show)).toEqual([]);
});

test('the packages imported are exactly the declared ones', () => {
  const { dependencies, peerDependencies } = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8'));
  const packages = imports.filter(({ to, isOurs }) => !isOurs && !to.startsWith('node:'));
  const names = new Set(packages.map(({ to }) => /^(@[^/]+\/)?[^/]+/.exec(to)![0]));
  expect([...names].sort()).toEqual(Object.keys({ ...dependencies, ...peerDependencies }).sort());
});

test('every module is an entry or is imported', () => {
  const used = new Set([...ENTRY_FILES, 'tools/cli/main.ts', ...imports.map(({ to }) => to)]);
  expect(files.filter((file) => !used.has(file) && !file.endsWith('.d.ts'))).toEqual([]);
});

test('no folder holds more files than can be taken in at a glance', () => {
  const folders = files.map((file) => posix.dirname(file));
  const crowded = folders.filter((folder) => folders.filter((each) => each === folder).length > MAX_FILES_IN_FOLDER);
  expect([...new Set(crowded)]).toEqual([]);
});
