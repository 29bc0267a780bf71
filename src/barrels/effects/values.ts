// What the check of a claim knows of a value: whose it is, and the code that made it.
import { Scopes, type Node, type Program, type Variable } from '../../syntax/index.js';
import type { Vertex } from '../vertex.js';

/** The owner of globals, of built-in modules and of CommonJS, any of which may be in use at any time. */
export const WORLD = 'the global scope';

export interface Value {
  /** The URL of the file whose run made the value. */
  owner: string;
  /** The function, the class or the literal that made the value, with the variables that it sees. */
  code?: Node | undefined;
  frame?: Frame | undefined;
  members?: Map<string, Value | undefined>;
  /** All the keys of an object literal, as long as nothing has changed it. */
  keys?: Set<string> | undefined;
  /** An instance's class, or a class's base. */
  base?: Value | undefined;
  /** The way from the global scope, as in `Object.assign`. */
  path?: string | undefined;
  /** True for a global that was taken by a computed name, and so may be anything. */
  isVague?: boolean;
  /** An import is followed only when it is called or changed, since following it means parsing another file. */
  imported?: { from: Vertex; name: string | null };
  namespace?: Vertex;
  /** What `require` gives, and a getter of CommonJS exports, are followed as late as an import is. */
  later?: () => Value | undefined;
}

/** An argument that was not given, or a key that a literal lacks. What only runs if it is there does not run. */
export const ABSENT: Value = Object.freeze({ owner: '' });

/** One run of a file's top level or of a function. */
export interface Frame {
  file: FileRun;
  /** The file whose top level is running, and to which all that is made belongs. */
  actor: FileRun;
  outer: Frame | undefined;
  /** The function, or the program. */
  code: Node;
  variables: Map<Variable, Value | undefined>;
  self: Value | undefined;
  /** What `arguments` holds. */
  args?: Value | undefined;
  /** The class whose constructor is running. */
  home?: Value | undefined;
  result?: Value | undefined;
  depth: number;
}

export interface FileRun {
  vertex: Vertex;
  program: Program;
  hasTypes: boolean;
  scopes: Scopes;
  top: Frame;
  /** CommonJS has this variable. */
  module?: Value;
  /** The owners of all that its top level changes. */
  changes: Set<string>;
  /** The imports that its top level reads. */
  reads: Set<Value>;
  /** The URLs of the other files whose code it has reached. */
  consulted: Set<string>;
  /** How many more nodes it may evaluate. */
  steps: number;
}

/** The frame that holds a variable: that of the innermost running function in which it is declared. */
export function frameOf(start: Frame, { within }: Variable): Frame {
  let frame = start;
  while (frame.outer && frame.code !== within) frame = frame.outer;
  return frame;
}

/** Of two values that an expression may have, the one through which more can be changed. */
export function either(frame: Frame, first: Value | undefined, second: Value | undefined): Value | undefined {
  if (first === ABSENT || second === ABSENT) return first === ABSENT ? second : first;
  if (!first || !second) return first ?? second;
  // A change to a value of the running file's own is no effect, so another's value says more.
  return first.owner === frame.actor.vertex.url && second.owner !== first.owner ? second : first;
}

export function setMember(object: Value, key: string, value: Value | undefined): void {
  object.members ??= new Map();
  object.members.set(key, value);
}

export function memberOf(object: Value | undefined, name: string | undefined): Value | undefined {
  if (!object || object === ABSENT) return object;
  if (name !== undefined && object.keys?.has(name) === false && !(name in Object.prototype)) return ABSENT;
  if (object.namespace) return { owner: object.owner, imported: { from: object.namespace, name: name ?? null } };
  // A computed key may be any of the known ones.
  const key = name ?? object.members?.keys().next().value ?? '';
  const known = object.members?.get(key);
  if (known) return known;
  if (key === 'prototype' && object.code) {
    const prototype = { owner: object.owner, members: new Map() };
    setMember(object, key, prototype);
    return prototype;
  }
  const isVague = object.owner === WORLD && name === undefined;
  return { owner: object.owner, path: object.path && `${object.path}.${name}`, isVague };
}
