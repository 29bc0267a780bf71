import { children, isErased, unwrap, type Node } from '../../../syntax/index.js';
import { defineMethod, makeClass } from './classes.js';
import { escape, makeVolatile } from './doubt.js';
import { makeFunction } from './functions.js';
import { callBuiltIn } from './methods.js';
import { copyProperties } from './natives.js';
import { construct, getProperty, invoke, readCell, setProperty, touch, touchFunction } from './operations.js';
import { applyBinary, typeOf } from './operators.js';
import { asKey, assign, keyOf } from './patterns.js';
import { runInDoubt } from './statements.js';
import { DATA, findCell, isNullish, primitive, thing, truthOf, UNDEFINED, UNKNOWN } from './values.js';
import type { Frame, Run, Value } from './values.js';

type Of<Type extends Node['type']> = Node & { type: Type };

/** What a `?.` gives to the rest of its chain when it has met nothing, or may have. */
const CUT: Value = primitive(undefined);
const MAYBE_CUT: Value = { kind: 'unknown' };

/** Stands for the arguments after a spread of unknown length. */
const UNKNOWN_REST: readonly Value[] = Array.from({ length: 32 }, () => UNKNOWN);

/** Gives an array. It is open if its length is unknown. */
function* evaluateList(frame: Frame, nodes: ReadonlyArray<Node | null>): Run {
  const items: Value[] = [];
  let known: number | undefined;
  for (const node of nodes) {
    const value = node ? yield evaluate(frame, node.type === 'SpreadElement' ? node.argument : node) : UNDEFINED;
    const list = node?.type === 'SpreadElement' ? yield touch(frame, value, node.argument) : undefined;
    if (list?.kind === 'object' && list.items) for (const item of list.items) items.push(item);
    else {
      if (list) known ??= items.length;
      items.push(value);
    }
  }
  if (known === undefined) return thing({ items });
  for (const item of items.slice(known)) escape(item);
  return thing({ items: [...items.slice(0, known), ...UNKNOWN_REST], isOpen: true });
}

const itemsOf = (list: Value): Value[] => (list.kind === 'object' && list.items) || [];

function* evaluateObject(frame: Frame, node: Of<'ObjectExpression'>): Run {
  const object = thing();
  for (const field of node.properties) {
    if (field.type === 'SpreadElement') {
      yield copyProperties(frame, object, yield evaluate(frame, field.argument), field);
      continue;
    }
    const key = asKey(yield keyOf(frame, field.key, field.computed));
    if (field.kind !== 'init' && key !== undefined) defineMethod(frame, object, key, field.kind, field.value);
    else yield setProperty(frame, object, key, yield evaluate(frame, field.value), field);
  }
  return object;
}

function cutBy(node: { optional: boolean }, value: Value): Value | undefined {
  if (value === CUT || value === MAYBE_CUT) return value;
  const isNothing = node.optional && isNullish(value);
  return isNothing === false ? undefined : isNothing ? CUT : MAYBE_CUT;
}

function* objectOf(frame: Frame, { object }: Of<'MemberExpression'>): Run {
  return object.type === 'Super' ? (frame.inClass?.inherited ?? UNKNOWN) : yield evaluate(frame, object);
}

function* evaluateCall(frame: Frame, node: Of<'CallExpression'>): Run {
  const at = unwrap(node.callee);
  let self: Value = UNDEFINED;
  let callee: Value = UNKNOWN;
  let name: string | undefined;
  if (at.type === 'MemberExpression') {
    self = yield objectOf(frame, at);
    const cutShort = cutBy(at, self);
    if (!cutShort) name = asKey(yield keyOf(frame, at.property, at.computed));
    callee = cutShort ?? (yield getProperty(frame, self, name, at));
    if (at.object.type === 'Super') self = frame.self;
  } else if (at.type !== 'Super') callee = yield evaluate(frame, at);
  const cut = cutBy(node, callee);
  if (cut === MAYBE_CUT) yield runInDoubt(frame, node);
  if (cut) return cut;
  const args = itemsOf(yield evaluateList(frame, node.arguments));
  const call = { self, args, at };
  if (at.type === 'Super') return frame.inClass?.construct ? yield frame.inClass.construct(frame, call) : UNKNOWN;
  const required =
    at.type === 'Identifier' && at.name === 'require' ? frame.instance.requireAt(frame, node) : undefined;
  return yield required ?? callBuiltIn(frame, name, call) ?? invoke(frame, callee, call);
}

