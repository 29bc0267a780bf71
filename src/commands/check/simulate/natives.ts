// The built-in functions that start-up code depends on: those that copy exports, call back at once, or refuse undefined.
import type { Node } from '../../../syntax/index.js';
import { callBack } from './callbacks.js';
import { escape, makeVolatile } from './doubt.js';
import { getProperty, invoke, lacking, setProperty, touch } from './operations.js';
import { DATA, just, primitive, thing, Thrown, UNDEFINED, UNKNOWN } from './values.js';
import type { Call, Frame, Run, Scope, Thing, Value } from './values.js';

type Native = (frame: Frame, call: Call) => Run;

const native = (run: Native): Thing => thing({ invoke: run, isOpen: true });

/** It is shared by the whole program, and stays what it is wherever it goes. */
function holding(members: Record<string, Native | Value>, call?: Native): Thing {
  const lookUp: Thing['lookUp'] = (_, name) => {
    const member = Object.hasOwn(members, name) ? (members[name] as Native | Value) : UNKNOWN;
    return just(typeof member === 'function' ? native(member) : member);
  };
  return thing({ lookUp, isOpen: true, ...(call && { invoke: call }) });
}

/** Listing a namespace reads each of its names. */
function* readAll(frame: Frame, value: Value, at: Node): Run {
  for (const name of (value.kind === 'object' && value.names) || []) yield getProperty(frame, value, name, at);
  return value;
}

export function keysOf(value: Value): string[] | undefined {
  const isKnown = value.kind === 'object' && !value.isOpen && !value.lookUp && !value.items && !value.real;
  return isKnown ? [...value.cells.keys()].filter((key) => key !== '__esModule' && key !== 'prototype') : undefined;
}

export function* copyProperties(frame: Frame, to: Value, from: Value, at: Node): Run {
  const keys = from.kind === 'primitive' ? [] : keysOf(yield readAll(frame, from, at));
  for (const key of keys ?? []) yield setProperty(frame, to, key, yield getProperty(frame, from, key, at), at);
  if (!keys && to.kind === 'object') makeVolatile(to, undefined);
  // What a file exports later never arrives in the copy.
  if (to.kind === 'object' && from.kind === 'object' && lacking(from, '')) to.unfinished = from.unfinished;
  return to;
}

function* defineProperty(frame: Frame, { args: [object = UNKNOWN, key, descriptor], at }: Call): Run {
  yield touch(frame, object, at);
  const name = key?.kind === 'primitive' ? String(key.value) : undefined;
  const fields = descriptor?.kind === 'object' && !descriptor.isOpen ? descriptor.cells : undefined;
  const getter = fields?.get('get')?.value;
  if (getter && name !== undefined && object.kind === 'object') {
    object.cells.set(name, { get: (reader, where, self) => invoke(reader, getter, { self, args: [], at: where }) });
  } else yield setProperty(frame, object, name, fields?.get('value')?.value ?? UNKNOWN, at);
  return object;
}

/** For `Object.keys` and its kin. `item` makes one of the list that they give. */
function listing(item: (key: Value, value: Value) => Value, readsValues = true): Native {
  return function* (frame, { args: [first = UNKNOWN], at }) {
    const keys = keysOf(yield readAll(frame, yield touch(frame, first, at), at));
    const items: Value[] = [];
    for (const key of keys ?? []) {
      items.push(item(primitive(key), readsValues ? yield getProperty(frame, first, key, at) : UNKNOWN));
    }
    if (!keys && readsValues) escape(first);
    return keys ? thing({ items }) : DATA;
  };
}

const OBJECT: Record<string, Native> = {
  defineProperty,
  keys: listing((key) => key, false),
  values: listing((_, value) => value),
  entries: listing((key, value) => thing({ items: [key, value] })),
  groupBy: overList,
  getOwnPropertyNames: givesData,
  freeze: (_, { args: [first = UNKNOWN] }) => just(first),
  *create(frame, { args: [prototype = UNKNOWN, more], at }) {
    yield touch(frame, prototype, at);
    return thing({ prototype: prototype.kind === 'primitive' ? undefined : prototype, isOpen: more !== undefined });
  },
  *assign(frame, { args: [to = UNKNOWN, ...sources], at }) {
    yield touch(frame, to, at);
    for (const from of sources) yield copyProperties(frame, to, from, at);
    return to;
  },
};

export const promiseOf = ({ instance }: Frame, run: Run): Thing =>
  thing({ promise: instance.world.scheduler.start(run) });

const PROMISE: Record<string, Native> = {
  resolve: (frame, { args: [value = UNDEFINED] }) =>
    just(value.kind === 'primitive' ? promiseOf(frame, just(value)) : value),
  *all(frame, { args: [list = UNKNOWN], at }) {
    const items = (yield touch(frame, list, at)) === list && list.kind === 'object' ? list.items : undefined;
    const waits = items?.map((item) =>
      Object.assign(frame.instance.world.scheduler.waitFor(item), { isHandled: true }),
    );
    const all = function* (): Run {
      const results: Value[] = [];
      for (const each of waits ?? []) results.push(yield each);
      return thing({ items: results });
    };
    return waits ? promiseOf(frame, all()) : UNKNOWN;
  },
};

