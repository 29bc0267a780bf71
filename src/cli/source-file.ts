import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { decode, looksLikeUTF16 } from '../base/text.js';
import { isTypeScript, type Attributes } from '../base/urls.js';
import type { Compiler } from '../compiler/compiler.js';
import { isFunction, parseWithOxc, walk, type Parsed, type Program } from '../exports/ast.js';
import { namesInCode, type NamesInCode } from '../exports/erasure.js';
import { isStatic, lex, mayMisleadLexer } from '../exports/lex.js';
import { outlineOf, type Outline, type StaticImport } from '../exports/outline.js';
import type { Context } from '../exports/types.js';
import { isDeclaration } from '../hosts/source-files.js';
import type { Config } from '../hosts/tsconfig.js';
import type { SpecStatement } from '../importer/rewrite.js';
import { readStatement, withoutUnused, type Statement } from '../importer/statements.js';
import { findSpec, type Located } from '../spec/alias.js';
import { locationOf, type Findings, type Text } from './findings.js';
import { resolveImport } from './resolve-import.js';
import { isValue, meaningOfExport } from './type-exports.js';

/** One place where a file names another module. */
export interface Import {
  written: string;
  /** Of the specifier's opening quote. */
  offset: number;
  attributes: Attributes;
  /** `type` is an import that does not exist at run time. */
  how: 'static' | 'dynamic' | 'require' | 'type';
  located: Located | undefined;
  /** It is `import defer`. */
  isDeferred?: boolean;
  /** A `require` that is in no function, and so runs with its file. */
  isAtTop?: boolean;
  /** For a statement with a spec. */
  statement?: SpecStatement | undefined;
}

export interface SourceFile extends Text {
  parsed: Parsed;
  outline: Outline;
  imports: Import[];
  /** The compiler's, for TypeScript. */
  options: Config['options'] | undefined;
  /** tsc compiles it with all the project in view, and leaves nothing of a const enum. */
  inlinesEnums: boolean;
}

export interface Reading {
  compiler: Compiler;
  context: Context;
  /** Undefined for a file that no configuration covers. */
  optionsFor(path: string): Config['options'] | undefined;
  findings: Findings;
}

