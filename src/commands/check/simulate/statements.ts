import { isErased, patternNames, type Node } from '../../../syntax/index.js';
import { makeClass } from './classes.js';
import { doubt, escape, findOwn } from './doubt.js';
import { evaluate } from './expressions.js';
import { inner } from './functions.js';
import { keysOf } from './natives.js';
import { stop, touch } from './operations.js';
import { applyBinary } from './operators.js';
import { assign, hoist } from './patterns.js';
import { evaluateName, runEnum, runNamespace } from './typescript.js';
import { findCell, primitive, Thrown, truthOf, UNDEFINED, UNKNOWN } from './values.js';
import type { Early, Frame, Run, Value } from './values.js';

type Of<Type extends Node['type']> = Node & { type: Type };
type Loop = Of<'ForStatement' | 'WhileStatement' | 'DoWhileStatement' | 'ForInStatement' | 'ForOfStatement'>;

const UNSURE: Value = { kind: 'unsure' };
const MAX_ROUNDS = 50;

const isJump = ({ kind }: Value): boolean => kind !== 'unknown' && kind !== 'primitive' && kind !== 'object';

/** For code that may or may not run. A file that it requires may be loaded, which changes the order of others. */
export function* runInDoubt(frame: Frame, ...nodes: ReadonlyArray<Node | null | undefined>): Run {
  doubt(frame.scope, ...nodes);
  for (const node of nodes) if (node) yield frame.instance.loadInDoubt(frame, node);
  return UNKNOWN;
}

/** As `runInDoubt`, for statements. In a loop or a switch, a plain `break` does not leave them. */
function* skip(frame: Frame, nodes: ReadonlyArray<Node | null | undefined>, isLoop = false): Run {
  yield runInDoubt(frame, ...nodes);
  const leaves = (node: Node): unknown =>
    node.type === 'ReturnStatement' ||
    (/^(?:Break|Continue)/.test(node.type) && (!isLoop || (node as Of<'BreakStatement'>).label));
  return nodes.some((node) => node && findOwn(node, leaves).length > 0) ? UNSURE : UNDEFINED;
}

export function* runAll(frame: Frame, body: readonly Node[]): Run {
  for (const [index, statement] of body.entries()) {
    if (frame.depth === 0) frame.instance.world.renewBudget();
    const end = yield run(frame, statement);
    if (end.kind === 'unsure') for (const rest of body.slice(index + 1)) yield runInDoubt(frame, rest);
    if (isJump(end)) return end;
  }
  return UNDEFINED;
}

function* runBlock(outer: Frame, body: readonly Node[]): Run {
  const frame = inner(outer);
  hoist(frame, body);
  return yield runAll(frame, body);
}

/** A guard such as `if (!Base) throw ...` stops the program for the cycle's sake. */
function causeIn({ scope }: Frame, test: Node): Early | undefined {
  const values = findOwn(test, ({ type }) => type === 'Identifier').map(
    (node) => findCell(scope, (node as { name: string }).name)?.value,
  );
  return values.map((value) => (value?.kind === 'primitive' ? value.early : undefined)).find(Boolean);
}

function* runIf(frame: Frame, { test, consequent, alternate }: Of<'IfStatement'>): Run {
  const truth = truthOf(yield evaluate(frame, test));
  if (truth === undefined) return yield skip(frame, [consequent, alternate]);
  const branch = truth ? consequent : alternate;
  return branch ? yield run({ ...frame, because: causeIn(frame, test) }, branch) : UNDEFINED;
}

/** Says for each round whether it comes: true, false, or undefined where that is unknown. */
function* beginRound(frame: Frame, node: Loop, round: number, items: readonly Value[] | undefined): Run {
  if ('right' in node) {
    const item = items?.[round];
    if (item) {
      yield assign(
        frame,
        node.left.type === 'VariableDeclaration' ? (node.left.declarations[0]?.id as Node) : node.left,
        item,
      );
    }
    return items ? primitive(item !== undefined) : UNKNOWN;
  }
  if (node.type === 'ForStatement' && node.update && round > 0) yield evaluate(frame, node.update);
  return !node.test || (node.type === 'DoWhileStatement' && round === 0)
    ? primitive(true)
    : yield evaluate(frame, node.test);
}

function* runLoop(outer: Frame, node: Loop, label?: string): Run {
  const frame = inner(outer);
  const head = node.type === 'ForStatement' ? node.init : 'left' in node ? node.left : null;
  if (head) hoist(frame, [head]);
  if (head && node.type === 'ForStatement') yield (head.type === 'VariableDeclaration' ? run : evaluate)(frame, head);
  let list: Value = 'right' in node ? yield evaluate(outer, node.right) : UNKNOWN;
  if (node.type === 'ForOfStatement') list = yield touch(outer, list, node.right);
  const items =
    node.type === 'ForInStatement'
      ? keysOf(list)?.map(primitive)
      : list.kind === 'object' && !('await' in node && node.await)
        ? list.items
        : undefined;
  for (let round = 0; round < MAX_ROUNDS && frame.instance.world.mayFollowCalls(); round++) {
    const comes = truthOf(yield beginRound(frame, node, round, items));
    if (comes === false) return UNDEFINED;
    const end = comes ? yield run(frame, node.body) : UNSURE;
    if (end.kind === 'unsure') break;
    const isOwn = (end.kind === 'break' || end.kind === 'continue') && (end.label === undefined || end.label === label);
    if (isJump(end) && !(isOwn && end.kind === 'continue')) return isOwn ? UNDEFINED : end;
  }
  escape(list);
  return yield skip(frame, [node], true);
}

