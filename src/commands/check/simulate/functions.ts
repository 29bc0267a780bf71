import { patternNames, type Node } from '../../../syntax/index.js';
import { escape } from './doubt.js';
import { evaluate } from './expressions.js';
import { setProperty } from './operations.js';
import { assign, hoist } from './patterns.js';
import { runAll } from './statements.js';
import { thing, UNDEFINED, UNKNOWN, type Call, type Frame, type Run, type Thing, type Value } from './values.js';

export type FunctionNode = Node & { params: Node[]; body: Node | null; async: boolean; generator: boolean };

export const inner = (frame: Frame): Frame => ({ ...frame, scope: { cells: new Map(), parent: frame.scope } });

/** The frame for code of `home` that `caller` has run. */
export function calledFrom(home: Frame, caller: Frame, at: Node, self: Value): Frame {
  const origin = caller.origin ?? { instance: caller.instance, at };
  return { ...inner(home), self, depth: caller.depth + 1, origin, because: caller.because };
}

/** Gives the object of a constructor the parameters that TypeScript makes properties of. */
export function* setParameterProperties(frame: Frame, { params }: FunctionNode): Run {
  for (const parameter of params.filter(({ type }) => type === 'TSParameterProperty')) {
    for (const name of patternNames((parameter as { parameter: Node }).parameter)) {
      yield setProperty(frame, frame.self, name, frame.scope.cells.get(name)?.value ?? UNKNOWN, parameter);
    }
  }
  return UNDEFINED;
}

export function* bindParameters(frame: Frame, node: FunctionNode, args: readonly Value[]): Run {
  const { cells } = frame.scope;
  const params = node.params.filter((each) => each.type !== 'Identifier' || each.name !== 'this');
  if (node.type !== 'ArrowFunctionExpression') cells.set('arguments', { value: thing({ items: [...args] }) });
  for (const each of params) {
    for (const name of patternNames(each.type === 'TSParameterProperty' ? each.parameter : each)) cells.set(name, {});
  }
  for (const [index, parameter] of params.entries()) {
    if (parameter.type === 'RestElement') {
      yield assign(frame, parameter.argument, args.length > 30 ? UNKNOWN : thing({ items: args.slice(index) }));
    } else yield assign(frame, parameter, args[index] ?? UNDEFINED);
  }
  return UNDEFINED;
}

export function* runBody(frame: Frame, node: FunctionNode): Run {
  const { body } = node;
  if (body?.type !== 'BlockStatement') return body ? yield evaluate(frame, body) : UNKNOWN;
  hoist(frame, body.body, node);
  const end = yield runAll(frame, body.body);
  return end.kind === 'return' ? (end.value ?? UNDEFINED) : end.kind === 'unsure' ? UNKNOWN : UNDEFINED;
}

export function makeFunction(home: Frame, written: Node): Thing {
  const node = written as FunctionNode;
  const isArrow = node.type === 'ArrowFunctionExpression';
  function* run(caller: Frame, { self, args, at }: Call): Run {
    const frame = calledFrom(home, caller, at, isArrow ? home.self : self);
    if (node.type === 'FunctionExpression' && node.id) frame.scope.cells.set(node.id.name, { value: made });
    yield bindParameters(frame, node, args);
    const result = yield runBody(frame, node);
    return node.async && result.kind === 'object' && result.promise ? yield result.promise : result;
  }
  function* invoke(caller: Frame, call: Call): Run {
    if (node.generator) escape(made, call.self, ...call.args);
    if (node.generator) return UNKNOWN;
    return node.async
      ? thing({ promise: home.instance.world.scheduler.start(run(caller, call)) })
      : yield run(caller, call);
  }
  const made: Thing = thing({ invoke, code: { node, scope: home.scope, instance: home.instance } });
  if (!isArrow) made.cells.set('prototype', { value: thing() });
  return made;
}
