// What the source of a left-out file shows of its package's claim to have no side effects.
import assert from 'node:assert/strict';
import { runSync, wait } from '../../src/base/task.js';
import { EffectFinder } from '../../src/barrels/untrue.js';
import { test } from '../support/harness.js';
import { memoryHost } from '../support/memory.js';

const CORE = `export class Shape {}
export const bus = new (class extends EventTarget {})();
export const table = new Map(), list = [], config = {}, notes = new WeakMap();
export let mode = 1;
export function setMode(value) { mode = value; }
export const define = (name, options) => { if (options?.shared) table.set(name, 1); return name; };
export function variadic() { return define(arguments[0], arguments[1]); }
export class Registered { constructor(name) { list.push(name); } }
export const register = (target) => { table.set(target.name, target); };
export const twice = (fn) => (value) => fn(fn(value));`;

/** What `other.js` changes, when only core.js is needed. */
function changedBy(code) {
  const host = memoryHost({
    'package.json': { type: 'module', sideEffects: false },
    'index.js': "export * from './core.js'; export * from './other.js';",
    'core.js': CORE,
    'other.js': `import * as core from './core.js';
import { Shape, table, list, config, notes, setMode, define, variadic, Registered, register, twice } from './core.js';
${code}`,
  });
  const reader = { ...host, resolveOnDisk: (specifier, parent) => runSync(wait(host.resolve(specifier, parent, {}))) };
  return new EffectFinder(reader)
    .behindBarrel('file:///app/index.js', ['file:///app/core.js'])
    .map(({ changes }) => changes ?? 'global');
}

const SHAPES = {
  'file:///app/core.js': [
    'Shape.prototype.area = () => 1;',
    'Object.assign(Shape.prototype, { area() {} });',
    "Object.defineProperty(config, 'a', { value: 1 });",
    "export const a = define('a', { shared: true });",
    "export const a = variadic('a', { shared: true });",
    "const options = {}; options.shared = true; export const a = define('a', options);",
    "export const a = define('a', { ...config });",
    "export const a = new Registered('a');",
    "class A extends Registered {} export const a = new A('a');",
    'setMode(2);',
    'core.list.push(1);',
    "['a', 'b'].forEach((name) => table.set(name, 1));",
    'const { prototype } = Shape; prototype.area = 1;',
    'export class A { static { register(A); } }',
    '(function () { config.ready = true; })();',
    'notes.set(Shape, 1);',
    'list.push.apply(list, [1]);',
    "core.bus.addEventListener('a', () => {});",
    'new Promise(() => list.push(1));',
    'Promise.resolve().then(() => list.push(1));',
    'queueMicrotask(() => setMode(2));',
  ],
  global: [
    'globalThis.a = 1;',
    "for (const name of ['a']) globalThis[name] = 1;",
    'Array.prototype.last = function () {};',
    "process.on('exit', () => {});",
  ],
  nothing: [
    'export const a = twice((n) => n + 1);',
    "export const a = define('a');",
    "export const a = variadic('a', { other: true });",
    'export function later() { table.clear(); }',
    'export class A extends Shape {} A.prototype.area = () => 1;',
    'export const own = new Map(); own.set(Shape, 1);',
    'export const a = {}; notes.set(a, 1);',
    'export const own = new WeakMap(); own.set(Shape, 1);',
    "export const own = new EventTarget(); own.addEventListener('a', () => list.push(1));",
    'export const a = Object.assign({}, config);',
    'unknownFunction(table);',
    "const probe = (name, key) => { globalThis[name][key] = undefined; }; probe('Map', Symbol.toStringTag);",
  ],
};

for (const [changed, sources] of Object.entries(SHAPES)) {
  test(`top levels that change ${changed} are told from the others`, () => {
    for (const source of sources) assert.deepEqual(changedBy(source), changed === 'nothing' ? [] : [changed], source);
  });
}
