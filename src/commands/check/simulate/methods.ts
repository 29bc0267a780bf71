// The methods of arrays, functions and promises that run a program's own code.
import { escape } from './doubt.js';
import { promiseOf } from './natives.js';
import { invoke, touchFunction } from './operations.js';
import { just, primitive, thing, Thrown, UNDEFINED, UNKNOWN } from './values.js';
import type { Call, Frame, Run, Value } from './values.js';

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

/** For a method that is sure to call back for the first item, and whose result is not followed. */
function* firstItem(frame: Frame, given: Value[], { args: [callback = UNKNOWN, ...more], self, at }: Call): Run {
  yield invoke(frame, callback, { self: UNKNOWN, args: [...given, UNKNOWN, UNKNOWN, UNKNOWN], at });
  escape(self, callback, ...more);
  return UNKNOWN;
}

function callOfArray(frame: Frame, items: Value[], name: string, call: Call): Run | undefined {
  const [first] = items;
  if (name === 'forEach' || name === 'map') return eachItem(frame, items, call);
  if (name === 'push') return just(primitive(items.push(...call.args)));
  if (first && /^(?:filter|flatMap|find|findIndex|some|every)$/.test(name)) return firstItem(frame, [first], call);
  return name === 'reduce' && items.length + call.args.length > 2 ? firstItem(frame, [], call) : undefined;
}

function callOfFunction(frame: Frame, name: string, { self: callee, args, at }: Call): Run | undefined {
  const [self = UNDEFINED, ...rest] = args;
  const listed = rest[0]?.kind === 'object' ? rest[0].items : undefined;
  if (name === 'call') return invoke(frame, callee, { self, args: rest, at });
  if (name === 'apply' && listed) return invoke(frame, callee, { self, args: listed, at });
  if (name !== 'bind') return undefined;
  const bound = thing({ isOpen: true });
  // As a property, it escapes with the bound function.
  bound.cells.set('#target', { value: callee });
  bound.invoke = (caller, call) =>
    invoke(caller, callee, { ...call, self: call.made ?? self, args: [...rest, ...call.args] });
  return just(bound);
}

/** Node's `util.inherits`, which is how CommonJS often extends a class. */
function* inherits(frame: Frame, { args, at }: Call): Run {
  yield touchFunction(frame, args[1] ?? UNKNOWN, at);
  escape(...args);
  return UNKNOWN;
}

/** Undefined for the call of any other method. */
export function callBuiltIn(frame: Frame, name: string | undefined, call: Call): Run | undefined {
  const { self } = call;
  if (self.kind === 'unknown' && name === 'inherits' && call.args.length === 2) return inherits(frame, call);
  if (self.kind !== 'object' || name === undefined || self.cells.has(name)) return undefined;
  if (self.promise && (name === 'then' || name === 'catch'))
    return just(promiseOf(frame, then(frame, self, name, call)));
  if (self.items) return callOfArray(frame, self.items, name, call);
  return self.invoke && !self.prototype ? callOfFunction(frame, name, call) : undefined;
}
