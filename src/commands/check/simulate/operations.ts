// Reading, writing and calling values, and the faults that those meet.
import type { Node } from '../../../syntax/index.js';
import { escape, makeVolatile } from './doubt.js';
import { DATA, primitive, thing, Thrown, UNDEFINED, UNKNOWN } from './values.js';
import type { Call, Cell, Early, Fault, Frame, Run, Thing, Value } from './values.js';

const MAX_DEPTH = 60;

export const runningIn = ({ origin, instance }: Frame): Frame['instance'] => origin?.instance ?? instance;

/** Throws, unless the play cannot be sure, or has been told to pass over this fault. */
export function stop(frame: Frame, at: Node, early: Early, kind: Fault['kind'] = 'early'): Value {
  const { origin } = frame;
  const { vertex, world } = runningIn(frame);
  const { start, end } = origin?.at ?? at;
  const callee = origin && /^[\w$.]+$/.exec(vertex.file.source.slice(start, end))?.[0];
  const fault = { ...early, kind, vertex, offset: start, callee };
  if (world.isSureOf(fault)) throw new Thrown(fault);
  return UNKNOWN;
}

export function blank(frame: Frame, early: Early): Value {
  return frame.instance.world.doubts > 0 ? UNKNOWN : { ...UNDEFINED, early };
}

/** `through` is the import by which another file has reached the cell. */
export function* readCell(frame: Frame, cell: Cell, name: string, at: Node, through?: Early['through']): Run {
  if (cell.get) return yield cell.get(frame, at, UNKNOWN);
  if (cell.value) return cell.isVolatile ? UNKNOWN : cell.value;
  const running = runningIn(frame);
  const { home } = cell;
  if (!home) return cell.isBlankAtFirst && !cell.isVolatile ? UNDEFINED : UNKNOWN;
  const early = { name, home: home.vertex, running, through };
  if (home === running && !through) {
    return cell.isBlankAtFirst ? (cell.isVolatile ? UNKNOWN : UNDEFINED) : stop(frame, at, early, 'order');
  }
  if (!cell.isBlankAtFirst) return stop(frame, at, early);
  return cell.isVolatile ? UNKNOWN : blank(frame, early);
}

/** A value as an operation that needs an object gets it. */
export function* touch(frame: Frame, value: Value, at: Node): Run {
  if (value.kind === 'primitive' && value.early) return stop(frame, at, value.early);
  return value.kind === 'object' && value.real ? yield touch(frame, yield value.real(frame, at), at) : value;
}

/** Why the exports of a file lack a name, if a cycle is the reason. */
export function lacking(object: Thing, name: string): Early | undefined {
  const { unfinished } = object;
  const isStale = unfinished && (unfinished.owner.status !== 'done' || unfinished.owner.exports() !== object);
  return isStale ? { ...unfinished, name } : undefined;
}

/** A value as a call, `new` or `extends` gets it. */
export function* touchFunction(frame: Frame, given: Value, at: Node): Run {
  const value = yield touch(frame, given, at);
  const early = value.kind === 'object' && !value.invoke && lacking(value, 'module.exports');
  return early ? stop(frame, at, early) : value;
}

export function* getProperty(frame: Frame, given: Value, key: string | undefined, at: Node): Run {
  const object = given.kind === 'unknown' ? given : yield touch(frame, given, at);
  if (object.kind !== 'object') return object === DATA ? DATA : UNKNOWN;
  if (key === undefined) {
    escape(object);
    return UNKNOWN;
  }
  if (object.lookUp) return yield object.lookUp(frame, key, at);
  if (object.items && key === 'length') return primitive(object.items.length);
  if (object.items && /^\d+$/.test(key)) return object.items[Number(key)] ?? UNDEFINED;
  for (let holder: Value | undefined = object; holder; holder = holder.prototype) {
    if (holder.kind !== 'object' || holder.real) return UNKNOWN;
    const cell = holder.cells.get(key);
    if (cell?.isVolatile || (!cell && holder.isOpen)) return UNKNOWN;
    if (cell?.get) return yield cell.get(frame, at, object);
    if (cell?.value && !(object.unfinished && cell.value === UNDEFINED)) return cell.value;
    if (cell) break;
  }
  const early = key in Object.prototype ? undefined : lacking(object, key);
  if (early) return blank(frame, early);
  return key in Function.prototype || object.items || object.promise ? UNKNOWN : UNDEFINED;
}

export function* setProperty(frame: Frame, given: Value, key: string | undefined, value: Value, at: Node): Run {
  const object = yield touch(frame, given, at);
  const cell = object.kind === 'object' && key !== undefined ? object.cells.get(key) : undefined;
  if (object.kind !== 'object' || key === undefined || object.items || key === '__proto__' || cell?.get) {
    if (object.kind === 'object') makeVolatile(object, cell ? key : undefined);
    escape(value);
  } else {
    const isLost = object.hasEscaped && !(value.kind === 'object' && value.invoke);
    object.cells.set(key, { value, isVolatile: cell?.isVolatile || isLost });
    if (object.hasEscaped) escape(value);
  }
  return value;
}

/** Finds a value that was read too early, also inside lists and plain objects. */
function earlyAmong(values: readonly Value[]): Early | undefined {
  const all = new Set(values);
  for (const value of all) {
    if (value.kind === 'primitive' && value.early) return value.early;
    if (value.kind !== 'object' || value.invoke || value.hasEscaped) continue;
    for (const item of value.items ?? []) all.add(item);
    for (const cell of value.cells.values()) if (cell.value) all.add(cell.value);
  }
  return undefined;
}

export function* invoke(frame: Frame, given: Value, call: Call): Run {
  const callee = yield touchFunction(frame, given, call.at);
  const { world } = frame.instance;
  const isFollowed =
    callee.kind === 'object' && callee.invoke && (!callee.code || (frame.depth < MAX_DEPTH && world.mayFollowCalls()));
  if (isFollowed && callee.invoke) return yield callee.invoke(frame, call);
  // A framework refuses a decorator that is given undefined for a class, which compiled code gets in the place of an error.
  const early = frame.isInDecorator ? earlyAmong(call.args) : undefined;
  if (early) stop(frame, call.at, early);
  escape(callee, call.self, call.made ?? UNKNOWN, ...call.args);
  return UNKNOWN;
}

export function* construct(frame: Frame, given: Value, args: readonly Value[], at: Node): Run {
  const callee = yield touchFunction(frame, given, at);
  const made = thing({ prototype: yield getProperty(frame, callee, 'prototype', at) });
  const result = yield invoke(frame, callee, { self: made, args, at, made });
  return result.kind === 'primitive' ? made : result;
}
