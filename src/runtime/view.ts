// Objects that stand for a namespace, and run their modules when a name is first read.
import { getOrMake } from '../base/collections.js';
import { ImportSpecError, type Place } from '../base/errors.js';
import { lazyPrimitiveProblem, waitsForTarget, type Binding, type BoundModule } from '../model/index.js';
import { cycleError } from './cycle-error.js';
import { Link } from './link.js';
import type { Setter } from './menu-link.js';
import { platform, type Namespace } from './platform.js';
import { hasExport, readProperty, requireExports } from './properties.js';
import { standIn } from './stand-in.js';

/** Runs a module now. `name` is the binding that is wanted, for errors. */
export type Load = (bound: BoundModule, name: string) => Namespace;

type Readers = Map<string, () => unknown>;

/** Runs a module, and says how each of its names is read from then on. */
function run(bound: BoundModule, load: Load, wanted: string, readers: Readers): void {
  const namespace = load(bound, wanted);
  const isComputed = ({ kind }: Binding): boolean => kind !== 'export' && kind !== 'property';
  // In a `require` cycle, the module may not have set the property yet, or may replace `module.exports`.
  const liveProperty = (name: string, as: string): unknown => {
    if (hasExport(bound, namespace, name)) return readProperty(bound, namespace, name);
    if (!platform.hasRun(bound)) throw cycleError(bound, as);
    if (bound.required) namespace['default'] = load(bound, as)['default'];
    requireExports(bound, namespace);
    return readProperty(bound, namespace, name);
  };
  if (bound.format === 'commonjs' && !bound.checkedLate && platform.hasRun(bound)) requireExports(bound, namespace);
  for (const { as, name, kind } of bound.bindings) {
    if (name === null) readers.set(as, () => namespace);
    else if (kind === 'export') readers.set(as, () => namespace[name]);
    else if (kind === 'property') readers.set(as, () => liveProperty(name, as));
  }
  if (!waitsForTarget(bound)) return;
  const bindings = bound.bindings.filter(isComputed);
  const setters = bindings.map(
    ({ as }): Setter =>
      (value) =>
        readers.set(as, () => value),
  );
  new Link({ ...bound, bindings }, setters).attach(namespace);
}

/** An object with a getter for each name. There is one loader for each module. */
export function createView(modules: readonly BoundModule[], loaders: readonly Load[]): Namespace {
  const view = Object.create(null) as Namespace;
  const readers: Readers = new Map();
  const done = new Set<BoundModule>();
  const runGroup = (group: string | undefined, name: string): void => {
    modules.forEach((bound, index) => {
      if (bound.lazy !== group || done.has(bound)) return;
      run(bound, loaders[index] as Load, name, readers);
      done.add(bound);
    });
  };
  const names = modules.flatMap((bound) => bound.bindings.map(({ as }) => ({ as, bound })));
  for (const { as, bound } of names.toSorted((a, b) => (a.as < b.as ? -1 : 1))) {
    const get = (): unknown => {
      if (done.size < modules.length) runGroup(bound.lazy, as);
      return readers.get(as)?.();
    };
    Object.defineProperty(view, as, { enumerable: true, get });
  }
  runGroup(undefined, 'default');
  return Object.defineProperty(view, Symbol.toStringTag, { value: 'Module' });
}

export function open(modules: readonly BoundModule[], loaders: readonly Load[]): Namespace {
  return Object.preventExtensions(createView(modules, loaders));
}

/** A named import, and whether it keeps its stand-in. The imports that have one `key` share theirs. */
export type LazyName = [name: string, set: Setter, keepsStandIn?: boolean, key?: string];

/** With these, a listener that one file has added can be removed by another. */
const sharedStandIns = new Map<string, { read: () => unknown; value: unknown }>();

function sharedStandIn(key: string, read: () => unknown): unknown {
  const shared = getOrMake(sharedStandIns, key, () => ({ read, value: standIn(() => shared.read()) })) as {
    read: () => unknown;
    value: unknown;
  };
  // The newest importer knows of a mock, or of a module that has been loaded afresh.
  shared.read = read;
  return shared.value;
}

/** Gives each named import a stand-in. The first use of one loads the view, and makes real all that cannot change. */
export function standInLazily(view: Namespace, place: Place, bindings: readonly LazyName[]): void {
  let loaded = false;
  const read = (wanted: string): unknown => {
    // The name in use is read first, so that an error names it.
    const value = view[wanted];
    if (!loaded) for (const [name, set, keepsStandIn] of bindings) if (!keepsStandIn) set(view[name]);
    loaded = true;
    if (Object(value) !== value) throw new ImportSpecError('LAZY', lazyPrimitiveProblem(wanted), place);
    return value;
  };
  for (const [name, set, , key] of bindings) {
    set(key === undefined ? standIn(() => read(name)) : sharedStandIn(key, () => read(name)));
  }
}

/** Adds a name that the spec did not select, unless it did. */
export function addUnlisted(view: Namespace, name: string, get: () => unknown, enumerable = false): void {
  if (!(name in view)) Object.defineProperty(view, name, { get, enumerable });
}

export function addOwnKeys(view: Namespace, bound: BoundModule, exports: Namespace): void {
  const keys = new Set(Object.getOwnPropertyNames(exports));
  for (const key in exports) keys.add(key);
  const isAll = bound.bindings.length === 0;
  for (const key of keys) {
    if (key === 'default' || key === '__esModule') continue;
    addUnlisted(view, key, () => exports[key], isAll && Object.prototype.propertyIsEnumerable.call(exports, key));
  }
}

export function seal(view: Namespace): Namespace {
  // Code that was compiled from ESM takes `default` for the default only beside this.
  if (!('__esModule' in view)) Object.defineProperty(view, '__esModule', { value: true });
  return Object.preventExtensions(view);
}
