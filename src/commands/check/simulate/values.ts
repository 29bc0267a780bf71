// `check` plays a program's start through without running it. These are the values of that play: what the source
// shows for certain, and UNKNOWN for all else. Nothing that rests on an unknown value is ever reported.
import type { Node } from '../../../syntax/index.js';
import type { Import } from '../../source-file.js';
import type { Edge, Vertex } from '../graph.js';
import type { Instance } from './instance.js';

/** A binding that was read before its file had set it. */
export interface Early {
  name: string;
  home: Vertex;
  /** The file that was running. */
  running: Instance;
  /** The import that led to it. */
  through?: { vertex: Vertex; use: Import } | undefined;
}

export interface Primitive {
  kind: 'primitive';
  value: unknown;
  /** It is undefined only because of a cycle. */
  early?: Early;
}

/** A variable or a property. */
export interface Cell {
  /** Undefined in the temporal dead zone. */
  value?: Value | undefined;
  /** Computes the value at each read. */
  get?: ((frame: Frame, at: Node, self: Value) => Run) | undefined;
  /** Code that is not followed may assign to it. */
  isVolatile?: boolean;
  /** For a top-level variable: its file, and its declaration. */
  home?: Instance;
  node?: Node;
  /** It is undefined, and not an error, until its declaration has run. */
  isBlankAtFirst?: boolean;
}

export interface Thing {
  kind: 'object';
  cells: Map<string, Cell>;
  prototype?: Value | undefined;
  /** It may have properties beside those. */
  isOpen?: boolean;
  hasEscaped?: boolean;
  /** For an array. */
  items?: Value[] | undefined;
  /** It is an array, whether or not its items are still known. */
  isList?: boolean;
  /** For a function or a class: what a call or `new` does. */
  invoke?: (frame: Frame, call: Call) => Run;
  /** For one that the program has written. */
  code?: { node: Node; scope: Scope; instance: Instance };
  /** For a namespace: what any name gives. */
  lookUp?: (frame: Frame, name: string, at: Node) => Run;
  /** Some of the names of a namespace. */
  names?: readonly string[];
  /** For the exports of CommonJS that were handed out while their file was running. */
  unfinished?: (Omit<Early, 'name'> & { owner: Instance }) | undefined;
  /** For a stand-in: gives the real value, or throws. */
  real?: (frame: Frame, at: Node) => Run;
  promise?: Pending;
}

export interface Call {
  self: Value;
  args: readonly Value[];
  at: Node;
  /** For `new`: the object that is being made. */
  made?: Thing | undefined;
}

/** How a statement ends, other than normally. After `unsure`, what follows may or may not run. */
export interface Jump {
  kind: 'return' | 'break' | 'continue' | 'unsure';
  value?: Value;
  label?: string | undefined;
}

export type Value = { kind: 'unknown' } | Primitive | Thing | Jump;

export interface Pending {
  outcome?: { value: Value } | { thrown: Thrown };
  waiters: Array<() => void>;
  isHandled?: boolean;
  /** For that of an `import()`. */
  edge?: Edge;
}

/** A step of the play. It yields the steps that it needs the results of, so that depth costs no stack. */
export type Run = Generator<Run | Pending, Value, Value>;

export interface Scope {
  cells: Map<string, Cell>;
  parent?: Scope | undefined;
}

export interface Frame {
  /** The file whose code this is. */
  instance: Instance;
  scope: Scope;
  self: Value;
  depth: number;
  /** The top-level call that has led here. */
  origin?: { instance: Instance; at: Node } | undefined;
  /** In a class: its parent, where `super.name` looks, and what `super()` does. */
  inClass?: { parent: Value; inherited: Value; construct?: (frame: Frame, call: Call) => Run } | undefined;
  /** True while the expression of a decorator is worked out. */
  isInDecorator?: boolean | undefined;
  /** What has made the condition of the branch that is running what it is. */
  because?: Early | undefined;
}

/** What stops a program because of a cycle. */
export interface Fault extends Early {
  /**
   * `early` is a use too soon. `reentry` runs a module at once that needs one that is running. `order` is a file's use
   * of its own variable before the declaration: no fault of a cycle, but one that an edit must not bring.
   */
  kind: 'early' | 'reentry' | 'deadlock' | 'order';
  /** The top-level code at which the program stops. */
  vertex: Vertex;
  offset: number;
  /** The function that is called there, if the use is in it. */
  callee?: string | undefined;
}

/** An exception in the play. Without a fault, it has nothing to do with a cycle. */
export class Thrown {
  readonly fault: Fault | undefined;

  constructor(fault?: Fault) {
    this.fault = fault;
  }
}

export const UNKNOWN: Value = { kind: 'unknown' };
/** An unknown value that built-ins have made, such as a text or a list of any length. Its methods are the language's own. */
export const DATA: Value = { kind: 'unknown' };
export const primitive = (value: unknown): Primitive => ({ kind: 'primitive', value });
export const UNDEFINED = primitive(undefined);
export const thing = (more: Partial<Thing> = {}): Thing => ({
  kind: 'object',
  cells: new Map(),
  isList: more.items !== undefined,
  ...more,
});

/** A step that has its result already. */
// oxlint-disable-next-line require-yield
export function* just(value: Value): Run {
  return value;
}

export function truthOf(value: Value): boolean | undefined {
  if (value.kind === 'object') return value.real ? undefined : true;
  return value.kind === 'primitive' ? Boolean(value.value) : undefined;
}

export function isNullish(value: Value): boolean | undefined {
  if (value.kind === 'object') return value.real ? undefined : false;
  return value.kind === 'primitive' ? value.value === undefined || value.value === null : undefined;
}

export function findCell(start: Scope, name: string): Cell | undefined {
  for (let scope: Scope | undefined = start; scope; scope = scope.parent) {
    const cell = scope.cells.get(name);
    if (cell) return cell;
  }
  return undefined;
}
