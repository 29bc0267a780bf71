import { declarations, isFunction, keyName, unwrap, type Node } from '../../exports/ast.js';
import { targetAt } from '../../exports/target.js';
import { originOf } from '../../exports/names.js';
import { declaredNames } from '../../exports/scope.js';
import type { Context, Module } from '../../exports/types.js';
import { runSync } from '../../base/task.js';
import type { Import } from '../source-file.js';
import type { Use } from './eager-uses.js';
import type { Graph, Vertex } from './graph.js';

/** What a top-level name stands for. */
export interface Meaning {
  /** The file that must have run for the name to have its value. */
  home: Vertex;
  /**
   * Before that, a `hoisted` name already has it, a `dead` one throws when read, and a `blank` one is undefined or a
   * stand-in. A `lazy` one runs its file.
   */
  before: 'hoisted' | 'dead' | 'blank' | 'lazy';
  /** The function that it holds, where the source shows one. */
  code?: Node | undefined;
  /** What is done with the value itself: in `ns.name()` that is a call, and in `name.method()` a touch. */
  how: Use['how'];
}

type Declared = Pick<Meaning, 'before' | 'code'>;

interface Scope {
  declared: Map<string, Declared>;
  /** A null name is the whole namespace. */
  imported: Map<string, { written: Import; name: string | null }>;
}

function declare(node: Node, declared: Scope['declared']): void {
  if (node.type !== 'VariableDeclaration') {
    const hoisted = node.type === 'FunctionDeclaration';
    const before = hoisted ? 'hoisted' : node.type === 'ClassDeclaration' ? 'dead' : 'blank';
    for (const name of declaredNames(node)) declared.set(name, { before, code: hoisted ? node : undefined });
    return;
  }
  for (const name of declaredNames(node)) declared.set(name, { before: node.kind === 'var' ? 'blank' : 'dead' });
  for (const { id, init } of node.kind === 'const' ? node.declarations : []) {
    if (id.type === 'Identifier' && init && isFunction(unwrap(init)))
      declared.set(id.name, { before: 'dead', code: unwrap(init) });
  }
}

function readScope({ file, bare }: Vertex): Scope {
  const scope: Scope = { declared: new Map(), imported: new Map() };
  for (const [name, written] of bare) scope.imported.set(name, { written, name });
  for (const node of declarations(file.parsed.program))
    if (node.type !== 'ImportDeclaration') declare(node, scope.declared);
  for (const node of file.parsed.program.body) {
    if (node.type === 'ExportDefaultDeclaration') {
      const hoisted = node.declaration.type === 'FunctionDeclaration';
      scope.declared.set('*default*', hoisted ? { before: 'hoisted', code: node.declaration } : { before: 'dead' });
    }
    if (node.type !== 'ImportDeclaration') continue;
    const written = file.imports.find(({ offset }) => offset === node.source.start);
    for (const specifier of written ? node.specifiers : []) {
      const whole = specifier.type === 'ImportNamespaceSpecifier';
      const name = specifier.type === 'ImportSpecifier' ? (keyName(specifier.imported) ?? '') : 'default';
      scope.imported.set(specifier.local.name, { written: written as Import, name: whole ? null : name });
    }
  }
  return scope;
}

/** Follows names to their declarations, through imports, re-exports and specs. */
export class Bindings {
  readonly #context: Context;
  readonly #graph: Graph;
  readonly #scopes = new Map<Vertex, Scope>();

  constructor(context: Context, graph: Graph) {
    this.#context = context;
    this.#graph = graph;
  }

  #scope(vertex: Vertex): Scope {
    const scope = this.#scopes.get(vertex) ?? readScope(vertex);
    this.#scopes.set(vertex, scope);
    return scope;
  }

  importOf(vertex: Vertex, name: string): Import | undefined {
    return this.#scope(vertex).imported.get(name)?.written;
  }

  /** Undefined for a global, and for whatever is defined outside the graph. */
  meaning(vertex: Vertex, { name, member, how }: Use): Meaning | undefined {
    const { declared, imported } = this.#scope(vertex);
    const direct = member === undefined ? how : 'touch';
    const source = imported.get(name);
    if (!source)
      return declared.has(name) ? { ...(declared.get(name) as Declared), home: vertex, how: direct } : undefined;
    const wanted = source.name ?? member;
    const found = wanted === undefined ? undefined : this.#imported(vertex, source.written, wanted);
    // Reading from a lazy namespace is enough to run its target.
    const inNamespace = found?.before === 'lazy' ? 'touch' : how;
    return found && { ...found, how: source.name === null ? inNamespace : direct };
  }

  #imported(vertex: Vertex, written: Import, wanted: string): Omit<Meaning, 'how'> | undefined {
    if (!written.located) {
      const url = vertex.edges.find((edge) => edge.written === written)?.to ?? '';
      return this.#graph.has(url)
        ? this.#exported(() => runSync(targetAt(this.#context, { url }, {})).module, wanted)
        : undefined;
    }
    for (const { bound, target } of vertex.plans.get(written)?.flatMap(({ modules }) => modules) ?? []) {
      const binding = bound.bindings.find(({ as }) => as === wanted);
      const home = this.#graph.get(bound.target);
      if (!binding || binding.name === null || !home) continue;
      if (bound.lazy !== undefined) return { home, before: 'lazy' };
      return binding.kind === 'export' ? this.#exported(() => target.module, binding.name) : { home, before: 'blank' };
    }
    return undefined;
  }

  #exported(module: () => Module, name: string): Omit<Meaning, 'how'> | undefined {
    let origin;
    try {
      origin = runSync(originOf(this.#context, module(), name));
    } catch {
      // A broken file or spec on the way has been reported where it is.
      return undefined;
    }
    const home = origin && this.#graph.get(origin.module.url);
    const declared = home && this.#scope(home).declared.get(origin?.module.locals.get(origin.name) ?? '');
    return home && declared && { ...declared, home };
  }
}
