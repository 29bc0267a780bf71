/** The object and its prototypes, short of the two that every object or function has. */
function* lineage(value: unknown): Generator<object> {
  for (let at = Object(value) as object | null; at; at = Object.getPrototypeOf(at) as object | null) {
    if (at === Object.prototype || at === Function.prototype) return;
    yield at;
  }
}

/** Whether a property is the value's own or its class's. Only a proxy, which may answer for any name, is read. */
export function hasMember(value: unknown, name: string): boolean {
  for (const object of lineage(value)) if (Object.hasOwn(object, name)) return true;
  return !(name in Function.prototype) && (name in Object(value) || Object(value)[name] !== undefined);
}

/** Runs a class or a factory. Undefined for what is neither. */
export function instantiate(maker: unknown, args: readonly unknown[]): unknown {
  if (typeof maker !== 'function') return undefined;
  try {
    // This tests for a constructor without running it.
    Reflect.construct(Object, [], maker);
  } catch {
    // That is the TypeError for a function which is no constructor.
    return Reflect.apply(maker, undefined, args);
  }
  return Reflect.construct(maker, args);
}

/** The methods that tags and patterns range over, `_names` included. No getter runs. */
export function methodNames(value: unknown): string[] {
  const isMethod = new Map<string, boolean>();
  for (const object of lineage(value)) {
    for (const name of Object.getOwnPropertyNames(object)) {
      if (isMethod.has(name)) continue;
      isMethod.set(name, typeof Object.getOwnPropertyDescriptor(object, name)?.value === 'function');
    }
  }
  return [...isMethod.keys()].filter((name) => isMethod.get(name) && name !== 'constructor' && name !== 'then');
}