/** What the executor throws rejects the promise. When it resolves is not followed. */
function* newPromise(frame: Frame, { args: [executor = UNKNOWN], at }: Call): Run {
  const { scheduler } = frame.instance.world;
  const ran = scheduler.start(invoke(frame, executor, { self: UNDEFINED, args: [UNKNOWN, UNKNOWN], at }));
  return ran.outcome && 'thrown' in ran.outcome ? thing({ promise: ran }) : yield just(UNKNOWN);
}

/** The number of items that a value has for `Array.from`. Infinity stands for one that is not known. */
function lengthOf(list: Value): number {
  if (list.kind === 'primitive') return typeof list.value === 'string' ? list.value.length : 0;
  const cell = list.kind === 'object' ? list.cells.get('length') : undefined;
  const length = cell?.value?.kind === 'primitive' && !cell.isVolatile ? Number(cell.value.value) : Infinity;
  return (list.kind === 'object' ? list.items?.length : undefined) ?? length;
}

function* arrayFrom(frame: Frame, call: Call): Run {
  const {
    args: [given = UNKNOWN, map],
    at,
  } = call;
  const list = yield touch(frame, given, at);
  const items = lengthOf(list) === 0 ? [] : list.kind === 'object' ? list.items : undefined;
  if (!items) return yield callBack(frame, map ?? UNKNOWN, call);
  const results: Value[] = [];
  for (const item of items) {
    results.push(map ? yield invoke(frame, map, { self: UNDEFINED, args: [item, UNKNOWN], at }) : item);
  }
  return thing({ items: results });
}

/** For a function that takes a list, and a callback for its items. */
function overList(frame: Frame, call: Call): Run {
  const [list = UNKNOWN, callback = UNKNOWN] = call.args;
  return callBack(frame, lengthOf(list) > 0 ? callback : UNKNOWN, call);
}

function withReplacer(frame: Frame, call: Call): Run {
  const [, callback = UNKNOWN] = call.args;
  return callBack(frame, callback.kind === 'object' && callback.invoke ? callback : UNKNOWN, call);
}

function givesData(frame: Frame, call: Call): Run {
  return callBack(frame, UNKNOWN, call);
}

/** One that starts empty is most often a registry, which is filled after the start. */
function collection(frame: Frame, call: Call): Run {
  return (lengthOf(call.args[0] ?? UNDEFINED) > 0 ? givesData : notFollowed)(frame, call);
}

function typedArray(frame: Frame, call: Call): Run {
  const [given = UNDEFINED] = call.args;
  const length = given.kind === 'primitive' ? Number(given.value) : lengthOf(given);
  return (length > 0 ? givesData : notFollowed)(frame, call);
}

const TYPED_ARRAYS = 'Int8 Uint8 Uint8Clamped Int16 Uint16 Int32 Uint32 Float32 Float64 BigInt64 BigUint64'.split(' ');

function apply(frame: Frame, call: Call): Run {
  const [callee = UNKNOWN, self = UNDEFINED, list] = call.args;
  const args = list?.kind === 'object' ? list.items : undefined;
  return args ? invoke(frame, callee, { self, args, at: call.at }) : notFollowed(frame, call);
}

function* exit({ instance }: Frame): Run {
  if (instance.world.doubts > 0) return yield just(UNKNOWN);
  instance.world.hasExited = true;
  throw new Thrown();
}

function notFollowed(_: Frame, { args, self }: Call): Run {
  escape(self, ...args);
  return just(UNKNOWN);
}

export function globalScope(): Scope {
  const values = {
    undefined: UNDEFINED,
    Object: holding(OBJECT, notFollowed),
    Array: holding({ from: arrayFrom, of: (_, { args }) => just(thing({ items: [...args] })) }, notFollowed),
    Map: holding({ groupBy: overList }, collection),
    Set: holding({}, collection),
    URLSearchParams: holding({}, collection),
    ...Object.fromEntries(TYPED_ARRAYS.map((kind) => [`${kind}Array`, holding({ from: overList }, typedArray)])),
    JSON: holding({ parse: withReplacer, stringify: withReplacer }),
    String: holding({}, givesData),
    Reflect: holding({ ownKeys: givesData, apply }),
    Promise: holding(PROMISE, newPromise),
    process: holding({ exit, argv: DATA, execArgv: DATA, env: DATA }),
    console: thing({ lookUp: () => just(native(() => just(UNDEFINED))) }),
  };
  return { cells: new Map(Object.entries(values).map(([name, value]) => [name, { value }])) };
}
