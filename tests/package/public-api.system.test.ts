import { join } from 'node:path';
import ts from 'typescript';
import { expect, inject, test } from 'vitest';
import { entries } from '../../scripts/entries.js';

const dist = join(inject('app'), 'node_modules/qvfs/dist');
const declarationFile = (source: string) => join(dist, source.replace(/^src\/(.*)\.ts$/, '$1.d.ts'));
const program = ts.createProgram(Object.values(entries).map(declarationFile), {
  module: ts.ModuleKind.NodeNext,
  types: [],
});
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

/** The top-level statements of ours that declare a symbol. */
function statementsOf(symbol: ts.Symbol | undefined): ts.Node[] {
  const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  return (target?.declarations ?? [])
    .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter((node) => node.parent && ts.isSourceFile(node.parent) && node.parent.fileName.includes('/qvfs/dist/'));
}

/** Adds a statement and all that it mentions: a type is public once a public signature uses it, exported or not. */
function collect(statement: ts.Node, found: Set<ts.Node>): void {
  if (found.has(statement)) return;
  found.add(statement);
  statement.forEachChild(function visit(node) {
    if (ts.isIdentifier(node)) statementsOf(checker.getSymbolAtLocation(node)).forEach((it) => collect(it, found));
    node.forEachChild(visit);
  });
}

function print(statement: ts.Node): string {
  return printer
    .printNode(ts.EmitHint.Unspecified, statement, statement.getSourceFile())
    .replace(/^(export )?(default )?(declare )?/, '')
    .replace(/^ +(private (?!constructor)|#private).*\n/gm, '')
    .replace(/import\(['"]\.[^)]*\)\./g, '');
}

function describeApi(): string {
  const found = new Set<ts.Node>();
  const lists = Object.entries(entries).map(([entry, source]) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(declarationFile(source))!)!;
    const symbols = checker.getExportsOfModule(module);
    symbols.flatMap(statementsOf).forEach((statement) => collect(statement, found));
    const names = symbols.map(({ name }) => `    ${name}\n`).sort();
    return `${entry} exports\n${names.join('')}`;
  });
  return [...lists, ...[...found].map((statement) => `${print(statement)}\n`).sort()].join('\n');
}

test('the public API is the committed one (after a deliberate change, run `npm run api:update`)', async () => {
  await expect(describeApi()).toMatchFileSnapshot('./public-api.txt');
});