/** `a && b`, `a || b`, `a ?? b`, and the assignments that are made of them. */
function* evaluateLogical(frame: Frame, node: Of<'LogicalExpression' | 'AssignmentExpression'>): Run {
  const left = yield evaluate(frame, node.left);
  const truth = truthOf(left);
  const goesOn = node.operator.startsWith('??')
    ? isNullish(left)
    : truth === undefined
      ? truth
      : truth === node.operator.startsWith('&&');
  if (goesOn === undefined) return yield runInDoubt(frame, node.type === 'LogicalExpression' ? node.right : node);
  if (!goesOn) return left;
  const right = yield evaluate(frame, node.right);
  return node.type === 'LogicalExpression' ? right : yield assign(frame, node.left, right);
}

/** A value as an operator that turns it into a primitive gets it. Only a stand-in objects. */
function* coerce(frame: Frame, value: Value, at: Node): Run {
  return value.kind === 'object' && value.real ? yield touch(frame, value, at) : value;
}

function* evaluateBinary(frame: Frame, { left, right, operator }: Of<'BinaryExpression'>): Run {
  const a = left.type === 'PrivateIdentifier' ? UNKNOWN : yield evaluate(frame, left);
  const b = yield evaluate(frame, right);
  if (operator === 'instanceof' || operator === 'in') {
    yield (operator === 'in' ? touch : touchFunction)(frame, b, right);
  } else if (!/^[=!]=/.test(operator) && (a.kind === 'object' || b.kind === 'object')) {
    yield coerce(frame, a, left);
    yield coerce(frame, b, right);
  }
  return applyBinary(operator, a, b);
}

function* evaluateUnary(frame: Frame, { operator, argument }: Of<'UnaryExpression'>): Run {
  if (operator === 'delete' && argument.type === 'MemberExpression') {
    const object = yield touch(frame, yield evaluate(frame, argument.object), argument);
    if (object.kind === 'object') makeVolatile(object, asKey(yield keyOf(frame, argument.property, argument.computed)));
    return UNKNOWN;
  }
  const value = yield evaluate(frame, argument);
  if (operator === 'typeof') return typeOf(value);
  if (operator === '-') return applyBinary('-', primitive(0), value);
  const truth = operator === '!' ? truthOf(value) : undefined;
  return operator === 'void' ? UNDEFINED : truth === undefined ? UNKNOWN : primitive(!truth);
}

function* evaluateAssignment(frame: Frame, node: Of<'AssignmentExpression'>): Run {
  const operator = node.operator.slice(0, -1);
  if (operator === '&&' || operator === '||' || operator === '??') return yield evaluateLogical(frame, node);
  const target = unwrap(node.left);
  if (operator === '' && target.type === 'MemberExpression') {
    // In `module.exports.a = module.exports = {}`, the object comes first.
    const object = yield evaluate(frame, target.object);
    const key = asKey(yield keyOf(frame, target.property, target.computed));
    return yield setProperty(frame, object, key, yield evaluate(frame, node.right), target);
  }
  const before = operator === '' ? undefined : yield evaluate(frame, target);
  const value = yield evaluate(frame, node.right);
  return yield assign(frame, target, before ? applyBinary(operator, before, value) : value);
}

