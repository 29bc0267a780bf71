// A file's imports and exports in the shape that es-module-lexer gives them, and how to get that from a syntax tree.
import type * as Lexer from 'es-module-lexer';
import { keyName, walk, type Node, type Program } from './ast.js';
import { declaredNames, topLevelNames } from './scope.js';

/** `start` and `end` lie inside the specifier's quotes. `importEnd` lies before any semicolon. */
export type StaticImport = Omit<Lexer.StaticImport, 'attributesStart'>;

/** `start` and `end` enclose the argument. */
type DynamicImport = Pick<Lexer.DynamicImport, 'type' | 'specifier' | 'glob' | 'start' | 'end' | 'probablyTypeOnly'>;

type Export =
  | Pick<Lexer.DirectExport, 'type' | 'name' | 'start' | 'localName' | 'typeOnly'>
  | Pick<Lexer.Reexport, 'type' | 'name' | 'start' | 'importName' | 'importIndex' | 'typeOnly'>
  | Pick<Lexer.ReexportAll, 'type' | 'importIndex' | 'typeOnly'>;

export interface Outline {
  imports: ReadonlyArray<StaticImport | DynamicImport | { type: 'import-meta' }>;
  exports: readonly Export[];
  /** It consists of imports and exports alone. */
  facade: boolean;
  esmSyntax: boolean;
}

type Importing = Extract<Node, { type: 'ImportDeclaration' | 'ExportAllDeclaration' | 'ExportNamedDeclaration' }>;

function isType(node: Node): boolean {
  return ('importKind' in node && node.importKind === 'type') || ('exportKind' in node && node.exportKind === 'type');
}

function staticImport(
  node: Importing,
  { value, start, end }: NonNullable<Importing['source']>,
  source: string,
): StaticImport {
  const last = node.attributes?.at(-1);
  const hasAttributes = last !== undefined || source.slice(end, node.end).includes('}');
  return {
    type: 'static',
    specifier: value,
    start: start + 1,
    end: end - 1,
    importStart: node.start,
    importEnd: hasAttributes ? source.lastIndexOf('}', node.end - 1) + 1 : end,
    phase: ('phase' in node && node.phase) || null,
    attributes: last ? node.attributes.map((entry) => [keyName(entry.key) ?? '', entry.value.value]) : null,
    typeOnly: isType(node),
  };
}

function dynamicImports(program: Program): DynamicImport[] {
  const found: DynamicImport[] = [];
  walk(program, (node) => {
    if (node.type !== 'ImportExpression' && node.type !== 'TSImportType') return true;
    const argument: Node = node.source;
    const isFixed = argument.type === 'TemplateLiteral' && argument.expressions.length === 0;
    const text = isFixed ? argument.quasis[0]?.value.cooked : argument.type === 'Literal' && argument.value;
    const { start, end } = argument;
    const specifier = typeof text === 'string' ? text : undefined;
    found.push({ type: 'dynamic', specifier, glob: false, start, end, probablyTypeOnly: node.type === 'TSImportType' });
    return true;
  });
  return found;
}

export function outlineOf(program: Program, source: string): Outline {
  const imports: Array<StaticImport | DynamicImport> = [];
  const imported = new Map<string, { importIndex: number; importName: string | null }>();
  const indexes = new Map<Node, number>();
  for (const node of program.body) {
    if (!('source' in node) || !node.source) continue;
    const importIndex = imports.push(staticImport(node, node.source, source)) - 1;
    indexes.set(node, importIndex);
    for (const specifier of node.type === 'ImportDeclaration' ? node.specifiers : []) {
      const named = specifier.type === 'ImportSpecifier' ? (keyName(specifier.imported) ?? '') : 'default';
      const importName = specifier.type === 'ImportNamespaceSpecifier' ? null : named;
      imported.set(specifier.local.name, { importIndex, importName });
    }
  }

  let values: Set<string> | undefined;
  const isValue = (name: string): boolean => (values ??= topLevelNames(program)).has(name);
  const exportsOf = (node: Node): Export[] => {
    const importIndex = indexes.get(node);
    const typeOnly = isType(node);
    const direct = (name: string, localName: string | undefined): Export[] => [
      { type: 'direct', name, localName, start: node.start, typeOnly },
    ];
    if (node.type === 'ExportDefaultDeclaration') {
      return node.declaration.type === 'TSInterfaceDeclaration' ? [] : direct('default', declaredNames(node)[0]);
    }
    if (node.type === 'ExportAllDeclaration' && importIndex !== undefined) {
      if (!node.exported) return [{ type: 'reexport-all', importIndex, typeOnly }];
      const name = keyName(node.exported) ?? '';
      return [{ type: 'reexport', name, start: node.exported.start, importName: null, importIndex, typeOnly }];
    }
    if (node.type !== 'ExportNamedDeclaration') return [];
    if (node.declaration) return declaredNames(node).flatMap((name) => direct(name, name));
    return node.specifiers.map((specifier) => {
      const local = keyName(specifier.local) ?? '';
      const from = importIndex === undefined ? imported.get(local) : { importIndex, importName: local };
      const common = {
        name: keyName(specifier.exported) ?? '',
        start: specifier.exported.start,
        typeOnly: typeOnly || isType(specifier) || (importIndex === undefined && !isValue(local)),
      };
      return from ? { type: 'reexport', ...common, ...from } : { type: 'direct', ...common, localName: local };
    });
  };
  const isLink = (node: Node): boolean => /^(?:Import|Export\w+)Declaration$/.test(node.type);
  return {
    exports: program.body.flatMap(exportsOf),
    imports: /\bimport\s*[(/]/.test(source) ? [...imports, ...dynamicImports(program)] : imports,
    facade: program.body.every(
      (node) => isLink(node) && (isType(node) || !('declaration' in node && node.declaration)),
    ),
    esmSyntax: program.body.some(isLink),
  };
}
