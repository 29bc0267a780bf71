// Tells whether it could show that a top-level statement runs at another time, or never. The check of a package's
// claim looks for proof of an effect. Advice needs proof that there is none, so here any call that is not known counts.
import { getOrMake } from '../../base/collections.js';
import { isClass, isErased, isFunction, keyName, requestOf, unwrap, walk } from '../../syntax/index.js';
import type { Node, Variable } from '../../syntax/index.js';
import { Definitions, type Definition } from './definitions.js';
import type { Graph, Vertex } from './graph.js';

const HARMLESS_BUILT_IN =
  /^(?:(?:Array|BigInt|Boolean|Date|Intl|JSON|Map|Math|Number|Proxy|RegExp|Set|String|Symbol|URL|URLSearchParams|Weak\w+|\w*Error|\w+Array|Text(?:En|De)coder|Buffer)(?:\.\w+)*|parse(?:Int|Float)|is(?:NaN|Finite)|(?:en|de)codeURI\w*|structuredClone|Promise\.resolve|Object\.(?:create|entries|fromEntries|get\w+|hasOwn|is\w*|keys|values|freeze)|node:(?:path|url|querystring)\b.*|node:events(?:\.EventEmitter)?|node:util\.(?:promisify|format|inspect)|node:module\.createRequire)$/;

const CHANGES_ARGUMENT = /^Object\.(?:assign|define\w+|setPrototypeOf)$/;
const CHANGES_OBJECT = /^(?:set|add|delete|clear|push|unshift|pop|shift|splice|sort|reverse|fill)$/;

/** The methods of texts, numbers and collections that change nothing. */
const HARMLESS_METHOD =
  /^(?:at|bind|charAt|concat|endsWith|entries|every|filter|find\w*|flat|flatMap|forEach|get|has|includes|indexOf|join|keys|map|match|pad(?:Start|End)|reduce|repeat|replace(?:All)?|slice|some|split|startsWith|substring|test|to[A-Z]\w+|trim\w*|values)$/;

/** What a variable that holds a value of its own starts with. */
const FRESH = /^(?:ObjectExpression|ArrayExpression|NewExpression|Class\w+|\w*Function\w+)$/;

type Call = Extract<Node, { type: 'CallExpression' | 'NewExpression' }>;

/** The variable or the object that a node changes, if it changes one. */
function changedBy(node: Node): { object: Node; isVariable: boolean } | undefined {
  let target: Node | undefined;
  if (node.type === 'AssignmentExpression') target = unwrap(node.left);
  else if (node.type === 'UpdateExpression') target = unwrap(node.argument);
  else if (node.type === 'UnaryExpression' && node.operator === 'delete') target = unwrap(node.argument);
  else if (node.type === 'CallExpression' && node.callee.type === 'MemberExpression') {
    if (CHANGES_OBJECT.test(keyName(node.callee.property, node.callee.computed) ?? '')) target = node.callee;
  }
  if (!target) return undefined;
  return target.type === 'MemberExpression'
    ? { object: target.object, isVariable: false }
    : { object: target, isVariable: true };
}

export class Effects {
  readonly #graph: Graph;
  readonly #definitions: Definitions;
  /** By a statement, or by a function or a class for a call of it. */
  readonly #known = new Map<Node, boolean>();
  readonly #ofCalls = new Map<Node, boolean>();
  #changing: Set<Variable> | undefined;

  constructor(graph: Graph) {
    this.#graph = graph;
    this.#definitions = new Definitions(graph);
  }

  ofStatement(vertex: Vertex, statement: Node): boolean {
    return getOrMake(this.#known, statement, () => this.#inCode(vertex, statement, vertex.file.parsed.program));
  }

  /** The definition of the first variable on the way to a member, as `list` is for `list[0].name`. */
  #rootOf(vertex: Vertex, written: Node): Definition | undefined {
    const node = unwrap(written);
    const found = this.#definitions.of(vertex, node);
    const isRoot = node.type !== 'MemberExpression' || (found?.kind === 'value' && found.variable);
    return isRoot ? found : this.#rootOf(vertex, node.object);
  }

  /** The top-level variables that some code changes. What a file reads from one depends on when it runs. */
  #changingVariables(): Set<Variable> {
    if (this.#changing) return this.#changing;
    const changing = new Set<Variable>();
    for (const vertex of this.#graph.values()) {
      walk(vertex.file.parsed.program, (node) => {
        const change = changedBy(node);
        const root = change && this.#rootOf(vertex, change.object);
        if (root?.kind === 'value' && root.variable?.isTopLevel) changing.add(root.variable);
        return !isErased(node);
      });
    }
    this.#changing = changing;
    return changing;
  }