export function* evaluate(frame: Frame, written: Node): Run {
  const node = unwrap(written);
  switch (node.type) {
    case 'Identifier': {
      const cell = findCell(frame.scope, node.name);
      if (cell?.value && !cell.isVolatile) return cell.value;
      return cell ? yield readCell(frame, cell, node.name, node) : UNKNOWN;
    }
    case 'Literal':
      return 'regex' in node ? thing({ isOpen: true }) : primitive(node.value);
    case 'ThisExpression':
      return frame.self;
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
      return makeFunction(frame, node);
    case 'ClassExpression':
      return yield makeClass(frame, node);
    case 'ArrayExpression': {
      const list = yield evaluateList(frame, node.elements);
      if (list.kind === 'object' && list.isOpen) escape(list);
      return list;
    }
    case 'ObjectExpression':
      return yield evaluateObject(frame, node);
    case 'MemberExpression': {
      const object = yield objectOf(frame, node);
      return (
        cutBy(node, object) ??
        (yield getProperty(frame, object, asKey(yield keyOf(frame, node.property, node.computed)), node))
      );
    }
    case 'ChainExpression': {
      const value = yield evaluate(frame, node.expression);
      return value === CUT ? UNDEFINED : value === MAYBE_CUT ? UNKNOWN : value;
    }
    case 'CallExpression':
      return yield evaluateCall(frame, node);
    case 'NewExpression': {
      const callee = yield evaluate(frame, node.callee);
      return yield construct(frame, callee, itemsOf(yield evaluateList(frame, node.arguments)), node.callee);
    }
    case 'TaggedTemplateExpression': {
      const tag = yield evaluate(frame, node.tag);
      const args = [UNKNOWN, ...itemsOf(yield evaluateList(frame, node.quasi.expressions))];
      return yield invoke(frame, tag, { self: UNKNOWN, args, at: node.tag });
    }
    case 'TemplateLiteral':
      for (const each of node.expressions) yield coerce(frame, yield evaluate(frame, each), each);
      return node.expressions.length === 0 ? primitive(node.quasis[0]?.value.cooked) : DATA;
    case 'LogicalExpression':
      return yield evaluateLogical(frame, node);
    case 'ConditionalExpression': {
      const truth = truthOf(yield evaluate(frame, node.test));
      return yield truth === undefined
        ? runInDoubt(frame, node.consequent, node.alternate)
        : evaluate(frame, truth ? node.consequent : node.alternate);
    }
    case 'BinaryExpression':
      return yield evaluateBinary(frame, node as Of<'BinaryExpression'>);
    case 'UnaryExpression':
      return yield evaluateUnary(frame, node);
    case 'AssignmentExpression':
      return yield evaluateAssignment(frame, node);
    case 'UpdateExpression': {
      const before = yield evaluate(frame, node.argument);
      const after = yield assign(
        frame,
        node.argument,
        applyBinary('-', before, primitive(node.operator === '++' ? -1 : 1)),
      );
      return node.prefix ? after : before;
    }
    case 'SequenceExpression':
      return itemsOf(yield evaluateList(frame, node.expressions)).at(-1) ?? UNKNOWN;
    case 'AwaitExpression':
      return yield frame.instance.world.scheduler.waitFor(yield evaluate(frame, node.argument));
    case 'ImportExpression':
      yield evaluate(frame, node.source);
      return frame.instance.importAt(frame, node);
    case 'JSXIdentifier':
      return /^[A-Z]/.test(node.name) ? yield evaluate(frame, { ...node, type: 'Identifier' } as Node) : UNKNOWN;
    case 'JSXAttribute':
      return node.value ? yield evaluate(frame, node.value) : UNKNOWN;
    case 'JSXMemberExpression':
      return yield evaluate(frame, node.object);
    case 'MetaProperty':
      return UNKNOWN;
    default:
      for (const child of children(node)) if (!isErased(child)) escape(yield evaluate(frame, child));
      return UNKNOWN;
  }
}
