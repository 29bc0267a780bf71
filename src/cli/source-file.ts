import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { decode, looksLikeUTF16 } from '../base/text.js';
import { isTypeScript, type Attributes } from '../base/urls.js';
import type { Compiler } from '../compiler/compiler.js';
import { parseWithOxc, walk, type Parsed, type Program } from '../exports/ast.js';
import { erasedImports, namesInCode } from '../exports/erasure.js';
import { isStatic, lex, mayMisleadLexer } from '../exports/lex.js';
import { outlineOf, type Outline } from '../exports/outline.js';
import type { Context } from '../exports/types.js';
import type { SpecStatement } from '../importer/rewrite.js';
import { readStatement, withoutUnused } from '../importer/statements.js';
import { findSpec, type Located } from '../spec/alias.js';
import { locationOf, type Findings, type Text } from './findings.js';

/** One place where a file names another module. */
export interface Import {
  written: string;
  /** Of the specifier's opening quote. */
  offset: number;
  attributes: Attributes;
  /** `type` is an import that does not exist at run time. */
  how: 'static' | 'dynamic' | 'require' | 'type';
  located: Located | undefined;
  /** For a statement with a spec. */
  statement?: SpecStatement | undefined;
}

export interface SourceFile extends Text {
  parsed: Parsed;
  outline: Outline;
  imports: Import[];
}

export interface Reading {
  compiler: Compiler;
  context: Context;
  erasesImports: boolean;
  findings: Findings;
}

/** Reads a file and lists its imports. One that does not parse is reported, and still gives those that can be seen. */
export function readSourceFile(url: string, reading: Reading): SourceFile | undefined {
  let source: string;
  try {
    source = decode(readFileSync(fileURLToPath(url), 'utf8'));
  } catch (error) {
    reading.findings.addThrown(locationOf({ url, source: '' }, 0), error);
    return undefined;
  }
  const lexed = lex(source);
  const parsed = parseEitherWay(url, source, lexed?.esmSyntax ?? true);
  const trustsLexer = lexed && (parsed.error || !mayMisleadLexer(url, source));
  const outline = trustsLexer ? lexed : outlineOf(parsed.program, source);
  const file: SourceFile = { url, source, parsed, outline, imports: [] };
  if (parsed.error) {
    const hint = looksLikeUTF16(source) ? ' The file seems to be UTF-16. Save it as UTF-8.' : '';
    reading.findings.add(locationOf(file, parsed.error.offset), 'SyntaxError', parsed.error.message + hint);
  }
  const required = /\brequire\s*\(/.test(source) ? requiresOf(parsed.program) : [];
  for (const found of [...importsOf(file, reading), ...required]) {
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

function importsOf({ url, source, parsed, outline }: SourceFile, reading: Reading): Found[] {
  const erases = reading.erasesImports && isTypeScript(url) && !parsed.error;
  const used = erases ? namesInCode(parsed.program) : undefined;
  const erased = used && erasedImports(parsed.program, used);
  return outline.imports.flatMap((entry): Found[] => {
    if (entry.type === 'dynamic' && entry.specifier !== undefined && !entry.glob) {
      const how = entry.probablyTypeOnly ? 'type' : 'dynamic';
      return [{ written: entry.specifier, offset: entry.start, attributes: {}, how }];
    }
    if (!isStatic(entry)) return [];
    const how = entry.typeOnly || erased?.has(entry.importStart) ? 'type' : 'static';
    const attributes = Object.fromEntries(entry.attributes ?? []);
    const located = findSpec(entry.specifier, url, reading.context.host);
    const written = located && { ...readStatement(source, entry), located };
    const statement = written && used ? withoutUnused(written, used) : written;
    return [{ written: entry.specifier, offset: entry.start - 1, attributes, how, statement }];
  });
}

function requiresOf(program: Program): Found[] {
  const found: Found[] = [];
  walk(program, (node) => {
    const isRequire =
      node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'require';
    const argument = isRequire ? node.arguments[0] : node.type === 'TSExternalModuleReference' && node.expression;
    if (argument && argument.type === 'Literal' && typeof argument.value === 'string') {
      found.push({ written: argument.value, offset: argument.start, attributes: {}, how: 'require' });
    }
    return true;
  });
  return found;
}
