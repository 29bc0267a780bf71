// Runs a file's top level in the abstract, to see what it changes outside itself. Both arms of a branch are taken,
// each loop is taken once, and a call that cannot be followed changes nothing.
import { isTypeScript } from '../../base/urls.js';
import {
  calledName,
  children,
  dottedName,
  importedName,
  isClass,
  isErased,
  isFunction,
  keyName,
  scopesOf,
  unwrap,
} from '../../syntax/index.js';
import type { Node, Variable } from '../../syntax/index.js';
import { Graph } from '../graph.js';
import type { Vertex } from '../vertex.js';
import { CALLS_BACK, CALLS_SOON, CHANGES_ARGUMENT, CHANGES_OBJECT, REGISTERS } from './built-ins.js';
import { ABSENT, either, frameOf, memberOf, setMember, WORLD, type FileRun, type Frame, type Value } from './values.js';

/** How deep calls go, how many nodes one file may evaluate, how many files may wait for each other, and how long a chain of imports or base classes may be. */
const MOST = { calls: 6, steps: 200_000, files: 40, links: 20 };

type Values = Array<Value | undefined>;

export class Effects {
  readonly #graph: Graph;
  /** The files that others have called into or changed. Undefined stands for one that cannot be parsed. */
  readonly #runs = new Map<Vertex, FileRun | undefined>();
  /** The files whose top levels are being run. Each but the last waits for the next. */
  readonly #running: FileRun[] = [];

  constructor(graph: Graph) {
    this.#graph = graph;
  }

  /** Runs a file for its own verdict. Its tree is dropped afterwards, since few files are called into. */
  run(vertex: Vertex): FileRun | undefined {
    if (this.#runs.has(vertex)) return this.#runs.get(vertex);
    try {
      return this.#runTopLevel(vertex);
    } finally {
      this.#runs.delete(vertex);
    }
  }

  /** Runs a file that another calls into. The run and its tree stay for the next. */
  consult(vertex: Vertex): FileRun | undefined {
    const file = this.#runs.has(vertex) ? this.#runs.get(vertex) : this.#runTopLevel(vertex);
    const asking = this.#running.at(-1);
    if (asking && !asking.consulted.has(vertex.url)) {
      for (const url of [vertex.url, ...(file?.consulted ?? [])]) asking.consulted.add(url);
    }
    return file;
  }

  #runTopLevel(vertex: Vertex): FileRun | undefined {
    if (this.#running.length > MOST.files) return undefined;
    const program = this.#graph.parse(vertex);
    if (!program) {
      this.#runs.set(vertex, undefined);
      return undefined;
    }
    const file = {
      vertex,
      program,
      hasTypes: isTypeScript(vertex.url),
      scopes: scopesOf(program),
      changes: new Set(),
      reads: new Set(),
      consulted: new Set(),
      steps: MOST.steps,
    } as FileRun;
    file.top = { file, actor: file, outer: undefined, code: program, variables: new Map(), self: undefined, depth: 0 };
    if (vertex.kind === 'commonjs') {
      file.module = { owner: vertex.url, members: new Map([['exports', { owner: vertex.url, members: new Map() }]]) };
    }
    this.#runs.set(vertex, file);
    this.#running.push(file);
    try {
      for (const statement of program.body) this.#bindImports(file, statement);
      for (const statement of program.body) this.#evaluate(statement, file.top);
    } finally {
      this.#running.pop();
    }
    return file;
  }

  #bindImports({ vertex, scopes, top }: FileRun, node: Node): void {
    if (node.type !== 'ImportDeclaration') return;
    const from = this.#graph.edgeFor(vertex, { specifier: node.source.value })?.to;
    if (!from) return;
    for (const each of node.specifiers) {
      const variable = scopes.topLevel.get(each.local.name);
      if (variable) top.variables.set(variable, { owner: from.url, imported: { from, name: importedName(each) } });
    }
  }

