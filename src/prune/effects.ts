// Runs a file's top level in the abstract, to see what it changes outside itself. Both arms of a branch are taken,
// each loop is taken once, and a call that cannot be followed changes nothing.
import { isTypeScript } from '../base/urls.js';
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
} from '../syntax/index.js';
import type { Node, Variable } from '../syntax/index.js';
import { Graph, type Vertex } from './graph.js';
import { ABSENT, either, frameOf, memberOf, WORLD, type FileRun, type Frame, type Value } from './values.js';

const MOST = { calls: 6, steps: 200_000, files: 40 };

/** The built-in methods that change their object. */
const CHANGES_OBJECT = /^(?:set|add|delete|clear|push|unshift|pop|shift|splice|sort|reverse|fill)$/;
/** The same of a global, such as `process` or `customElements`, and of an instance of a built-in class. */
const REGISTERS = /^(?:on|once|(?:add|prepend)(?:Event)?Listener|define)$/;
const CHANGES_ARGUMENT =
  /(?:^|\.)(?:Object|Reflect)\.(?:assign|set|(?:define|delete)Propert(?:y|ies)|setPrototypeOf|freeze|seal)$/;
const CALLS_BACK = /^(?:forEach|map|flatMap|filter|reduce|reduceRight|some|every|find|findIndex|from)$/;
/** These call back with no event to wait for. */
const CALLS_SOON = /^(?:then|finally|queueMicrotask|nextTick|setImmediate|setTimeout)$/;

type Values = Array<Value | undefined>;

export class Effects {
  readonly #graph: Graph;
  /** The files that others have called into or changed. Undefined stands for one that cannot be parsed. */
  readonly #runs = new Map<Vertex, FileRun | undefined>();
  #depth = 0;

  constructor(graph: Graph) {
    this.#graph = graph;
  }

  /** With `isKept`, the run and its tree stay for other files to call into. */
  run(vertex: Vertex, isKept = false): FileRun | undefined {
    if (this.#runs.has(vertex) || this.#depth > MOST.files) return this.#runs.get(vertex);
    const program = this.#graph.parse(vertex);
    if (!program) return void this.#runs.set(vertex, undefined);
    const file = {
      vertex,
      program,
      hasTypes: isTypeScript(vertex.url),
      scopes: scopesOf(program),
      changes: new Set(),
      reads: new Set(),
      steps: MOST.steps,
    } as FileRun;
    file.top = { file, actor: file, outer: undefined, code: program, variables: new Map(), self: undefined, depth: 0 };
    if (vertex.kind === 'commonjs')
      file.module = { owner: vertex.url, members: new Map([['exports', { owner: vertex.url, members: new Map() }]]) };
    this.#runs.set(vertex, file);
    this.#depth++;
    try {
      for (const statement of program.body) this.#bindImports(file, statement);
      for (const statement of program.body) this.#evaluate(statement, file.top);
    } finally {
      this.#depth--;
      if (!isKept) this.#runs.delete(vertex);
    }
    return file;
  }

  #bindImports({ vertex, scopes, top }: FileRun, node: Node): void {
    const from = node.type === 'ImportDeclaration' && this.#graph.edgeFor(vertex, { specifier: node.source.value })?.to;
    for (const each of from ? node.specifiers : []) {
      const variable = scopes.topLevel.get(each.local.name);
      if (variable && from)
        top.variables.set(variable, { owner: from.url, imported: { from, name: importedName(each) } });
    }
  }

