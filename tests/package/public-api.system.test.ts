import ts from 'typescript';
import { expect, test } from 'vitest';
import { publicDeclarations } from './declarations.js';

const printer = ts.createPrinter({ removeComments: true });

function print(statement: ts.Node): string {
  return printer
    .printNode(ts.EmitHint.Unspecified, statement, statement.getSourceFile())
    .replace(/^(export )?(default )?(declare )?/, '')
    .replace(/^ +(private (?!constructor)|#private).*\n/gm, '')
    .replace(/import\(['"]\.[^)]*\)\./g, '');
}

function describeApi(): string {
  const { exports, statements } = publicDeclarations();
  const lists = exports.map(([entry, names]) => {
    const lines = names.map((name) => `    ${name}\n`).sort();
    return `${entry} exports\n${lines.join('')}`;
  });
  return [...lists, ...statements.map((statement) => `${print(statement)}\n`).sort()].join('\n');
}

test('the public API is the committed one (after a deliberate change, run `npm run api:update`)', async () => {
  await expect(describeApi()).toMatchFileSnapshot('./public-api.txt');
});
