// The methods of arrays, functions and promises that run a program's own code.
import { callOfCollection } from './callbacks.js';
import { escape } from './doubt.js';
import { promiseOf } from './natives.js';
import { invoke, touchFunction } from './operations.js';
import { just, thing, Thrown, UNDEFINED, UNKNOWN, type Call, type Frame, type Run, type Value } from './values.js';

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
  if (name === undefined || (self.kind === 'object' && self.cells.has(name))) return undefined;
  if (self.kind !== 'object' || self.isList) return callOfCollection(frame, name, call);
  if (self.promise && (name === 'then' || name === 'catch')) {
    return just(promiseOf(frame, then(frame, self, name, call)));
  }
  return self.invoke && !self.prototype ? callOfFunction(frame, name, call) : undefined;
}