function* runSwitch(frame: Frame, node: Of<'SwitchStatement'>): Run {
  const value = yield evaluate(frame, node.discriminant);
  let first = node.cases.findIndex(({ test }) => !test);
  for (const [index, { test }] of node.cases.entries()) {
    const matches = test && truthOf(applyBinary('===', value, yield evaluate(frame, test)));
    if (matches === undefined) {
      return yield skip(frame, node.cases, findOwn(node, ({ type }) => type === 'ContinueStatement').length === 0);
    }
    if (matches) first = index;
    if (matches) break;
  }
  const end = yield runBlock(
    frame,
    first === -1 ? [] : node.cases.slice(first).flatMap(({ consequent }) => consequent),
  );
  return end.kind === 'break' && end.label === undefined ? UNDEFINED : end;
}

function* runTry(frame: Frame, { block, handler, finalizer }: Of<'TryStatement'>): Run {
  let end: Value;
  try {
    end = yield run(frame, block);
    // Code that is not followed may have thrown at any point.
    if (handler && (yield skip(frame, [block, handler])) === UNSURE) end = UNSURE;
  } catch (thrown) {
    if (!handler || !(thrown instanceof Thrown) || frame.instance.world.hasExited) throw thrown;
    const catching = { ...inner(frame), because: thrown.fault };
    for (const name of patternNames(handler.param)) catching.scope.cells.set(name, { value: UNKNOWN });
    end = yield run(catching, handler.body);
  }
  const last = finalizer ? yield run(frame, finalizer) : UNDEFINED;
  return isJump(last) ? last : end;
}

function* runDeclaration(frame: Frame, node: Of<'VariableDeclaration'>): Run {
  for (const { id, init } of node.declarations) {
    if (init || node.kind !== 'var') yield assign(frame, id, init ? yield evaluate(frame, init) : UNDEFINED);
  }
  return UNDEFINED;
}

export function* run(frame: Frame, node: Node): Run {
  if (isErased(node)) return UNDEFINED;
  switch (node.type) {
    case 'ExpressionStatement':
      yield evaluate(frame, node.expression);
      return UNDEFINED;
    case 'VariableDeclaration':
      return yield runDeclaration(frame, node);
    case 'ClassDeclaration': {
      const made = yield makeClass(frame, node);
      return node.id ? yield assign(frame, node.id, made) : made;
    }
    case 'BlockStatement':
      return yield runBlock(frame, node.body);
    case 'IfStatement':
      return yield runIf(frame, node);
    case 'ForStatement':
    case 'WhileStatement':
    case 'DoWhileStatement':
    case 'ForInStatement':
    case 'ForOfStatement':
      return yield runLoop(frame, node);
    case 'SwitchStatement':
      return yield runSwitch(frame, node);
    case 'TryStatement':
      return yield runTry(frame, node);
    case 'LabeledStatement': {
      const end = yield /^(?:For|While|Do)/.test(node.body.type)
        ? runLoop(frame, node.body as Loop, node.label.name)
        : run(frame, node.body);
      return end.kind === 'break' && end.label === node.label.name ? UNDEFINED : end;
    }
    case 'ReturnStatement':
      return { kind: 'return', value: node.argument ? yield evaluate(frame, node.argument) : UNDEFINED };
    case 'BreakStatement':
    case 'ContinueStatement':
      return { kind: node.type === 'BreakStatement' ? 'break' : 'continue', label: node.label?.name };
    case 'ThrowStatement':
      yield evaluate(frame, node.argument);
      if (frame.because) stop(frame, node, frame.because);
      throw new Thrown();
    case 'TSEnumDeclaration':
      return yield runEnum(frame, node);
    case 'TSModuleDeclaration':
      return yield runNamespace(frame, node);
    case 'TSImportEqualsDeclaration': {
      const { moduleReference: source, id } = node;
      // tsc drops one that serves only as a type.
      const isUsed = node.importKind !== 'type' && frame.instance.usesInCode(id.name);
      const value = !isUsed
        ? undefined
        : source.type === 'TSExternalModuleReference'
          ? frame.instance.requireAt(frame, source)
          : evaluateName(frame, source);
      return yield assign(frame, id, value ? yield value : UNKNOWN);
    }
    case 'WithStatement':
      return yield skip(frame, [node]);
    default:
      return /^(?:Import|Export|TSExport)/.test(node.type) ? yield frame.instance.runLink(frame, node) : UNDEFINED;
  }
}