  /** Follows an import to what it is. */
  #follow(value: Value | undefined): Value | undefined {
    for (let steps = 0; value?.later && steps < 20; steps++) value = value.later() ?? { owner: value.owner };
    for (let steps = 0; value?.imported && steps < 20; steps++) {
      const origin = this.#graph.originOf(value.imported.from, value.imported.name);
      if (!origin) return undefined;
      const { vertex, local } = origin;
      if (this.#graph.open(vertex).kind !== 'module') return { owner: WORLD };
      if (local === null) return { owner: vertex.url, namespace: vertex };
      const file = this.run(vertex, true);
      const variable = file?.scopes.topLevel.get(local);
      value = (file && (variable ? this.#read(variable, file.top) : file.top.result)) ?? { owner: vertex.url };
    }
    return value;
  }

  #read(variable: Variable, from: Frame): Value | undefined {
    const frame = frameOf(from, variable);
    const [code] = variable.declarations;
    const owner = frame.actor.vertex.url;
    if (
      !frame.variables.has(variable) &&
      code &&
      isFunction(code) &&
      'id' in code &&
      code.id?.type === 'Identifier' &&
      code.id.name === variable.name
    )
      frame.variables.set(variable, { owner, code, frame: code === frame.code ? frame.outer : frame });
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
      // CommonJS has `exports` as a variable of its own, which `exports = module.exports = ...` keeps in step.
      if (!holder) return void ((frame.file.module && node.name === 'exports') || frame.actor.changes.add(WORLD));
      if (holder.actor !== frame.actor) return void frame.actor.changes.add(holder.actor.vertex.url);
      holder.variables.set(variable, declares ? value : either(frame, value, holder.variables.get(variable)));
    } else if (node?.type === 'MemberExpression') {
      const object = this.#follow(this.#evaluate(node.object, frame));
      const key = this.#keyOf(node.property, node.computed, frame) ?? '';
      // An unknown key of an unknown global is no evidence. It is how lodash hides a tag for a moment.
      if (!object?.isVague || key !== '') this.#change(object, frame);
      if (object?.owner === frame.actor.vertex.url) (object.members ??= new Map()).set(key, value);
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
      case 'SequenceExpression':
        return node.expressions.map((each) => this.#evaluate(each, frame)).at(-1);
      case 'AssignmentExpression': {
        const value = this.#evaluate(node.right, frame);
        const result = node.operator === '=' ? value : either(frame, this.#evaluate(node.left, frame), value);
        this.#assign(node.left, result, frame);
        return result;
      }
      case 'UpdateExpression':
        return void this.#assign(node.argument, undefined, frame);
      case 'UnaryExpression':
        return void (node.operator === 'delete'
          ? this.#assign(node.argument, undefined, frame)
          : this.#evaluate(node.argument, frame));
      case 'VariableDeclarator':
        return void (node.init && this.#assign(node.id, this.#evaluate(node.init, frame), frame, true));
      case 'ForOfStatement':
      case 'ForInStatement': {
        const items = this.#evaluate(node.right, frame);
        this.#assign(node.left, node.type === 'ForOfStatement' ? this.#member(items, undefined) : undefined, frame);
        return void this.#evaluate(node.body, frame);
      }
      case 'ReturnStatement':
        return void (frame.result = either(frame, frame.result, this.#evaluate(node.argument, frame)));
      case 'ExportDefaultDeclaration': {
        const { declaration: code } = node;
        return void (frame.result = isFunction(code) ? { owner, code, frame } : this.#evaluate(code, frame));
      }
      case 'ExportNamedDeclaration':
        return void this.#evaluate(node.declaration, frame);
      case 'CallExpression':
      case 'NewExpression':
        return this.#callSite(node.callee, node.arguments, node.type === 'NewExpression', frame);
      case 'TaggedTemplateExpression':
        return this.#callSite(node.tag, [node.quasi], false, frame);
      case 'BlockStatement':
        for (const statement of node.body) this.#evaluate(statement, frame);
        return undefined;
      case 'ExpressionStatement':
        return void this.#evaluate(node.expression, frame);
      case 'VariableDeclaration':
        for (const declarator of node.declarations) this.#evaluate(declarator, frame);
        return undefined;
      default:
        for (const child of children(node)) this.#evaluate(child, frame);
        return undefined;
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
    for (const { expression } of [code, ...code.body.body].flatMap(
      (each) => ('decorators' in each && each.decorators) || [],
    ))
      this.#call(this.#evaluate(expression, frame), undefined, [value], frame);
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
      [target, name, self, args] = [self, (self?.path ?? method)?.split('.').at(-1), this.#follow(args[0]), given];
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
        memberOf(this.run(this.#graph.scriptAt(url as string), true)?.module, 'exports');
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
    for (let at = self, steps = 0; at && steps < 20; at = this.#follow(at.base), steps++) {
      const found = (isInstance && at !== self ? at.members?.get('prototype') : at)?.members?.get(name ?? '');
      if (found) return found;
    }
    return memberOf(
      self && { owner: self.owner, path: self.path, ...(self.namespace && { namespace: self.namespace }) },
      name,
    );
  }

  #isBuiltIn(value: Value | undefined): boolean {
    for (let at = value, steps = 0; at && steps < 20; at = this.#follow(at.base), steps++)
      if (at.owner === WORLD) return true;
    return false;
  }

  #builtIn(path = '', name = '', self: Value | undefined, args: Values, frame: Frame): Value | undefined {
    if (CHANGES_ARGUMENT.test(path)) {
      const object = this.#follow(args[0]);
      this.#change(object, frame);
      const added = path.endsWith('assign') && object?.owner === frame.actor.vertex.url ? args.slice(1) : [];
      for (const [key, value] of added.flatMap((each) => [...(each?.members ?? [])]))
        (object as Value).members = new Map(object?.members).set(key, value);
      return object;
    }
    // An entry of a weak collection can be seen only by those who have its key, so it is part of that key.
    const isWeak = self?.base?.path === 'WeakMap' || self?.base?.path === 'WeakSet';
    const changed = isWeak && self.owner !== frame.actor.vertex.url ? args[0] : self;
    if (CHANGES_OBJECT.test(name) || (REGISTERS.test(name) && this.#isBuiltIn(self))) this.#change(changed, frame);
    if (CALLS_SOON.test(name || path)) for (const callback of args) this.#call(callback, undefined, [], frame);
    if (CALLS_BACK.test(name)) {
      const items = [...(self?.members?.values() ?? [])].slice(0, 8);
      for (const item of items.length > 0 ? items : [memberOf(self?.path ? undefined : self, undefined)])
        for (const callback of args)
          this.#call(callback, undefined, name.startsWith('reduce') ? [args[1], item] : [item], frame);
    }
    if (path === 'Function') return { owner: frame.actor.vertex.url, path: 'Function()' };
    // `Function('return this')()` is how older code finds the global object.
    if (path === 'Function()') return { owner: WORLD };
    return name === 'get' || path === 'Object.getPrototypeOf'
      ? memberOf(this.#follow(name === 'get' ? self : args[0]), '')
      : undefined;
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
    if (!code || !outer || !isClass(code)) return (this.#call(made, instance, args, caller), instance);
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
      (instance.members ??= new Map()).set(
        this.#keyOf(member.key, false, fields) ?? '',
        this.#evaluate(member.value, fields),
      );
    }
    const own = made?.members?.get('prototype')?.members?.get('constructor');
    if (own) this.#call(own, instance, args, caller, made);
    else this.#construct(made?.base, instance, args, fields);
    return instance;
  }
}
