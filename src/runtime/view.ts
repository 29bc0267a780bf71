import { ImportSpecError, quote, type Place } from '../errors.js';
import { lazyPrimitiveProblem, waitsForTarget, type Binding, type Part } from '../part.js';
import { cycleError } from './diagnosis.js';
import { Link, type Setter } from './link.js';
import { hasRun, loadNow, type Namespace } from './load.js';
import { hasExport, readProperty, requireExports } from './properties.js';
import { standIn } from './stand-in.js';

type Readers = Map<string, () => unknown>;

let warned = false;

/** Runs a part's target, and says how each of its names is read from then on. */
function run(part: Part, namespace: Namespace, readers: Readers): void {
  const isComputed = ({ kind }: Binding): boolean => kind !== 'export' && kind !== 'property';
  if (part.format === 'commonjs' && hasRun(part)) requireExports(part, namespace);
  for (const { as, name, kind } of part.bindings) {
    if (name === null) readers.set(as, () => namespace);
    else if (kind === 'export') readers.set(as, () => namespace[name]);
    else if (kind === 'property') readers.set(as, () => liveProperty(part, namespace, name, as));
  }
  if (!waitsForTarget(part)) return;
  const bindings = part.bindings.filter(isComputed);
  const setters = bindings.map(
    ({ as }): Setter =>
      (value) =>
        readers.set(as, () => value),
  );
  new Link({ ...part, bindings }, setters).attach(namespace);
}

/** In a `require` cycle, the module may not have set the property yet, or may replace `module.exports`. */
function liveProperty(part: Part, namespace: Namespace, name: string, as: string): unknown {
  if (hasExport(part, namespace, name)) return readProperty(part, namespace, name);
  if (!hasRun(part)) throw cycleError(part, as);
  if (part.required) namespace['default'] = loadNow(part, as)['default'];
  requireExports(part, namespace);
  return readProperty(part, namespace, name);
}

function define(parts: readonly Part[], preloaded: ReadonlyArray<Namespace | undefined>): Namespace {
  const view = Object.create(null) as Namespace;
  const readers: Readers = new Map();
  const done = new Set<Part>();
  const runGroup = (group: string | undefined, name: string): void => {
    parts.forEach((part, index) => {
      if (part.lazy !== group || done.has(part)) return;
      run(part, preloaded[index] ?? loadNow(part, name), readers);
      done.add(part);
    });
  };
  const names = parts.flatMap((part) => part.bindings.map(({ as }) => ({ as, part })));
  for (const { as, part } of names.toSorted((a, b) => (a.as < b.as ? -1 : 1))) {
    const get = (): unknown => {
      if (done.size < parts.length) runGroup(part.lazy, as);
      return readers.get(as)?.();
    };
    Object.defineProperty(view, as, { enumerable: true, get });
  }
  runGroup(undefined, 'default');
  return Object.defineProperty(view, Symbol.toStringTag, { value: 'Module' });
}

/** An object like a namespace, with a getter for each name. A lazy part runs when one of its names is first read. */
export function open(parts: readonly Part[], preloaded: ReadonlyArray<Namespace | undefined>): Namespace {
  const eager = parts.find((part) => part.preloaded);
  if (eager && !warned) {
    warned = true;
    process.emitWarning(
      `Node ${process.versions.node} cannot run hooks at first use, so lazy targets that need them are imported at ` +
        `once (the first: ${quote(eager.specifier)}). Node 22.22.3, 24.11.1 and later keep them lazy.`,
      { code: 'IMPORTSPEC_LAZY_EAGER' },
    );
  }
  return Object.preventExtensions(define(parts, preloaded));
}

/** What `require` gives. Code that was compiled from ESM takes `default` for the default only beside `__esModule`. */
export function openForRequire(parts: readonly Part[]): Namespace {
  const required = parts.map((part) => ({ ...part, required: part.format === 'commonjs' && !/[?#]/.test(part.url) }));
  const view = define(required, []);
  if (!('__esModule' in view)) Object.defineProperty(view, '__esModule', { value: true });
  return Object.preventExtensions(view);
}

/** Gives each named import a stand-in. The first use of one loads the view, and makes them all real. */
export function standInLazily(view: Namespace, place: Place, bindings: ReadonlyArray<[string, Setter]>): void {
  let values: unknown[] | undefined;
  const load = (first: string): unknown[] => {
    // The name in use is read first, so that an error names it.
    void view[first];
    const loaded = bindings.map(([name]) => {
      const value = view[name];
      if (Object(value) !== value) throw new ImportSpecError('LAZY', lazyPrimitiveProblem(name), place);
      return value;
    });
    bindings.forEach(([, set], index) => set(loaded[index]));
    return loaded;
  };
  bindings.forEach(([name, set], index) => set(standIn(() => (values ??= load(name))[index])));
}
