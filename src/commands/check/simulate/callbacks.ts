// The built-ins that call back at once. A list whose length is not known is taken to have an item.
import { escape } from './doubt.js';
import { invoke } from './operations.js';
import { DATA, just, primitive, thing, Thrown, UNDEFINED, UNKNOWN } from './values.js';
import type { Call, Frame, Run, Value } from './values.js';

const VISITS = /^(?:forEach|map|filter|flatMap|find(?:Last)?(?:Index)?|some|every)$/;
const COMPARES = /^(?:sort|toSorted)$/;
const REDUCES = /^reduce(?:Right)?$/;
/** These give an item, which may be anything. */
const GIVES_ANYTHING = /^(?:at|get|pop|shift|find|findLast|reduce|reduceRight)$/;
const GIVES_ITERATOR = /^(?:keys|values|entries|matchAll)$/;
/** On any value, these are taken for the methods of a text, an array or node:fs. */
const GIVES_DATA = /^(?:split|fill|toArray|(?:readdir|readFile|glob)Sync)$/;

/** Runs a callback once, for a built-in whose result is not followed. Only a cycle's fault is sure enough to stop the play. */
export function* callBack(frame: Frame, callback: Value, call: Call, first: Value = UNKNOWN): Run {
  try {
    const args = [first, UNKNOWN, UNKNOWN, UNKNOWN];
    if (callback.kind === 'object') yield invoke(frame, callback, { self: UNKNOWN, args, at: call.at });
  } catch (thrown) {
    if (!(thrown instanceof Thrown) || thrown.fault) throw thrown;
    frame.instance.world.hasExited = false;
  }
  escape(call.self, ...call.args);
  return DATA;
}

function* eachItem(frame: Frame, items: readonly Value[], { args: [callback = UNKNOWN], self, at }: Call): Run {
  const results: Value[] = [];
  for (const [index, item] of items.entries()) {
    results.push(yield invoke(frame, callback, { self: UNDEFINED, args: [item, primitive(index), self], at }));
  }
  return thing({ items: results });
}

/** An iterator's `map` waits for a method that draws items. `first` is the callback that the first item then meets. */
function iterator(first?: Value): Value {
  const waits = (_: Frame, { args }: Call): Run => (escape(...args), just(iterator(first ?? args[0])));
  const draws = function* (frame: Frame, call: Call): Run {
    yield callBack(frame, first ?? call.args[0] ?? UNKNOWN, call);
    return UNKNOWN;
  };
  const made = thing({ isOpen: true });
  const define = (names: readonly string[], method: typeof waits): void => {
    for (const name of names) made.cells.set(name, { value: thing({ invoke: method, isOpen: true }) });
  };
  define(['map', 'filter', 'flatMap'], waits);
  define(['toArray', 'forEach', 'reduce', 'some', 'every', 'find'], draws);
  return made;
}

/** The callback that a method is sure to call, given a list of that length. */
function callbackOf(name: string, args: readonly Value[], length: number): Value | undefined {
  if (VISITS.test(name)) return length > 0 ? args[0] : undefined;
  if (COMPARES.test(name)) return length > 1 ? args[0] : undefined;
  if (REDUCES.test(name)) return length + args.length > 2 ? args[0] : undefined;
  return name === 'replace' || name === 'replaceAll' ? args[1] : undefined;
}

function* callOfData(frame: Frame, name: string, call: Call, items: readonly Value[] | undefined): Run {
  const callback = callbackOf(name, call.args, items?.length ?? Infinity);
  const first = VISITS.test(name) ? items?.at(name.includes('Last') ? -1 : 0) : undefined;
  if (callback) yield callBack(frame, callback, call, first);
  else if (items?.length === 0 && VISITS.test(name)) {
    return /^(?:filter|flatMap)$/.test(name) ? thing({ items: [] }) : UNKNOWN;
  } else escape(call.self, ...call.args);
  if (GIVES_ITERATOR.test(name)) return items?.length === 0 ? UNKNOWN : iterator();
  return GIVES_ANYTHING.test(name) ? UNKNOWN : DATA;
}

/** Undefined for the method of a value that is not known to be a built-in's. */
export function callOfCollection(frame: Frame, name: string, call: Call): Run | undefined {
  const { self } = call;
  const items = self.kind === 'object' ? self.items : undefined;
  if (items && (name === 'forEach' || name === 'map')) return eachItem(frame, items, call);
  if (items && name === 'push') return just(primitive(items.push(...call.args)));
  const isText = self.kind === 'primitive' && typeof self.value === 'string';
  const isData =
    self.kind === 'object'
      ? self.isList
      : self === DATA || isText || (self.kind === 'unknown' && GIVES_DATA.test(name));
  return isData ? callOfData(frame, name, call, items) : undefined;
}
