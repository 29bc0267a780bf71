// Follows an expression to the place that defines its value, across the files of a graph.
import { addIfNew } from '../../base/collections.js';
import { dottedName, isClass, isFunction, keyName, requestOf, scopesOf, unwrap } from '../../syntax/index.js';
import type { Node, Variable } from '../../syntax/index.js';
import type { Import } from '../source-file.js';
import type { Graph, Vertex } from './graph.js';
import { DEFAULT, linksOf, type Source } from './simulate/links.js';

export type Definition =
  /** `node` is what the variable starts with, where that is known. */
  | { kind: 'value'; vertex: Vertex; node: Node | undefined; variable?: Variable }
  | { kind: 'module'; vertex: Vertex }
  /** A global or a part of a built-in module, such as `Object.keys` or `node:path.join`. */
  | { kind: 'built-in'; path: string };

type Found = Definition | undefined;

export class Definitions {
  readonly #graph: Graph;

  constructor(graph: Graph) {
    this.#graph = graph;
  }

  /** `seen` ends the search in a loop of re-exports or of variables. */
  of(vertex: Vertex, written: Node, seen = new Set<unknown>()): Found {
    const node = unwrap(written);
    if (isFunction(node) || isClass(node)) return { kind: 'value', vertex, node };
    if (node.type === 'MemberExpression') {
      return this.#member(this.of(vertex, node.object, seen), keyName(node.property, node.computed), seen);
    }
    if (node.type === 'CallExpression' && requestOf(node) !== undefined) {
      return this.#target(vertex, linksOf(vertex).uses.get(node.arguments[0]?.start ?? -1));
    }
    if (node.type !== 'Identifier') return undefined;
    const scopes = scopesOf(vertex.file.parsed.program);
    scopes.all();
    const variable = scopes.at(node)?.variable;
    if (variable) return this.#variable(vertex, variable, seen);
    const bare = linksOf(vertex).imported.get(node.name);
    return bare ? this.#imported(vertex, bare, seen) : { kind: 'built-in', path: node.name };
  }

  #target({ edges }: Vertex, use: Import | undefined): Found {
    const [edge, another] = edges.filter(({ written }) => written === use);
    if (!edge || another) return undefined;
    if (edge.to.startsWith('node:')) return { kind: 'built-in', path: edge.to };
    const vertex = this.#graph.get(edge.to);
    return vertex && { kind: 'module', vertex };
  }

  #imported(vertex: Vertex, { use, name }: Source, seen: Set<unknown>): Found {
    const target = this.#target(vertex, use);
    const isWhole = name === null || (name === 'default' && target?.kind === 'built-in');
    return isWhole ? target : this.#member(target, name, seen);
  }

  #variable(vertex: Vertex, variable: Variable, seen: Set<unknown>): Found {
    const source = variable.isTopLevel ? linksOf(vertex).imported.get(variable.name) : undefined;
    if (source) return this.#imported(vertex, source, seen);
    const [declaration] = variable.declarations;
    if (!declaration || !addIfNew(seen, variable)) return undefined;
    if (declaration.type !== 'VariableDeclarator') {
      // The declaration of a parameter is its function.
      const isOwnName =
        'id' in declaration && declaration.id?.type === 'Identifier' && declaration.id.name === variable.name;
      return { kind: 'value', vertex, node: isOwnName ? declaration : undefined, variable };
    }
    const { id, init } = declaration;
    const whole = init ? this.of(vertex, init, seen) : undefined;
    if (id.type === 'Identifier') {
      const isAlias = whole && (whole.kind !== 'value' || whole.variable);
      return isAlias ? whole : { kind: 'value', vertex, node: init ? unwrap(init) : undefined, variable };
    }
    const fields = id.type === 'ObjectPattern' ? id.properties : [];
    const field = fields.find((each) => each.type === 'Property' && dottedName(each.value) === variable.name);
    const key = field?.type === 'Property' ? keyName(field.key, field.computed) : undefined;
    return this.#member(whole, key, seen) ?? { kind: 'value', vertex, node: undefined, variable };
  }

  #member(object: Found, name: string | undefined, seen: Set<unknown>): Found {
    if (!object || name === undefined) return undefined;
    if (object.kind === 'built-in') return { kind: 'built-in', path: `${object.path}.${name}` };
    if (object.kind === 'module') return this.#exported(object.vertex, name, seen);
    const members = object.node && isClass(object.node) ? object.node.body.body : [];
    const method = members.find(
      (each) => each.type === 'MethodDefinition' && each.static && keyName(each.key) === name,
    );
    return method?.type === 'MethodDefinition'
      ? { kind: 'value', vertex: object.vertex, node: method.value }
      : undefined;
  }

  #exported(vertex: Vertex, name: string, seen: Set<unknown>): Found {
    if (!addIfNew(seen, `${name}\0${vertex.file.url}`)) return undefined;
    const { program } = vertex.file.parsed;
    const { exported, stars } = linksOf(vertex);
    // CommonJS nearly always exports a variable under its own name, or hands on what it requires.
    const entry = vertex.format === 'commonjs' ? name : exported.get(name);
    if (typeof entry === 'object') return this.#imported(vertex, entry, seen);
    const variable = entry === undefined ? undefined : scopesOf(program).topLevel.get(entry);
    if (variable) return this.#variable(vertex, variable, seen);
    for (const statement of program.body) {
      if (entry === DEFAULT && statement.type === 'ExportDefaultDeclaration') {
        return this.of(vertex, statement.declaration, seen);
      }
      const node = statement.type === 'ExpressionStatement' ? statement.expression : statement;
      if (
        node.type === 'AssignmentExpression' &&
        dottedName(node.left)?.replace(/^module\./, '') === `exports.${name}`
      ) {
        return this.of(vertex, node.right, seen);
      }
    }
    const behind = vertex.format === 'commonjs' ? vertex.file.imports : stars;
    return behind.map((use) => this.#imported(vertex, { use, name }, seen)).find(Boolean);
  }
}
