import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { beforeAll, describe, expect, inject, test } from 'vitest';
import { scriptTagFiles } from '../../scripts/builds.js';
import { writeFiles } from '../tools/cli/support.js';
import { publicDeclarations } from './declarations.js';
import { run } from './install.js';

const app = inject('app');
const everyEntry = Object.keys(scriptTagFiles).map((name, index) => `export * as entry${index} from '${name}';\n`);

// 5.2 is the first to know `Symbol.dispose`. From 5.7 a Uint8Array names its buffer, and from 5.9 web APIs mind which.
describe.each(['5.2', '5.9'])('TypeScript %s', (version) => {
  let project: string;

  beforeAll(async () => {
    project = mkdtempSync(join(app, 'types-'));
    writeFiles(project, { 'package.json': '{ "type": "module" }', 'entries.ts': everyEntry.join('') });
    await run(project, 'npm', 'install', '--prefer-offline', '--no-audit', `typescript@${version}`);
  }, 300_000);

  /** Checks our declarations too. What is wrong in those of other packages is theirs. */
  async function errorsIn(files: string[], options: object): Promise<string[]> {
    const compilerOptions = { strict: true, noEmit: true, target: 'es2022', skipDefaultLibCheck: true, ...options };
    writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
    const output = await run(project, process.execPath, 'node_modules/typescript/bin/tsc').catch((error) => {
      if (!/error TS/.test(error.message)) throw error;
      return error.message;
    });
    return output.split('\n').filter((line) => /error TS/.test(line) && !/^[./]*node_modules\/(?!qvfs\/)/.test(line));
  }

  const bundled = { module: 'esnext', moduleResolution: 'bundler', types: [] };

  test('in a page, our bytes fit web APIs', async () => {
    expect(await errorsIn(['entries.ts', '../bytes.ts'], { ...bundled, lib: ['es2022', 'dom'] })).toEqual([]);
  });

  test("in a worker, they do without the DOM's types", async () => {
    expect(await errorsIn(['entries.ts', '../bytes.ts'], { ...bundled, lib: ['es2022', 'webworker'] })).toEqual([]);
  });

  test("every entry loads with only Node's types", async () => {
    expect(await errorsIn(['entries.ts'], { module: 'nodenext', lib: ['es2022'], types: ['node'] })).toEqual([]);
  });
});

test('no public call returns a bare Uint8Array, which web APIs refuse', () => {
  const found: string[] = [];
  const { statements } = publicDeclarations();
  for (const statement of statements) {
    (function visit(node: ts.Node): void {
      const isCall =
        ts.isFunctionDeclaration(node) ||
        ts.isMethodDeclaration(node) ||
        ts.isMethodSignature(node) ||
        ts.isGetAccessor(node);
      if (isCall && /\bUint8Array\b(?!\[')/.test(node.type?.getText() ?? '')) {
        found.push(`${node.getSourceFile().fileName.replace(/.*\/dist\//, '')}: ${node.getText()}`);
      }
      node.forEachChild(visit);
    })(statement);
  }
  expect(statements.length).toBeGreaterThan(100);
  expect(found).toEqual([]);
});
