import { join } from 'node:path';
import ts from 'typescript';
import { inject } from 'vitest';
import { entries } from '../../scripts/entries.js';

const dist = join(inject('app'), 'node_modules/qvfs/dist');
const declarationFile = (source: string) => join(dist, source.replace(/^src\/(.*)\.ts$/, '$1.d.ts'));
const program = ts.createProgram(Object.values(entries).map(declarationFile), {
  module: ts.ModuleKind.NodeNext,
  types: [],
});
const checker = program.getTypeChecker();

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

/** The names that each entry of the installed package exports, and every statement that they lead to. */
export function publicDeclarations(): { exports: [entry: string, names: string[]][]; statements: ts.Node[] } {
  const found = new Set<ts.Node>();
  const exports = Object.entries(entries).map(([entry, source]): [string, string[]] => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(declarationFile(source))!)!;
    const symbols = checker.getExportsOfModule(module);
    symbols.flatMap(statementsOf).forEach((statement) => collect(statement, found));
    return [entry, symbols.map(({ name }) => name)];
  });
  return { exports, statements: [...found] };
}