  /** Follows an import to what it is. */
  #follow(start: Value | undefined): Value | undefined {
    let value = start;
    for (let links = 0; value?.later && links < MOST.links; links++) value = value.later() ?? { owner: value.owner };
    for (let links = 0; value?.imported && links < MOST.links; links++) {
      const origin = this.#graph.originOf(value.imported.from, value.imported.name);
      if (!origin) return undefined;
      const { vertex, local } = origin;
      if (this.#graph.open(vertex).kind !== 'module') return { owner: WORLD };
      if (local === null) return { owner: vertex.url, namespace: vertex };
      const file = this.consult(vertex);
      const variable = file?.scopes.topLevel.get(local);
      // An export without a variable is `export default` of an expression.
      const found = file && (variable ? this.#read(variable, file.top) : file.top.result);
      value = found ?? { owner: vertex.url };
    }
    return value;
  }

  #read(variable: Variable, from: Frame): Value | undefined {
    const frame = frameOf(from, variable);
    const [code] = variable.declarations;
    const owner = frame.actor.vertex.url;
    const isNamedFunction =
      code && isFunction(code) && 'id' in code && code.id?.type === 'Identifier' && code.id.name === variable.name;
    // A function's declaration is hoisted, so its value is made when it is first read.
    if (isNamedFunction && !frame.variables.has(variable)) {
      frame.variables.set(variable, { owner, code, frame: code === frame.code ? frame.outer : frame });
    }
    // What a variable of another file holds is that file's, unless it is known to be a third's.
    return frame.variables.get(variable) ?? (frame.actor === from.actor ? undefined : { owner });
  }

