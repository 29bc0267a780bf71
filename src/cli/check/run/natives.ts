// The built-in functions that start-up code depends on: those that copy exports, call back at once, or refuse undefined.
import type { Node } from '../../../exports/ast.js';
import { escape, makeVolatile } from './doubt.js';
import { getProperty, invoke, lacking, setProperty, touch } from './operations.js';
import {
  just,
  primitive,
  thing,
  Thrown,
  UNDEFINED,
  UNKNOWN,
  type Call,
  type Frame,
  type Run,
  type Scope,
  type Thing,
  type Value,
} from './values.js';

type Native = (frame: Frame, call: Call) => Run;

const native = (run: Native): Thing => thing({ invoke: run, isOpen: true });

/** It is shared by the whole program, and stays what it is wherever it goes. */
function holding(members: Record<string, Native>): Thing {
  const lookUp: Thing['lookUp'] = (_, name) =>
    just(Object.hasOwn(members, name) ? native(members[name] as Native) : UNKNOWN);
  return thing({ lookUp, isOpen: true });
}

export function keysOf(value: Value): string[] | undefined {
  const isKnown = value.kind === 'object' && !value.isOpen && !value.lookUp && !value.items && !value.real;
  return isKnown ? [...value.cells.keys()].filter((key) => key !== '__esModule' && key !== 'prototype') : undefined;
}

export function* copyProperties(frame: Frame, to: Value, from: Value, at: Node): Run {
  const keys = from.kind === 'primitive' ? [] : keysOf(from);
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

/** For a function that throws if it is given undefined, and changes nothing. */
function* needsObject(frame: Frame, { args: [first = UNKNOWN], at }: Call): Run {
  yield touch(frame, first, at);
  return UNKNOWN;
}

const OBJECT: Record<string, Native> = {
  defineProperty,
  values: needsObject,
  entries: needsObject,
  freeze: (_, { args: [first = UNKNOWN] }) => just(first),
  *keys(frame, { args: [first = UNKNOWN], at }) {
    const keys = keysOf(yield touch(frame, first, at));
    return keys ? thing({ items: keys.map(primitive) }) : UNKNOWN;
  },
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

const promiseOf = ({ instance }: Frame, run: Run): Thing => thing({ promise: instance.world.scheduler.start(run) });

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

function* exit({ instance }: Frame): Run {
  if (instance.world.doubts > 0) return yield just(UNKNOWN);
  instance.world.hasExited = true;
  throw new Thrown();
}

export function globalScope(): Scope {
  const values = {
    undefined: UNDEFINED,
    Object: holding(OBJECT),
    Promise: holding(PROMISE),
    process: holding({ exit }),
    console: thing({ lookUp: () => just(native(() => just(UNDEFINED))) }),
  };
  for (const value of [values.Object, values.Promise]) value.invoke = (_, { args }) => just((escape(...args), UNKNOWN));
  return { cells: new Map(Object.entries(values).map(([name, value]) => [name, { value }])) };
}

function* then(frame: Frame, promise: Value, name: string, { args, at }: Call): Run {
  const [onValue, onError] = name === 'then' ? args : [undefined, ...args];
  let value: Value;
  try {
    value = yield frame.instance.world.scheduler.waitFor(promise);
  } catch (thrown) {
    if (!onError || !(thrown instanceof Thrown)) throw thrown;
    // What the handler does about it is the program's choice.
    escape(onError);
    return UNKNOWN;
  }
  const result = onValue ? yield invoke(frame, onValue, { self: UNDEFINED, args: [value], at }) : value;
  return result.kind === 'object' && result.promise ? yield result.promise : result;
}

function* eachItem(frame: Frame, items: readonly Value[], { args: [callback = UNKNOWN], self, at }: Call): Run {
  const results: Value[] = [];
  for (const [index, item] of items.entries()) {
    results.push(yield invoke(frame, callback, { self: UNDEFINED, args: [item, primitive(index), self], at }));
  }
  return thing({ items: results });
}

/** The call of a method that arrays, functions or promises have. Undefined for any other. */
export function callBuiltIn(frame: Frame, name: string | undefined, call: Call): Run | undefined {
  const { self, args, at } = call;
  if (self.kind !== 'object' || name === undefined || self.cells.has(name)) return undefined;
  if (self.items && (name === 'forEach' || name === 'map')) return eachItem(frame, self.items, call);
  if (self.items && name === 'push') return just(primitive(self.items.push(...args)));
  if (self.promise && (name === 'then' || name === 'catch'))
    return just(promiseOf(frame, then(frame, self, name, call)));
  if (self.invoke && name === 'call')
    return invoke(frame, self, { self: args[0] ?? UNDEFINED, args: args.slice(1), at });
  return undefined;
}
