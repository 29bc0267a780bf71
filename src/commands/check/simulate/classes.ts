import { isErased, type Node } from '../../../syntax/index.js';
import { evaluate } from './expressions.js';
import { bindParameters, calledFrom, inner, makeFunction, runBody, setParameterProperties } from './functions.js';
import type { FunctionNode } from './functions.js';
import { getProperty, invoke, setProperty, touchFunction } from './operations.js';
import { asKey, hoist, keyOf } from './patterns.js';
import { runAll } from './statements.js';
import { readMetadata } from './typescript.js';
import { primitive, thing, UNDEFINED, UNKNOWN } from './values.js';
import type { Call, Frame, Run, Thing, Value } from './values.js';

export type ClassNode = Extract<Node, { superClass: unknown }>;
type Field = [key: string | undefined, value: Node | null, at: Node];

function* setFields(frame: Frame, fields: readonly Field[]): Run {
  for (const [key, value, at] of fields) {
    if (at.type === 'StaticBlock') {
      const block = inner(frame);
      hoist(block, at.body, at);
      yield runAll(block, at.body);
    }
    // Whether a field without a value is set depends on the compiler, and a decorator may supply one.
    else yield setProperty(frame, frame.self, key, value ? yield evaluate(frame, value) : UNKNOWN, at);
  }
  return UNDEFINED;
}

function constructorOf(home: Frame, node: ClassNode, fields: readonly Field[]): Thing['invoke'] {
  const member = node.body.body.find(
    (each) => each.type === 'MethodDefinition' && each.kind === 'constructor' && each.value.body,
  );
  const code = member?.type === 'MethodDefinition' ? (member.value as FunctionNode) : undefined;
  const { parent = UNKNOWN, inherited = UNKNOWN } = home.inClass ?? {};
  return function* (caller, { made, args, at }) {
    if (!made) return UNKNOWN;
    const frame = calledFrom(home, caller, at, made);
    const construct = function* (from: Frame, call: Call): Run {
      if (node.superClass) yield invoke(from, parent, { ...call, self: made, made });
      if (code) yield setParameterProperties(frame, code);
      return yield setFields({ ...frame, scope: home.scope }, fields);
    };
    frame.inClass = { parent, inherited, construct };
    if (code) yield bindParameters(frame, code, args);
    if (!code || !node.superClass) yield construct(frame, { self: made, args, at });
    return code ? yield runBody(frame, code) : UNDEFINED;
  };
}

function* decorate(frame: Frame, node: ClassNode, made: Thing, prototype: Thing): Run {
  const parameters = (member: Node): Node[] => (member.type === 'MethodDefinition' ? member.value.params : []);
  let isDecorated = false;
  for (const each of [...node.body.body.flatMap((member) => [member, ...parameters(member)]), node]) {
    for (const { expression } of (each as { decorators?: Array<{ expression: Node }> }).decorators ?? []) {
      const first =
        each === node ? made : frame.instance.vertex.file.options?.experimentalDecorators ? prototype : UNKNOWN;
      yield invoke(frame, yield evaluate({ ...frame, isInDecorator: true }, expression), {
        self: UNDEFINED,
        args: [first, UNKNOWN, UNKNOWN],
        at: expression,
      });
      isDecorated = true;
    }
  }
  return isDecorated ? yield readMetadata(frame, node) : UNDEFINED;
}

export function* makeClass(outer: Frame, node: ClassNode): Run {
  const base = inner(outer);
  const parent = node.superClass
    ? yield touchFunction(base, yield evaluate(base, node.superClass), node.superClass)
    : undefined;
  const inherited = parent && (yield getProperty(base, parent, 'prototype', node));
  const prototype = thing({ prototype: inherited });
  const made = thing({ prototype: parent, code: { node, scope: base.scope, instance: base.instance } });
  const frameFor = (isStatic: boolean): Frame => ({
    ...base,
    self: made,
    inClass: { parent: parent ?? UNKNOWN, inherited: (isStatic ? parent : inherited) ?? UNKNOWN },
  });
  const [own, statics]: [Field[], Field[]] = [[], []];
  made.cells.set('prototype', { value: prototype });
  made.invoke = constructorOf(frameFor(false), node, own);
  prototype.cells.set('constructor', { value: made });
  for (const member of node.body.body) {
    if (member.type === 'StaticBlock') statics.push([undefined, null, member]);
    if (member.type === 'StaticBlock' || member.type === 'TSIndexSignature' || isErased(member)) continue;
    const key = asKey(
      member.key.type === 'Identifier' && !member.computed
        ? primitive(member.key.name)
        : yield keyOf(base, member.key, member.computed),
    );
    const holder = member.static ? made : prototype;
    if (!('kind' in member)) (member.static ? statics : own).push([key, member.value, member]);
    else if (key === undefined) holder.isOpen = true;
    else if (member.kind !== 'constructor' && member.value.body) {
      defineMethod(frameFor(member.static), holder, key, member.kind, member.value);
    }
  }
  if (node.id) base.scope.cells.set(node.id.name, { value: made });
  yield setFields(frameFor(true), statics);
  yield decorate(base, node, made, prototype);
  return made;
}

/** For classes and for object literals. */
export function defineMethod(frame: Frame, holder: Thing, key: string, kind: string, code: Node): void {
  const value: Value = makeFunction(frame, code);
  if (kind === 'get') {
    holder.cells.set(key, { get: (reader, at, self) => invoke(reader, value, { self, args: [], at }) });
  } else if (kind !== 'set') holder.cells.set(key, { value });
  else if (!holder.cells.has(key)) holder.cells.set(key, { isVolatile: true });
}