  #change(object: Value | undefined, { actor }: Frame): void {
    const changed = this.#follow(object);
    if (!changed || changed === ABSENT) return;
    actor.changes.add(changed.owner);
    changed.keys = undefined;
  }

  #keyOf(key: Node, computed: boolean, frame: Frame): string | undefined {
    if (computed) this.#evaluate(key, frame);
    if (key.type === 'Literal') return String(key.value);
    return key.type === 'PrivateIdentifier' ? `#${key.name}` : keyName(key, computed);
  }

  #member(object: Value | undefined, name: string | undefined): Value | undefined {
    return memberOf(this.#follow(object), name);
  }

  #assign(start: Node | null, value: Value | undefined, frame: Frame, declares = false): void {
    const node = start && unwrap(start);
    if (node?.type === 'Identifier') {
      const variable = declares ? frame.file.scopes.declaredAt(node) : frame.file.scopes.at(node)?.variable;
      const holder = variable && frameOf(frame, variable);
      if (!holder) {
        // CommonJS has `exports` as a variable of its own, which `exports = module.exports = ...` keeps in step.
        const isOwnExports = frame.file.module !== undefined && node.name === 'exports';
        if (!isOwnExports) frame.actor.changes.add(WORLD);
      } else if (holder.actor !== frame.actor) {
        frame.actor.changes.add(holder.actor.vertex.url);
      } else {
        holder.variables.set(variable, declares ? value : either(frame, value, holder.variables.get(variable)));
      }
    } else if (node?.type === 'MemberExpression') {
      const object = this.#follow(this.#evaluate(node.object, frame));
      const key = this.#keyOf(node.property, node.computed, frame) ?? '';
      // An unknown key of an unknown global is no evidence. It is how lodash hides a tag for a moment.
      if (!object?.isVague || key !== '') this.#change(object, frame);
      if (object?.owner === frame.actor.vertex.url) setMember(object, key, value);
    } else if (node?.type === 'ObjectPattern') {
      for (const each of node.properties) {
        const part =
          each.type === 'Property' ? this.#member(value, this.#keyOf(each.key, each.computed, frame)) : undefined;
        this.#assign(each.type === 'Property' ? each.value : each, part, frame, declares);
      }
    } else if (node?.type === 'ArrayPattern') {
      for (const each of node.elements) this.#assign(each, this.#member(value, undefined), frame, declares);
    } else if (node?.type === 'AssignmentPattern') {
      this.#assign(node.left, value && value !== ABSENT ? value : this.#evaluate(node.right, frame), frame, declares);
    } else if (node?.type === 'RestElement') this.#assign(node.argument, undefined, frame, declares);
    else if (node?.type === 'TSParameterProperty') this.#assign(node.parameter, value, frame, declares);
    else if (node?.type === 'VariableDeclaration') this.#assign(node.declarations[0]?.id ?? null, value, frame, true);
  }

  #evaluate(start: Node | null | undefined, frame: Frame): Value | undefined {
    if (!start || frame.actor.steps-- < 0 || (frame.file.hasTypes && isErased(start))) return undefined;
    const node = frame.file.hasTypes ? unwrap(start) : start;
    const owner = frame.actor.vertex.url;
    switch (node.type) {
      case 'Literal':
      case 'ImportDeclaration':
      case 'ExportAllDeclaration':
      case 'FunctionDeclaration':
        return undefined;
      case 'Identifier':
        return this.#name(node, frame);
      case 'ThisExpression':
      case 'Super':
        return frame.self;
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        return { owner, code: node, frame };
      case 'ClassDeclaration':
      case 'ClassExpression':
        return this.#defineClass(node, frame);
      case 'ObjectExpression':
      case 'ArrayExpression':
        return this.#literal(node, frame);
      case 'MemberExpression':
        return this.#member(this.#evaluate(node.object, frame), this.#keyOf(node.property, node.computed, frame));
      case 'ChainExpression':
        return this.#evaluate(node.expression, frame);
      case 'LogicalExpression': {
        const left = this.#evaluate(node.left, frame);
        return left === ABSENT && node.operator === '&&'
          ? left
          : either(frame, left, this.#evaluate(node.right, frame));
      }
      case 'IfStatement':
      case 'ConditionalExpression':
        if (this.#evaluate(node.test, frame) === ABSENT) return this.#evaluate(node.alternate, frame);
        return either(frame, this.#evaluate(node.consequent, frame), this.#evaluate(node.alternate, frame));
      case 'CallExpression':
      case 'NewExpression':
        return this.#callSite(node.callee, node.arguments, node.type === 'NewExpression', frame);
      case 'TaggedTemplateExpression':
        return this.#callSite(node.tag, [node.quasi], false, frame);
      case 'SequenceExpression':
        return node.expressions.map((each) => this.#evaluate(each, frame)).at(-1);
      case 'AssignmentExpression': {
        const value = this.#evaluate(node.right, frame);
        const result = node.operator === '=' ? value : either(frame, this.#evaluate(node.left, frame), value);
        this.#assign(node.left, result, frame);
        return result;
      }
      default:
        this.#execute(node, frame);
        return undefined;
    }
  }

  /** Runs a statement, or an expression whose value is of no interest. */
  #execute(node: Node, frame: Frame): void {
    switch (node.type) {
      case 'UpdateExpression':
        this.#assign(node.argument, undefined, frame);
        break;
      case 'UnaryExpression':
        if (node.operator === 'delete') this.#assign(node.argument, undefined, frame);
        else this.#evaluate(node.argument, frame);
        break;
      case 'VariableDeclarator':
        if (node.init) this.#assign(node.id, this.#evaluate(node.init, frame), frame, true);
        break;
      case 'ForOfStatement':
      case 'ForInStatement': {
        const items = this.#evaluate(node.right, frame);
        this.#assign(node.left, node.type === 'ForOfStatement' ? this.#member(items, undefined) : undefined, frame);
        this.#evaluate(node.body, frame);
        break;
      }
      case 'ReturnStatement':
        frame.result = either(frame, frame.result, this.#evaluate(node.argument, frame));
        break;
      case 'ExportDefaultDeclaration': {
        const { declaration: code } = node;
        frame.result = isFunction(code) ? { owner: frame.actor.vertex.url, code, frame } : this.#evaluate(code, frame);
        break;
      }
      case 'ExportNamedDeclaration':
        this.#evaluate(node.declaration, frame);
        break;
      // The next three are the most common nodes, and are spared the search for their children.
      case 'BlockStatement':
        for (const statement of node.body) this.#evaluate(statement, frame);
        break;
      case 'ExpressionStatement':
        this.#evaluate(node.expression, frame);
        break;
      case 'VariableDeclaration':
        for (const declarator of node.declarations) this.#evaluate(declarator, frame);
        break;
      default:
        for (const child of children(node)) this.#evaluate(child, frame);
    }
  }

  #name(node: Node & { name: string }, frame: Frame): Value | undefined {
    const reference = frame.file.scopes.at(node);
    if (!reference || node.name === 'undefined') return undefined;
    if (node.name === 'arguments') return frame.args;
    const module = reference.variable ? undefined : frame.file.module;
    if (module && node.name === 'module') return module;
    if (module && node.name === 'exports') return memberOf(module, 'exports');
    if (!reference.variable) return { owner: WORLD, path: node.name };
    const value = this.#read(reference.variable, frame);
    if (value?.imported && frame.file === frame.actor) frame.actor.reads.add(value);
    return value;
  }

  #literal(node: Node & { type: 'ObjectExpression' | 'ArrayExpression' }, frame: Frame): Value {
    const members = new Map<string, Value | undefined>();
    let keys = node.type === 'ObjectExpression' ? new Set<string>() : undefined;
    for (const part of node.type === 'ArrayExpression' ? node.elements : node.properties) {
      const key = part?.type === 'Property' ? this.#keyOf(part.key, part.computed, frame) : undefined;
      const value = this.#evaluate(part?.type === 'Property' ? part.value : part, frame);
      if (value && value !== ABSENT) members.set(key ?? String(members.size), value);
      keys = key === undefined || key === '__proto__' ? undefined : keys?.add(key);
    }
    return { owner: frame.actor.vertex.url, code: node, members, keys };
  }

  #defineClass(code: Extract<Node, { superClass: unknown }>, frame: Frame): Value {
    const owner = frame.actor.vertex.url;
    const prototype: Value = { owner, members: new Map() };
    const value: Value = {
      owner,
      code,
      frame,
      members: new Map([['prototype', prototype]]),
      base: this.#evaluate(code.superClass, frame),
    };
    if (code.id) this.#assign(code.id, value, frame, true);
    const inner = { ...frame, self: value };
    for (const member of code.body.body) {
      const key = 'key' in member ? (this.#keyOf(member.key, member.computed, frame) ?? '') : '';
      const holder = 'static' in member && member.static ? value : member.type === 'MethodDefinition' && prototype;
      if (member.type === 'StaticBlock') this.#evaluate(member, inner);
      else if (holder && 'value' in member) holder.members?.set(key, this.#evaluate(member.value, inner));
    }
    const decorators = [code, ...code.body.body].flatMap((each) => ('decorators' in each && each.decorators) || []);
    for (const { expression } of decorators) this.#call(this.#evaluate(expression, frame), undefined, [value], frame);
    return value;
  }

  #callSite(written: Node, nodes: readonly Node[], constructs: boolean, frame: Frame): Value | undefined {
    const callee = unwrap(written.type === 'ChainExpression' ? written.expression : written);
    let self = callee.type === 'MemberExpression' ? this.#follow(this.#evaluate(callee.object, frame)) : undefined;
    let name = callee.type === 'MemberExpression' ? this.#keyOf(callee.property, callee.computed, frame) : undefined;
    let target = this.#follow(
      callee.type === 'MemberExpression' ? this.#method(self, name) : this.#evaluate(callee, frame),
    );
    let args = nodes.map((node) => this.#evaluate(node, frame));
    const known = frame.file.module && this.#scriptCall(callee, target?.path, nodes, args, frame);
    if (known) return known;
    if (nodes.every(({ type }) => type !== 'SpreadElement')) args.push(ABSENT, ABSENT);
    if (callee.type === 'Super') return this.#construct(frame.home?.base, frame.self, args, frame);
    if (constructs && target?.path === 'Promise') this.#call(args[0], undefined, [], frame);
    if (constructs) return this.#construct(target, { owner: frame.actor.vertex.url, base: target }, args, frame);
    if (name === 'bind' && self?.code) return self;
    if ((name === 'call' || name === 'apply') && !target?.code) {
      const given = name === 'call' ? args.slice(1) : [...(args[1]?.members?.values() ?? [])];
      const method = callee.type === 'MemberExpression' ? dottedName(callee.object) : undefined;
      // In `f.call(a, b)`, what looked like the object is the function, and the first argument is the object.
      target = self;
      name = (self?.path ?? method)?.split('.').at(-1);
      self = this.#follow(args[0]);
      args = given;
    }
    return target?.code && isFunction(target.code)
      ? this.#call(target, self, args, frame)
      : this.#builtIn(target?.path, name, self, args, frame);
  }

  /** The calls by which compiled CommonJS imports and exports. Undefined for any other. */
  #scriptCall(
    callee: Node,
    path: string | undefined,
    nodes: readonly Node[],
    args: Values,
    frame: Frame,
  ): Value | undefined {
    const textAt = (at: number): string => (nodes[at]?.type === 'Literal' ? String(nodes[at].value) : '');
    const { vertex, module } = frame.file;
    const own = memberOf(module, 'exports');
    if (path === 'require' && this.#graph.reader.requireOnDisk) {
      const url = this.#graph.reader.requireOnDisk(textAt(0), vertex.url);
      const later = (): Value | undefined =>
        memberOf(this.consult(this.#graph.scriptAt(url as string))?.module, 'exports');
      return url === undefined ? { owner: WORLD } : { owner: url, later };
    }
    if (frame.actor !== frame.file) return undefined;
    if (path === 'Object.defineProperty' && args[0] === own) {
      const getter = args[2]?.members?.get('get');
      const later = (): Value | undefined => this.#call(getter, own, [], frame);
      own?.members?.set(textAt(1), getter ? { owner: vertex.url, later } : args[2]?.members?.get('value'));
      return own;
    }
    if (args[1] !== own || calledName({ type: 'CallExpression', callee } as Node) !== '__exportStar') return undefined;
    for (const [key, value] of this.#follow(args[0])?.members ?? []) own?.members?.set(key, value);
    return own;
  }

  /** An instance's `base` is its class, whose prototype has the methods. Only a call needs to follow a base's import. */
  #method(self: Value | undefined, name: string | undefined): Value | undefined {
    const isInstance = self !== undefined && !self.code;
    for (let at = self, steps = 0; at && steps < MOST.links; at = this.#follow(at.base), steps++) {
      const found = (isInstance && at !== self ? at.members?.get('prototype') : at)?.members?.get(name ?? '');
      if (found) return found;
    }
    return memberOf(
      self && { owner: self.owner, path: self.path, ...(self.namespace && { namespace: self.namespace }) },
      name,
    );
  }

  #isBuiltIn(value: Value | undefined): boolean {
    for (let at = value, steps = 0; at && steps < MOST.links; at = this.#follow(at.base), steps++) {
      if (at.owner === WORLD) return true;
    }
    return false;
  }

  #builtIn(path = '', name = '', self: Value | undefined, args: Values, frame: Frame): Value | undefined {
    if (CHANGES_ARGUMENT.test(path)) {
      const object = this.#follow(args[0]);
      this.#change(object, frame);
      if (path.endsWith('assign') && object?.owner === frame.actor.vertex.url) {
        const added = args.slice(1).flatMap((each) => [...(each?.members ?? [])]);
        if (added.length > 0) object.members = new Map([...(object.members ?? []), ...added]);
      }
      return object;
    }
    // An entry of a weak collection can be seen only by those who have its key, so it is part of that key.
    const isWeak = self?.base?.path === 'WeakMap' || self?.base?.path === 'WeakSet';
    const changed = isWeak && self.owner !== frame.actor.vertex.url ? args[0] : self;
    if (CHANGES_OBJECT.test(name) || (REGISTERS.test(name) && this.#isBuiltIn(self))) this.#change(changed, frame);
    if (CALLS_SOON.test(name || path)) for (const callback of args) this.#call(callback, undefined, [], frame);
    if (CALLS_BACK.test(name)) {
      const items = [...(self?.members?.values() ?? [])].slice(0, 8);
      // A list whose items are not known stands for one item that belongs to the same file.
      if (items.length === 0) items.push(memberOf(self?.path ? undefined : self, undefined));
      for (const item of items) {
        const given = name.startsWith('reduce') ? [args[1], item] : [item];
        for (const callback of args) this.#call(callback, undefined, given, frame);
      }
    }
    if (path === 'Function') return { owner: frame.actor.vertex.url, path: 'Function()' };
    // `Function('return this')()` is how older code finds the global object.
    if (path === 'Function()') return { owner: WORLD };
    // What is taken out of a collection, and an object's prototype, belong to the same file as it does.
    if (name === 'get') return memberOf(this.#follow(self), '');
    return path === 'Object.getPrototypeOf' ? memberOf(this.#follow(args[0]), '') : undefined;
  }

  #call(
    given: Value | undefined,
    self: Value | undefined,
    args: Values,
    caller: Frame,
    home?: Value,
  ): Value | undefined {
    const { code, frame: outer } = this.#follow(given) ?? {};
    if (!code || !outer || !isFunction(code) || !('params' in code) || caller.depth >= MOST.calls) return undefined;
    if (('generator' in code && code.generator) || !('body' in code)) return undefined;
    outer.file.scopes.enter(code);
    const isArrow = code.type === 'ArrowFunctionExpression';
    const frame: Frame = {
      file: outer.file,
      actor: caller.actor,
      outer,
      code,
      variables: new Map(),
      self: isArrow ? outer.self : self,
      args: isArrow
        ? outer.args
        : { owner: caller.actor.vertex.url, members: new Map(args.map((arg, at) => [`${at}`, arg])) },
      home,
      depth: caller.depth + 1,
    };
    (code.params as Node[]).forEach((param, index) => this.#assign(param, args[index], frame, true));
    return this.#evaluate(code.body as Node, frame) ?? frame.result;
  }

  #construct(given: Value | undefined, instance: Value | undefined, args: Values, caller: Frame): Value | undefined {
    const made = this.#follow(given);
    const { code, frame: outer } = made ?? {};
    if (!code || !outer || !isClass(code)) {
      this.#call(made, instance, args, caller);
      return instance;
    }
    if (caller.depth >= MOST.calls) return instance;
    const fields: Frame = {
      ...outer,
      actor: caller.actor,
      outer,
      code,
      variables: new Map(),
      self: instance,
      depth: caller.depth + 1,
    };
    for (const member of code.body.body) {
      if (member.type !== 'PropertyDefinition' || member.static || !instance) continue;
      setMember(instance, this.#keyOf(member.key, false, fields) ?? '', this.#evaluate(member.value, fields));
    }
    const own = made?.members?.get('prototype')?.members?.get('constructor');
    if (own) this.#call(own, instance, args, caller, made);
    else this.#construct(made?.base, instance, args, fields);
    return instance;
  }
}
