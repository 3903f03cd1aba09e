// Finds the features of the platform that code uses, by their names in MDN's compatibility data.

import ts from 'typescript';

/** Syntax from ES2020 on. The build lowers whatever is newer than ES2022. */
function syntaxFeature(node: ts.Node): string | undefined {
  if (ts.isClassStaticBlockDeclaration(node)) return 'javascript.classes.static.initialization_blocks';
  if (ts.isPrivateIdentifier(node)) {
    if (ts.isBinaryExpression(node.parent)) return 'javascript.classes.private_class_fields_in';
    return `javascript.classes.private_class_${ts.isPropertyDeclaration(node.parent) ? 'fields' : 'methods'}`;
  }
  if (ts.isBigIntLiteral(node)) return 'javascript.builtins.BigInt';
  if (!ts.isRegularExpressionLiteral(node)) return undefined;
  const flags = node.text.slice(node.text.lastIndexOf('/'));
  if (flags.includes('v')) return 'javascript.builtins.RegExp.unicodeSets';
  if (/\(\?<[=!]/.test(node.text)) return 'javascript.regular_expressions.lookbehind_assertion';
  return flags.includes('d') ? 'javascript.builtins.RegExp.hasIndices' : undefined;
}

/** The names that a global, or a member of a built-in class, may have in the data. */
function libraryFeatures(node: ts.Identifier, program: ts.Program): string[] {
  const checker = program.getTypeChecker();
  const declaration = checker
    .getSymbolAtLocation(node)
    ?.declarations?.find((each) => program.isSourceFileDefaultLibrary(each.getSourceFile()));
  if (!declaration) return [];
  const name = node.text;
  if (!ts.isPropertyAccessExpression(node.parent) || node.parent.name !== node) {
    return [`api.${name}`, `javascript.builtins.${name}`];
  }
  const receiver = node.parent.expression;
  const type = checker.getApparentType(checker.getNonNullableType(checker.getTypeAtLocation(receiver)));
  const declarer = ts.isInterfaceDeclaration(declaration.parent) ? declaration.parent.name.text : '';
  return [declarer, type.symbol?.name ?? '', receiver.getText()]
    .map((owner) => owner.replace(/^Readonly|Constructor$/, '').replace(/^\w+\d+Array$/, 'TypedArray'))
    .map((owner) => (owner === 'IteratorObject' ? 'Iterator' : owner))
    .flatMap((owner) => [
      `api.${owner}.${name}`,
      `api.${owner}.${name}_static`,
      `javascript.builtins.${owner}.${name}`,
    ]);
}

/**
 * The features in the built files. Those have lost their types, so a method such as `findLast` is told from one of the
 * same name in the sources that they were built from. Asking for a type is slow, so only identifiers in `names` count.
 */
export function featuresOf(builtFiles: string[], sourceEntries: string[], names: Set<string>): Set<string> {
  const program = ts.createProgram([...builtFiles, ...sourceEntries], {
    allowJs: true,
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.Preserve,
    types: [],
  });
  const features = new Set<string>();
  for (const file of program.getSourceFiles().filter(({ isDeclarationFile }) => !isDeclarationFile)) {
    const isBuilt = builtFiles.includes(file.fileName);
    file.forEachChild(function visit(node) {
      if (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) return;
      const found =
        ts.isIdentifier(node) && names.has(node.text)
          ? libraryFeatures(node, program)
          : [isBuilt && syntaxFeature(node)];
      for (const feature of found) if (feature) features.add(feature);
      node.forEachChild(visit);
    });
  }
  return features;
}
