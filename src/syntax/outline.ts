// Gives a file's outline from its syntax tree, for the files that the lexer cannot be trusted with.
import type { Task } from '../base/task.js';
import { isTypeScript } from '../base/urls.js';
import type { DynamicImport, File, Outline, OutlinedExport, Parsers, StaticImport } from '../model/index.js';
import { importedName, isTypeOnly, keyName, textOf, walk, type Node, type Program } from './ast.js';
import { declaredNames } from './declarations.js';
import { isStatic, lex, mayMisleadLexer } from './lex.js';
import { mayCall } from './marks.js';
import { parse } from './parse.js';
import { scopesOf } from './scope.js';
import { skim } from './skim.js';

const COMMENT = /\/\/.*|\/\*[^]*?\*\//g;
const LATER_IMPORT = /port(?:(?<=^import)[ {*"']|(?<=^export) ?(?:\*|\{[^}]*\} ?from))/m;

type Importing = Extract<Node, { type: 'ImportDeclaration' | 'ExportAllDeclaration' | 'ExportNamedDeclaration' }>;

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
    typeOnly: isTypeOnly(node),
  };
}

function dynamicImports(program: Program): DynamicImport[] {
  const found: DynamicImport[] = [];
  walk(program, (node) => {
    if (node.type !== 'ImportExpression' && node.type !== 'TSImportType') return true;
    const argument: Node = node.source;
    const { start, end } = argument;
    const specifier = textOf(argument);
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
    if (node.type === 'ImportDeclaration') {
      for (const specifier of node.specifiers) {
        imported.set(specifier.local.name, { importIndex, importName: importedName(specifier) });
      }
    }
  }

  const isValue = (name: string): boolean => scopesOf(program).topLevel.has(name);
  const exportsOf = (node: Node): OutlinedExport[] => {
    const importIndex = indexes.get(node);
    const typeOnly = isTypeOnly(node);
    const direct = (name: string, localName: string | undefined): OutlinedExport[] => [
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
        typeOnly: typeOnly || isTypeOnly(specifier) || (importIndex === undefined && !isValue(local)),
      };
      return from ? { type: 'reexport', ...common, ...from } : { type: 'direct', ...common, localName: local };
    });
  };
  const isLink = (node: Node): boolean => /^(?:Import|Export\w+)Declaration$/.test(node.type);
  return {
    exports: program.body.flatMap(exportsOf),
    imports: mayCall(source) ? [...imports, ...dynamicImports(program)] : imports,
    facade: program.body.every(
      (node) => isLink(node) && (isTypeOnly(node) || !('declaration' in node && node.declaration)),
    ),
    esmSyntax: program.body.some(isLink),
  };
}

/** A file's imports and exports, by the lexer where that is sure to be right. Undefined for a syntax error. */
export function* readOutline(host: Parsers, url: string, source: string): Task<Outline | undefined> {
  const lexed = mayMisleadLexer(url, source) ? undefined : lex(source);
  if (lexed) return lexed;
  const parsed = yield* parse(host, url, source, true);
  return parsed.error ? undefined : outlineOf(parsed.program, source);
}

/**
 * The lexer can take a regular expression for a division, and then a backtick in it for the start of a template. So
 * its word is taken only where no import comes after a backtick, and no line after the last one looks like another.
 */
export function* readSureOutline(host: Parsers, { url, source }: File): Task<Outline | undefined> {
  const lexed = yield* readOutline(host, url, source);
  if (!lexed || !source.includes('`')) return lexed;
  let at = 0;
  let isSure = true;
  for (const { importStart, importEnd } of lexed.imports.filter(isStatic)) {
    const gap = source.slice(at, importStart);
    isSure &&= !gap.includes('`') || !gap.replace(COMMENT, '').includes('`');
    at = importEnd;
  }
  if (isSure && !LATER_IMPORT.test(source.slice(at))) return lexed;
  const specifiers = (outline?: Outline): string =>
    JSON.stringify(outline?.imports.filter(isStatic).map(({ specifier }) => specifier));
  const skimmed = isTypeScript(url) ? undefined : skim(source);
  if (skimmed && specifiers(lex(skimmed.text)) === specifiers(lexed)) return lexed;
  const parsed = yield* parse(host, url, source, true);
  return parsed.error ? lexed : outlineOf(parsed.program, source);
}
