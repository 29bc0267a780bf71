import { fileURLToPath } from 'node:url';
import { decode, looksLikeUTF16 } from '../base/text.js';
import { isTypeScript, type Attributes } from '../base/urls.js';
import { Queries, type SpecStatement } from '../compiler/index.js';
import type { Disk } from '../disk/disk.js';
import { readBytes } from '../disk/files.js';
import { isDeclaration } from '../disk/source-files.js';
import type { Config } from '../disk/tsconfig.js';
import { findSpec, type File, type Located, type Outline, type StaticImport } from '../model/index.js';
import {
  findCalls,
  isStatic,
  lex,
  mayMisleadLexer,
  namesInCode,
  outlineOf,
  readStatement,
  withoutUnused,
} from '../syntax/index.js';
import type { NamesInCode, Parsed, Statement } from '../syntax/index.js';
import { locationOf, type Findings } from './findings.js';
import { resolveImport } from './resolve-import.js';
import { isValue, meaningOfExport } from './type-exports.js';

/** One place where a file names another module. */
export interface Import {
  written: string;
  /** The offset of the specifier's opening quote. */
  offset: number;
  attributes: Attributes;
  /** `type` is an import that does not exist at run time. */
  how: 'static' | 'dynamic' | 'require' | 'type';
  located: Located | undefined;
  /** True for `import defer`. */
  isDeferred?: boolean;
  /** A `require` that is in no function, and so runs with its file. */
  isAtTop?: boolean;
  /** The statement, if it has a spec. */
  statement?: SpecStatement | undefined;
}

export interface SourceFile extends File {
  parsed: Parsed;
  outline: Outline;
  imports: Import[];
  /** The compiler options, for a file of TypeScript. */
  options: Config['options'] | undefined;
  /** tsc compiles it with all the project in view, and leaves nothing of a const enum. */
  inlinesEnums: boolean;
}

export interface Reading {
  disk: Disk;
  queries: Queries;
  /** Undefined for a file that no configuration covers. */
  optionsFor(path: string): Config['options'] | undefined;
  findings: Findings;
}

/** Reads a file and lists its imports. One that does not parse is reported, and still gives those that can be seen. */
export function readSourceFile(url: string, reading: Reading, edited?: string): SourceFile | undefined {
  let source: string;
  try {
    source = edited ?? decode(readBytes(fileURLToPath(url), reading.disk.system));
  } catch (error) {
    reading.findings.addThrown(locationOf({ url, source: '' }, 0), error);
    return undefined;
  }
  const lexed = lex(source);
  const parsed = reading.queries.parse({ url, source }, lexed?.esmSyntax ?? true);
  const trustsLexer = lexed && (parsed.error || (!mayMisleadLexer(url, source) && !isDeclaration(url)));
  const outline = trustsLexer ? lexed : outlineOf(parsed.program, source);
  const options = isTypeScript(url) ? reading.optionsFor(fileURLToPath(url)) : undefined;
  const inlinesEnums = options !== undefined && !options.isolatedModules && !options.verbatimModuleSyntax;
  const file: SourceFile = { url, source, parsed, outline, imports: [], options, inlinesEnums };
  if (parsed.error?.isLimit) {
    reading.findings.add(locationOf(file, 0), 'ERR_IMPORTSPEC_LIMIT', parsed.error.message, 'warning');
  } else if (parsed.error) {
    const hint = looksLikeUTF16(source) ? ' The file seems to be UTF-16. Save it as UTF-8.' : '';
    reading.findings.add(locationOf(file, parsed.error.offset), 'SyntaxError', parsed.error.message + hint);
  }
  const required = (source.includes('require') ? findCalls(parsed.program, source) : []).flatMap(
    ({ kind, written, quote: offset, isAtTop }): Found[] =>
      kind === 'require' && written !== undefined ? [{ written, offset, attributes: {}, how: kind, isAtTop }] : [],
  );
  for (const found of [...importsOf(file, reading.queries), ...required]) {
    file.imports.push({ ...found, located: findSpec(found.written, url, reading.queries.host) });
  }
  return file;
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
function withoutTypes(queries: Queries, file: SourceFile, use: Import, written: Statement, uses: Uses): Statement {
  const statement = withoutUnused(written, uses.all);
  const mayBeEnum = (local: string): boolean =>
    file.inlinesEnums && /^[A-Z]/.test(local) && file.source.includes(`${local}.`);
  const isSure = (local: string): boolean => statement.keyword === 'import' && uses.sure.has(local);
  const doubtful = statement.values.filter(({ local }) => !isSure(local) || mayBeEnum(local));
  if (doubtful.length === 0) return statement;
  try {
    const { url } = resolveImport(queries, file, use);
    const types = doubtful.filter(({ name, local }) => {
      const meaning = isDeclaration(file.url) ? 'type' : (meaningOfExport(queries, url, name) ?? 'value');
      const isInlined = meaning === 'inlined' || (meaning === 'enum' && !uses.uncopied.has(local));
      return isInlined ? file.inlinesEnums && isSure(local) : !isValue(meaning) && !isSure(local);
    });
    return {
      ...statement,
      values: statement.values.filter((each) => !types.includes(each)),
      types: [...statement.types, ...types],
    };
  } catch {
    // The fault is reported when the import is followed.
    return statement;
  }
}

/** Whether code uses a namespace import for more than types and const enums. */
function usesNamespace(queries: Queries, file: SourceFile, use: Import, local: string, uses: Uses): boolean {
  const names = uses.members.get(local);
  if (!uses.all.has(local) || !names) return uses.all.has(local);
  if (uses.sure.has(local) && (!file.inlinesEnums || names.some((name) => !/^[A-Z]/.test(name)))) return true;
  try {
    const { url } = resolveImport(queries, file, use);
    return names.some((name) => isValue(meaningOfExport(queries, url, name) ?? 'value'));
  } catch {
    // The fault is reported when the import is followed.
    return true;
  }
}

function staticImport(queries: Queries, file: SourceFile, entry: StaticImport, uses: Uses | undefined): Found {
  const attributes = Object.fromEntries(entry.attributes ?? []);
  const located = findSpec(entry.specifier, file.url, queries.host);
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
  const statement = uses ? withoutTypes(queries, file, use, written, uses) : written;
  const { keyword, values, types, namespace } = statement;
  const keepsNamespace =
    namespace !== undefined && (keyword === 'export' || (uses && usesNamespace(queries, file, use, namespace, uses)));
  // Without a configuration, such an ending shows that Node strips the types, and it keeps every statement.
  const isStripped = !file.options && /\.[cm]?ts(?:$|\?)/.test(entry.specifier);
  const isErased =
    uses && !isStripped && values.length === 0 && !keepsNamespace && (types.length > 0 || namespace !== undefined);
  return { ...use, ...(isErased && { how: 'type' }), statement: located && { ...statement, located } };
}

function importsOf(file: SourceFile, queries: Queries): Found[] {
  const uses = usesOf(file);
  return file.outline.imports.flatMap((entry): Found[] => {
    if (entry.type === 'dynamic' && entry.specifier !== undefined && !entry.glob) {
      const how = entry.probablyTypeOnly ? 'type' : 'dynamic';
      // tsc names a module that is declared by a pattern with the pattern's star.
      const written = how === 'type' ? entry.specifier.replace(/^\*(?=\.)/, '') : entry.specifier;
      return [{ written, offset: entry.start, attributes: {}, how }];
    }
    return isStatic(entry) ? [staticImport(queries, file, entry, uses)] : [];
  });
}
