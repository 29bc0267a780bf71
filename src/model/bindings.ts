// What a plan says about one module, in a form that generated source can carry to the runtime as JSON.
import type { Place } from '../base/errors.js';
import type { Attributes } from '../base/urls.js';

export type Scalar = string | number | boolean | null;
export type Json = Scalar | Json[] | { [key: string]: Json };

/** A list or an object is kept as its text, so that each receiver gets a copy, and no key can set a prototype. */
export type Arguments = Array<[key: string, value: Scalar] | [key: string, text: string, 'json']>;

export function argumentValues(args: Arguments): Record<string, Json> {
  return Object.fromEntries(
    args.map(([key, value, json]) => [key, json ? (JSON.parse(String(value)) as Json) : value]),
  );
}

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
  /** True if only the lexer vouches for the name, so it may be undefined, as it is in Node's own namespace. */
  lexed?: boolean;
  args?: Arguments;
  /** True if the generator is the menu's `fallback`. */
  fallback?: boolean;
  /** True if the target exports a generated name too, so that such an export is no sign of a mock. */
  shadows?: boolean;
  /** True if the target assigns to the export again, so a lazy import of it has to be read at each use. */
  reassigned?: boolean;
  /** True if the importer passes a lazy function on, so that its stand-in has to stay the same value for good. */
  passedOn?: boolean;
}

/** The export that `object` or `new` names. */
export interface Holder {
  name: string;
  construct: boolean;
  args: Arguments;
  /** True for a function declaration in a cycle, whose having a value does not show that its module has run. */
  hoisted: boolean;
}

/** One module of a plan, and the bindings that come from it. */
export interface BoundModule extends Place {
  /** The specifier by which generated source imports it. */
  from: string;
  attributes: Attributes;
  /** The module's own URL. */
  target: string;
  format: 'module' | 'commonjs' | 'json' | 'builtin';
  specifier: string;
  importer: string;
  /**
   * Which include of the spec this is, such as `/0/2`; empty for the spec's own target. `importer`, `specifier` and
   * this are the key under which `onImport`, generators and constructors run once.
   */
  path: string;
  bindings: Binding[];
  /** Excluded names whose existence only the running target can show. */
  expected?: string[];
  guarded?: string[];
  hook?: { names: string[]; args: Arguments };
  holder?: Holder;
  /** True if the module is loaded with `require`: the importer did, or it is CommonJS, whose namespace would run every getter. */
  required?: boolean;
  /** True for CommonJS that was written as an ES module. */
  compiled?: boolean;
  /** Lazy modules with the same value run together, at the first use of any of their names. */
  lazy?: string;
  /** True if the module is lazy but imported at once, because it could not be loaded at first use. */
  preloaded?: boolean;
  /** True if that is because `import defer` leads to top-level await, which is no cause for a warning. */
  awaits?: boolean;
  /** CommonJS whose names are checked as they are read, since nothing tells whether it is half way through a cycle. */
  checkedLate?: boolean;
}

export function usesMenu(bound: BoundModule): boolean {
  return Boolean(bound.guarded ?? bound.hook) || bound.bindings.some(({ kind }) => kind === 'generated');
}

/** Whether anything has to wait until its target has initialised. */
export function waitsForTarget(bound: BoundModule): boolean {
  return bound.holder !== undefined || usesMenu(bound);
}

/** What `require` of a spec without a list gives beside the defaults. Code compiled from ESM has lost its braces. */
export interface UnlistedNames {
  names: string[];
  /** The specifier that selects one of them is these two, with the name between. */
  around: [before: string, after: string];
  /** The target is CommonJS without a menu, so its own keys count too. They are all there is if the lexer saw none. */
  ownKeys: boolean;
  /** A `fallback` may give any other name. */
  isOpen?: boolean;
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
