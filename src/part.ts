// What a plan says about one module, in a form that generated source can carry to the runtime as JSON.

export type Scalar = string | number | boolean | null;
export type Arguments = Array<[key: string, value: Scalar]>;

export interface Binding {
  /** The final name. */
  as: string;
  /** The name in the target; null is the target's whole namespace. */
  name: string | null;
  /**
   * - `export`: a real re-export
   * - `property`: read from `module.exports` or from JSON
   * - `generated`: returned by a generator
   * - `method`: a method of the holder
   * - `instance`: what `new` made
   */
  kind: 'export' | 'property' | 'generated' | 'method' | 'instance';
  /** The importer wrote this name, and did not get it by a tag, a pattern or the defaults. */
  listed: boolean;
  /** Only the lexer vouches for it, so it may be undefined, as it is in Node's own namespace. */
  lexed?: boolean;
  args?: Arguments;
}

/** The export that `object` or `new` names. */
export interface Holder {
  name: string;
  construct: boolean;
  args: Arguments;
  /** A function declaration in a cycle: that it has a value does not show that its module has run. */
  hoisted: boolean;
}

export interface Part {
  /** What to import. */
  url: string;
  attributes: Record<string, string>;
  /** The module's own URL. */
  target: string;
  format: 'module' | 'commonjs' | 'json' | 'builtin';
  specifier: string;
  importer: string;
  /** Which include of the spec this is; with the two above, it names what must happen only once. */
  path: string;
  bindings: Binding[];
  /** Excluded names whose existence only the running target can show. */
  expected?: string[];
  guarded?: string[];
  hook?: { names: string[]; args: Arguments };
  holder?: Holder;
  /** Load it with `require`: Node's namespace for CommonJS runs every getter that the lexer sees. */
  required?: boolean;
  /** CommonJS that was written as ESM. */
  compiled?: boolean;
  /** Lazy parts with the same value run together, at the first use of any of their names. */
  lazy?: string;
  /** Lazy, but imported at once, because it could not be loaded at first use. */
  preloaded?: boolean;
}

export function usesMenu(part: Part): boolean {
  return Boolean(part.guarded ?? part.hook) || part.bindings.some(({ kind }) => kind === 'generated');
}

/** Whether anything in the part has to wait until its target has initialised. */
export function waitsForTarget(part: Part): boolean {
  return part.holder !== undefined || usesMenu(part);
}

// The plan finds these two faults where the source shows them, and the runtime finds the rest.

export function lazyPrimitiveProblem(name: string): string {
  return (
    `${JSON.stringify(name)} is a primitive, and a lazy named import can only stand in for a function, a class or ` +
    'an object. Use a namespace import (import * as m), or drop "lazy".'
  );
}

export function lazyAwaitProblem(url: string): string {
  return `${url} has top-level await, so it cannot run at first use. Drop "lazy", or use await import().`;
}
