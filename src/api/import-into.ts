import { ImportSpecError, quote, quoteAll, suggest } from '../base/errors.js';
import { importerOf } from './parent.js';
import { use } from './use.js';

interface Defined {
  get(): unknown;
  /** The object's own property before the first import of this name. */
  replaced: PropertyDescriptor | undefined;
}

const records = new WeakMap<object, Map<string, Defined>>();

function requireObject(object: unknown): void {
  if (Object(object) !== object) throw new ImportSpecError('ARGUMENT', 'The first argument must be an object.');
}

/** What `importInto` defined under a name, unless someone has put something else there since. */
function stillDefined(object: object, name: string): Defined | undefined {
  const defined = records.get(object)?.get(name);
  return defined?.get === Object.getOwnPropertyDescriptor(object, name)?.get ? defined : undefined;
}

/** Defines the names that a specifier selects on an object, live and read-only. Either all are defined or none. */
export async function importInto(
  object: object,
  specifier: string,
  parentURL: string | URL,
  { replace = false }: { replace?: boolean } = {},
): Promise<string[]> {
  requireObject(object);
  const place = { specifier, importer: importerOf(specifier, parentURL) };
  const namespace = await use(specifier, parentURL);
  const names = Reflect.ownKeys(namespace).filter((key) => typeof key === 'string');

  const taken = names.filter((name) => Object.hasOwn(object, name) || (name in object && !(name in Object.prototype)));
  if (taken.length > 0 && !replace) {
    const problem = `The object already has ${quoteAll(taken)}. Rename or exclude, or pass { replace: true }.`;
    throw new ImportSpecError('COLLISION', problem, place);
  }
  const fixed = names.filter(
    (name) => !(Object.getOwnPropertyDescriptor(object, name)?.configurable ?? Object.isExtensible(object)),
  );
  if (fixed.length > 0) {
    throw new ImportSpecError('COLLISION', `The object is frozen or sealed against ${quoteAll(fixed)}.`, place);
  }

  const record = records.get(object) ?? new Map<string, Defined>();
  records.set(object, record);
  for (const name of names) {
    const earlier = stillDefined(object, name);
    const replaced = earlier ? earlier.replaced : Object.getOwnPropertyDescriptor(object, name);
    const get = (): unknown => namespace[name];
    Object.defineProperty(object, name, { configurable: true, enumerable: true, get, set: undefined });
    record.set(name, { get, replaced });
  }
  return names;
}

/** Removes what `importInto` defined (all of it, without `names`), and restores what it replaced. */
export function unimport(object: object, names?: Iterable<string>): string[] {
  requireObject(object);
  const ours = [...(records.get(object)?.keys() ?? [])].filter((name) => stillDefined(object, name));
  const wanted = names === undefined ? ours : [...new Set(typeof names === 'string' ? [names] : names)];
  const others = wanted.filter((name) => !stillDefined(object, name));
  if (others.length > 0) {
    const sentences = others.map((name) => `${quote(name)} was not defined by importInto.${suggest(name, ours)}`);
    throw new ImportSpecError('NOT_EXPORTED', sentences.join(' '));
  }
  for (const name of wanted) {
    const replaced = stillDefined(object, name)?.replaced;
    if (replaced) Object.defineProperty(object, name, replaced);
    else delete (object as Record<string, unknown>)[name];
    records.get(object)?.delete(name);
  }
  return wanted;
}
