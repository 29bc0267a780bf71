// A module as far as it can be known without running it.
import type * as Lexer from 'es-module-lexer';
import type { Attributes } from '../base/urls.js';
import type { Resolved } from './host.js';

/** One static `import` or `export ... from` of a module. */
export interface Request {
  specifier: string;
  attributes: Attributes;
  /** True if none of the request's names is handed on, so that a barrel has it for its effects. */
  bare: boolean;
  /** The target, for a request that no source holds. */
  target?: Target;
}

/** What a module shows without being run. */
export interface Module {
  url: string;
  format: 'module' | 'commonjs' | 'json' | 'builtin';
  source: string;
  /** The source is ESM. True also of TypeScript that a loader will compile to CommonJS. */
  esmSyntax: boolean;
  /** The outline is kept for when the module is loaded, and is compiled as an importer. */
  outline?: Outline;
  /** A loader supplies CommonJS or JSON that differs from the file. */
  replaced?: boolean;
  /** Exported name to local name, for what the module defines itself. */
  locals: Map<string, string>;
  /** Exported name to where it comes from; a null name is the whole namespace. */
  forwards: Map<string, { request: Request; name: string | null }>;
  stars: Request[];
  requests: Request[];
  /** True if the module consists of imports and re-exports alone. */
  facade: boolean;
  /** True once a plan has imported the module. It is then fixed for the program, whatever becomes of its file. */
  imported?: boolean;
  /** This is set for the module that a spec stands for. `in a loop` is one whose stars lead back to it. */
  generated?: 'alone' | 'in a loop';
}

export interface Target {
  module: Module;
  /** What to import. It differs from `module.url` when another loader wraps or mocks the module. */
  resolved: Resolved;
  attributes: Attributes;
  /** The file that another loader has put `module` in the place of. */
  replaces?: string | undefined;
  /** The names of the mock that has taken the module's place. */
  mocked?: ReadonlySet<string>;
}

export function emptyModule(url: string, format: Module['format'], source = ''): Module {
  const locals = new Map();
  const forwards = new Map();
  return { url, format, source, esmSyntax: false, locals, forwards, stars: [], requests: [], facade: false };
}

/** Whether a module itself names an export, and does not merely get it through a star. */
export function namesExport({ locals, forwards }: Module, name: string): boolean {
  return locals.has(name) || forwards.has(name);
}

/** Whether another loader has put a wrapper or a mock in a module's place. */
export function isWrapped({ module, resolved }: Target): boolean {
  return resolved.url !== module.url;
}

export function targetFor(module: Module): Target {
  return { module, resolved: { url: module.url }, attributes: module.format === 'json' ? { type: 'json' } : {} };
}

/** The module that defines a binding, and the name under which it exports it. */
export interface Origin {
  module: Module;
  name: string;
}

/** `start` and `end` lie inside the specifier's quotes. `importEnd` lies before any semicolon. */
export type StaticImport = Omit<Lexer.StaticImport, 'attributesStart'>;

/** `start` and `end` enclose the argument. */
export type DynamicImport = Pick<
  Lexer.DynamicImport,
  'type' | 'specifier' | 'glob' | 'start' | 'end' | 'probablyTypeOnly'
>;

export type OutlinedExport =
  | Pick<Lexer.DirectExport, 'type' | 'name' | 'start' | 'localName' | 'typeOnly'>
  | Pick<Lexer.Reexport, 'type' | 'name' | 'start' | 'importName' | 'importIndex' | 'typeOnly'>
  | Pick<Lexer.ReexportAll, 'type' | 'importIndex' | 'typeOnly'>;

/** A file's imports and exports, in the shape that es-module-lexer gives them. */
export interface Outline {
  imports: ReadonlyArray<StaticImport | DynamicImport | { type: 'import-meta' }>;
  exports: readonly OutlinedExport[];
  /** True if the file consists of imports and exports alone. */
  facade: boolean;
  esmSyntax: boolean;
}
