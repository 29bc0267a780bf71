import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { withoutJSX } from '../api/jsx.js';
import { parseWithOxc, walk, type Parsed, type Program } from '../exports/ast.js';
import { isStatic, lex, type Lexed } from '../exports/lex.js';
import { decode, isTypeScript } from '../files.js';
import type { Attributes } from '../host.js';
import { findStatements, type Statement } from '../importer/statements.js';
import { findSpec, type Located } from '../spec/alias.js';
import { erasedImports, namesInCode } from './erasure.js';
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
  statement?: Statement | undefined;
}

export interface SourceFile extends Text {
  parsed: Parsed;
  imports: Import[];
}

export interface Reading {
  conditions: readonly string[];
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
  const lexed = lex(withoutJSX(url, source));
  const parsed = parseEitherWay(url, source, lexed?.[3] ?? true);
  const file: SourceFile = { url, source, parsed, imports: [] };
  if (parsed.error) {
    const hint = source.includes('\0') ? ' The file seems to be UTF-16. Save it as UTF-8.' : '';
    reading.findings.add(locationOf(file, parsed.error.offset), 'SyntaxError', parsed.error.message + hint);
  } else if (!lexed) {
    reading.findings.add(locationOf(file, 0), 'ERR_IMPORTSPEC_UNSUPPORTED', 'es-module-lexer cannot read this file.');
  }
  const required = /\brequire\s*\(/.test(source) ? requiresOf(parsed.program) : [];
  for (const found of [...(lexed ? importsOf(file, lexed, reading) : []), ...required]) {
    file.imports.push({ ...found, located: findSpec(found.written, url, reading.conditions) });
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

function importsOf({ url, source, parsed }: SourceFile, lexed: Lexed, reading: Reading): Found[] {
  const erases = reading.erasesImports && isTypeScript(url) && !parsed.error;
  const used = erases ? namesInCode(parsed.program) : undefined;
  const erased = used && erasedImports(parsed.program, used);
  const statements = new Map(findStatements(source, lexed, url, reading.conditions).map((each) => [each.start, each]));
  return lexed[0].flatMap((entry): Found[] => {
    if (entry.type === 'dynamic' && entry.specifier !== undefined && !entry.glob) {
      const how = entry.probablyTypeOnly ? 'type' : 'dynamic';
      return [{ written: entry.specifier, offset: entry.start, attributes: {}, how }];
    }
    if (!isStatic(entry)) return [];
    const how = entry.typeOnly || erased?.has(entry.importStart) ? 'type' : 'static';
    const attributes = Object.fromEntries(entry.attributes ?? []);
    let statement = statements.get(entry.importStart);
    if (statement?.keyword === 'import' && used) {
      const { takes, types } = statement;
      const asTypes = takes.filter(({ local }) => !used.has(local));
      statement = { ...statement, takes: takes.filter(({ local }) => used.has(local)), types: [...types, ...asTypes] };
    }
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
