import { isFunction, walk, type Node, type Program } from './ast.js';

/** The names that a pattern binds. */
export function patternNames(pattern: Node | null | undefined): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name];
    case 'ObjectPattern':
      return pattern.properties.flatMap((property) => patternNames(property));
    case 'ArrayPattern':
      return pattern.elements.flatMap((element) => patternNames(element));
    case 'Property':
      return patternNames(pattern.value);
    case 'AssignmentPattern':
      return patternNames(pattern.left);
    case 'RestElement':
      return patternNames(pattern.argument);
    case 'TSParameterProperty':
      return patternNames(pattern.parameter);
    default:
      return [];
  }
}

/** The values that a statement declares. What TypeScript erases declares none. */
export function declaredNames(node: Node): string[] {
  if ('declare' in node && node.declare) return [];
  switch (node.type) {
    case 'VariableDeclaration':
      return node.declarations.flatMap((declarator) => patternNames(declarator.id));
    case 'FunctionDeclaration':
    case 'ClassDeclaration':
    case 'TSEnumDeclaration':
    case 'TSImportEqualsDeclaration':
      return patternNames(node.id);
    case 'TSModuleDeclaration':
      return node.body?.body.some((inner) => declaredNames(inner).length > 0) ? patternNames(node.id) : [];
    case 'ExportNamedDeclaration':
    case 'ExportDefaultDeclaration':
      return node.declaration ? declaredNames(node.declaration) : [];
    case 'ImportDeclaration':
      if (node.importKind === 'type') return [];
      return node.specifiers
        .filter((specifier) => !('importKind' in specifier) || specifier.importKind !== 'type')
        .map((specifier) => specifier.local.name);
    default:
      return [];
  }
}

/** The offset of a program's first top-level `await`. */
export function topLevelAwait(program: Program): number | undefined {
  let offset: number | undefined;
  walk(program, (node) => {
    const awaits =
      node.type === 'AwaitExpression' ||
      (node.type === 'ForOfStatement' && node.await) ||
      (node.type === 'VariableDeclaration' && node.kind === 'await using');
    // A skimmed tree has no offsets.
    if (awaits) offset ??= node.start ?? 0;
    return offset === undefined && !isFunction(node);
  });
  return offset;
}