/** Reads a file and lists its imports. One that does not parse is reported, and still gives those that can be seen. */
export function readSourceFile(url: string, reading: Reading, edited?: string): SourceFile | undefined {
  let source: string;
  try {
    source = edited ?? decode(readFileSync(fileURLToPath(url), 'utf8'));
  } catch (error) {
    reading.findings.addThrown(locationOf({ url, source: '' }, 0), error);
    return undefined;
  }
  const lexed = lex(source);
  const parsed = parseEitherWay(url, source, lexed?.esmSyntax ?? true);
  const trustsLexer = lexed && (parsed.error || (!mayMisleadLexer(url, source) && !isDeclaration(url)));
  const outline = trustsLexer ? lexed : outlineOf(parsed.program, source);
  const options = isTypeScript(url) ? reading.optionsFor(fileURLToPath(url)) : undefined;
  const inlinesEnums = options !== undefined && !options.isolatedModules && !options.verbatimModuleSyntax;
  const file: SourceFile = { url, source, parsed, outline, imports: [], options, inlinesEnums };
  if (parsed.error?.isLimit)
    reading.findings.add(locationOf(file, 0), 'ERR_IMPORTSPEC_LIMIT', parsed.error.message, 'warning');
  else if (parsed.error) {
    const hint = looksLikeUTF16(source) ? ' The file seems to be UTF-16. Save it as UTF-8.' : '';
    reading.findings.add(locationOf(file, parsed.error.offset), 'SyntaxError', parsed.error.message + hint);
  }
  const required = /\brequire\s*\(/.test(source) ? requiresOf(parsed.program) : [];
  for (const found of [...importsOf(file, reading.context), ...required]) {
    file.imports.push({ ...found, located: findSpec(found.written, url, reading.context.host) });
  }
  return file;
}

/** A file without imports or exports may be either: a module with top-level await, or CommonJS with a `return`. */
function parseEitherWay(url: string, source: string, esm: boolean): Parsed {
  const oxc = require('oxc-parser') as typeof import('oxc-parser');
  const first = parseWithOxc(oxc, url, source, esm);
  const second = first.error && parseWithOxc(oxc, url, source, !esm);
  return second && !second.error ? second : first;
}

type Found = Omit<Import, 'located'>;

interface Uses extends Omit<NamesInCode, 'doubtful'> {
  /** The names that a file's code uses, and those that it would if they were values. */
  all: ReadonlySet<string>;
}

function usesOf({ url, parsed, options = {} }: SourceFile): Uses | undefined {
  if (!isTypeScript(url) || parsed.error) return undefined;
  if (isDeclaration(url)) return { all: new Set(), sure: new Set(), uncopied: new Set(), members: new Map() };
  if (options.verbatimModuleSyntax) return undefined;
  const { doubtful, ...names } = namesInCode(parsed.program, options.emitDecoratorMetadata === true);
  return { ...names, all: new Set([...names.sure, ...doubtful]) };
}

/** A statement as tsc leaves it. */
function withoutTypes(context: Context, file: SourceFile, use: Import, written: Statement, uses: Uses): Statement {
  const statement = withoutUnused(written, uses.all);
  const mayBeEnum = (local: string): boolean =>
    file.inlinesEnums && /^[A-Z]/.test(local) && file.source.includes(`${local}.`);
  const isSure = (local: string): boolean => statement.keyword === 'import' && uses.sure.has(local);
  const doubtful = statement.values.filter(({ local }) => !isSure(local) || mayBeEnum(local));
  if (doubtful.length === 0) return statement;
  try {
    const { url } = resolveImport(context, file, use);
    const types = doubtful.filter(({ name, local }) => {
      const meaning = isDeclaration(file.url) ? 'type' : (meaningOfExport(context, url, name) ?? 'value');
      const isInlined = meaning === 'inlined' || (meaning === 'enum' && !uses.uncopied.has(local));
      return isInlined ? file.inlinesEnums && isSure(local) : !isValue(meaning) && !isSure(local);
    });
    return {
      ...statement,
      values: statement.values.filter((each) => !types.includes(each)),
      types: [...statement.types, ...types],
    };
  } catch {
    // Reported when the import is followed.
    return statement;
  }
}

/** Whether code uses a namespace import for more than types and const enums. */
function usesNamespace(
  context: Context,
  file: SourceFile,
  use: Import,
  local: string,
  { all, sure, members }: Uses,
): boolean {
  const names = members.get(local);
  if (
    !all.has(local) ||
    !names ||
    (sure.has(local) && (!file.inlinesEnums || names.some((name) => !/^[A-Z]/.test(name))))
  )
    return all.has(local);
  try {
    const { url } = resolveImport(context, file, use);
    return names.some((name) => isValue(meaningOfExport(context, url, name) ?? 'value'));
  } catch {
    // Reported when the import is followed.
    return true;
  }
}

function staticImport(context: Context, file: SourceFile, entry: StaticImport, uses: Uses | undefined): Found {
  const attributes = Object.fromEntries(entry.attributes ?? []);
  const located = findSpec(entry.specifier, file.url, context.host);
  const use: Import = {
    written: entry.specifier,
    offset: entry.start - 1,
    attributes,
    how: entry.typeOnly ? 'type' : 'static',
    located,
  };
  if (entry.phase === 'defer') use.isDeferred = true;
  if (!located && (!uses || entry.typeOnly)) return use;
  const written = readStatement(file.source, entry);
  const statement = uses ? withoutTypes(context, file, use, written, uses) : written;
  const { keyword, values, types, namespace } = statement;
  const keepsNamespace =
    namespace !== undefined && (keyword === 'export' || (uses && usesNamespace(context, file, use, namespace, uses)));
  // Without a configuration, such an ending shows that Node strips the types, and it keeps every statement.
  const isStripped = !file.options && /\.[cm]?ts(?:$|\?)/.test(entry.specifier);
  const isErased =
    uses && !isStripped && values.length === 0 && !keepsNamespace && (types.length > 0 || namespace !== undefined);
  return { ...use, ...(isErased && { how: 'type' }), statement: located && { ...statement, located } };
}

function importsOf(file: SourceFile, context: Context): Found[] {
  const uses = usesOf(file);
  return file.outline.imports.flatMap((entry): Found[] => {
    if (entry.type === 'dynamic' && entry.specifier !== undefined && !entry.glob) {
      const how = entry.probablyTypeOnly ? 'type' : 'dynamic';
      // tsc names a module that is declared by a pattern with the pattern's star.
      const written = how === 'type' ? entry.specifier.replace(/^\*(?=\.)/, '') : entry.specifier;
      return [{ written, offset: entry.start, attributes: {}, how }];
    }
    return isStatic(entry) ? [staticImport(context, file, entry, uses)] : [];
  });
}

function requiresOf(program: Program): Found[] {
  const found: Found[] = [];
  let functionEnd = 0;
  walk(program, (node) => {
    if (isFunction(node)) functionEnd = Math.max(functionEnd, node.end);
    const isRequire =
      node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'require';
    const argument = isRequire ? node.arguments[0] : node.type === 'TSExternalModuleReference' && node.expression;
    if (argument && argument.type === 'Literal' && typeof argument.value === 'string') {
      found.push({
        written: argument.value,
        offset: argument.start,
        attributes: {},
        how: 'require',
        isAtTop: node.start >= functionEnd,
      });
    }
    return true;
  });
  return found;
}