  /** `owner` is the file or the function that is running. What it has declared itself, nobody else has seen yet. */
  #isOwn(vertex: Vertex, written: Node, owner: Node, isVariable: boolean): boolean {
    let node = unwrap(written);
    while (node.type === 'MemberExpression') node = unwrap(node.object);
    if (node.type === 'ThisExpression' || FRESH.test(node.type)) return true;
    const root = this.#definitions.of(vertex, node);
    if (root?.kind === 'built-in') return root.path === 'exports' || root.path === 'module';
    const [declaration] = root?.kind === 'value' && root.vertex === vertex ? (root.variable?.declarations ?? []) : [];
    if (root?.kind !== 'value' || !declaration || declaration.start < owner.start || declaration.end > owner.end) {
      return false;
    }
    return isVariable || FRESH.test(root.node?.type ?? '');
  }

  #readsWhatChanges(vertex: Vertex, node: Node, owner: Node): boolean {
    const found = this.#definitions.of(vertex, node);
    if (found?.kind !== 'value' || !found.variable?.isTopLevel) return false;
    const isOwn = found.vertex === vertex && owner.type === 'Program';
    return !isOwn && this.#changingVariables().has(found.variable);
  }

  /** Whether running a function, or making an instance of a class, has an effect. */
  #ofCall(definition: Definition | undefined): boolean {
    if (definition?.kind === 'built-in') return !HARMLESS_BUILT_IN.test(definition.path);
    const { vertex, node } = definition?.kind === 'value' ? definition : {};
    if (!vertex || !node || !(isFunction(node) || isClass(node))) return true;
    if (this.#ofCalls.has(node)) return this.#ofCalls.get(node) === true;
    // A function that calls itself adds nothing to what is being looked at.
    this.#ofCalls.set(node, false);
    const parts = !isClass(node)
      ? [...(node as Node & { params: Node[] }).params, (node as Node & { body: Node | null }).body]
      : node.body.body.flatMap((member): Array<Node | null> => {
          if (member.type === 'MethodDefinition') return member.kind === 'constructor' ? [member.value.body] : [];
          return member.type === 'PropertyDefinition' && !member.static ? [member.value] : [];
        });
    const base = isClass(node) && node.superClass && this.#ofCall(this.#definitions.of(vertex, node.superClass));
    const result = base === true || parts.some((part) => part !== null && this.#inCode(vertex, part, node));
    this.#ofCalls.set(node, result);
    return result;
  }

  #atCallSite(vertex: Vertex, call: Call, owner: Node): boolean {
    if (requestOf(call) !== undefined) return owner.type !== 'Program';
    const callee = unwrap(call.callee);
    // The constructor of a base class is looked at with its class.
    if (callee.type === 'Super') return false;
    const callbacks = call.arguments.map((each) => this.#definitions.of(vertex, each));
    if (callbacks.some((each) => each?.kind === 'value' && each.node && isFunction(each.node) && this.#ofCall(each))) {
      return true;
    }
    const definition = this.#definitions.of(vertex, callee);
    if (definition?.kind === 'built-in' && CHANGES_ARGUMENT.test(definition.path)) {
      return !call.arguments[0] || !this.#isOwn(vertex, call.arguments[0], owner, false);
    }
    const isUnknownMethod = !definition && callee.type === 'MemberExpression';
    if (!isUnknownMethod) return this.#ofCall(definition);
    const name = keyName(callee.property, callee.computed) ?? '';
    // An object of an installed package or of the project may have a method of such a name too, as `app.get` shows.
    const root = this.#rootOf(vertex, callee.object);
    const start = root?.kind === 'value' ? root.node : undefined;
    const isMadeByCall = start?.type === 'CallExpression' || start?.type === 'NewExpression';
    const maker = isMadeByCall && root?.kind === 'value' ? this.#definitions.of(root.vertex, start.callee) : undefined;
    const isForeign =
      (isMadeByCall && maker?.kind !== 'built-in') ||
      (!root && /^(?:Identifier|MemberExpression)$/.test(callee.object.type));
    return isForeign || !(HARMLESS_METHOD.test(name) || CHANGES_OBJECT.test(name));
  }

  #inCode(vertex: Vertex, code: Node, owner: Node): boolean {
    let found = false;
    walk(code, (node) => {
      if (found || isFunction(node) || isErased(node) || node.type === 'ImportDeclaration') return false;
      if (node.type === 'ExportSpecifier') return false;
      // The value of a field is worked out for each instance, but its decorators run with the class.
      if (node.type === 'PropertyDefinition' && !node.static && !node.decorators?.length) return false;
      const change = changedBy(node);
      if (change) found = !this.#isOwn(vertex, change.object, owner, change.isVariable);
      if (node.type === 'CallExpression' || node.type === 'NewExpression') {
        found ||= this.#atCallSite(vertex, node, owner);
      }
      if (node.type === 'Identifier' || node.type === 'MemberExpression') {
        found ||= this.#readsWhatChanges(vertex, node, owner);
      }
      if (node.type === 'TaggedTemplateExpression') found ||= this.#ofCall(this.#definitions.of(vertex, node.tag));
      found ||= node.type === 'Decorator' || node.type === 'AwaitExpression' || node.type === 'ImportExpression';
      return true;
    });
    return found;
  }
}
