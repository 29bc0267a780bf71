// One import with a spec on its way through the stages: what is asked for, what that selects, and how it is loaded.
import type { Position } from '../base/text.js';
import type { Attributes } from '../base/urls.js';
import type { Located } from './alias.js';
import type { BoundModule, UnlistedNames } from './bindings.js';
import type { Resolved } from './host.js';
import type { Menu } from './menu.js';
import type { Target } from './module.js';
import type { RawArguments, Spec } from './spec.js';

/** The names that an importer wants of the module that a spec stands for. */
export interface WantedNames {
  /** The names in the import's braces, and `default` for a default import. */
  names: readonly string[];
  /** How it takes the others: not at all, in one object, or each by itself, as `export *` and a bare import do. */
  rest: 'none' | 'namespace' | 'all';
}

export const WHOLE: WantedNames = { names: [], rest: 'all' };

export const NAMESPACE: WantedNames = { names: [], rest: 'namespace' };

/** One import with a spec: all that a plan is made from. */
export interface SpecImport extends Located {
  importer: string;
  attributes: Attributes;
  wanted: WantedNames;
  /** The target, where the caller has resolved it already. */
  resolved?: Resolved | undefined;
  /** Where a static import has its specifier. */
  at?: Position | undefined;
  /** The import is made at once, whatever in it says `lazy`. */
  eager?: boolean | undefined;
  /** True if the importer wrote no spec, so the target's menu plays no part, and a namespace has all that Node's would. */
  isImplied?: boolean | undefined;
  /** The importer calls `require`. */
  required?: boolean | undefined;
}

/** All that is needed to make a generated module, in any thread and at any later time. */
export interface GeneratedRequest extends SpecImport {
  /**
   * `state` holds the variables of a module that may be in a cycle. Without the loader, a lazy target is run by a
   * `loader`, which is CommonJS and requires a `bridge`, which imports the target.
   */
  role: 'import' | 'state' | 'require' | 'loader' | 'bridge';
}

/** One selected name. */
export interface SelectedName {
  name: string;
  as: string;
  listed: boolean;
  /** Arguments written in the tags that it came through. */
  inherited: RawArguments;
  /** Arguments written on the item that selected it. */
  own: RawArguments;
  /** True if the module lacks the name, and its menu's `fallback` has to give it. */
  isFallback?: boolean;
  /** The module behind a star or an include whose menu gives the name. */
  from?: IncludedName;
}

/** What a list can select from. */
export interface Offer {
  /** The module or object, as messages name it. */
  label: string;
  has(name: string): boolean;
  /** The names that patterns range over. */
  names(): string[];
  tag(name: string): SelectedName[] | undefined;
  tagNames(): string[];
  /** A name that a menu behind the module gives. */
  behind?(name: string): SelectedName | undefined;
  /** A name that nothing else gives. Only a spec's own list asks for it. */
  fallback?(name: string): SelectedName | undefined;
  /** Why a name is missing, where there is more to say than that it is. */
  whyNot?(name: string): string | undefined;
  /** True of a name that `has` allows on trust, until the target has run. */
  unproven?(name: string): boolean;
}

/** A name that a prelude gets from one of its includes, or a barrel from a menu behind it. */
export interface IncludedName {
  selection: Selection;
  selected: SelectedName;
}

/** A spec, its target, and the names that it selects there. */
export interface Selection {
  specifier: string;
  spec: Spec;
  target: Target;
  menu: Menu | undefined;
  offer: Offer;
  selectedNames: SelectedName[];
  guarded: ReadonlySet<string>;
  /** Excluded names that only the running target can vouch for. */
  expected: string[];
  includes: Selection[];
  included: Map<string, IncludedName>;
  /** The modules behind it whose menus have been read, in a fixed order, and the names that those generate. */
  behind: { selections: Selection[]; generated: string[]; hasFallback: boolean };
  /** The longest chain of includes below it. */
  depth: number;
}

/** A bound module, with what the later stages need to know of it. */
export interface PlannedModule {
  bound: BoundModule;
  target: Target;
  /** How the spec or the prelude named the module. */
  written: string;
  /** Whether it may be in a cycle with the importer. Left out where nobody has looked. */
  inCycle?: boolean;
  /** Under a test runner: the barrel or the prelude that it is behind, whose mock may export its generated names. */
  front?: BoundModule;
}

export interface Plan {
  request: SpecImport;
  selection: Selection;
  /** What to import, in order. */
  modules: PlannedModule[];
  /** Undefined when the target re-exports nothing. */
  barrel?: { skipped: boolean; reason: string };
  unlisted?: UnlistedNames;
}

const RESERVED = new Set(['default', 'exportMenu', '__esModule', 'module.exports']);

/** Whether tags and patterns may select a name. */
export function selectable(name: string): boolean {
  return !RESERVED.has(name);
}

export const MOCK_OF_SPEC = 'A test runner cannot mock a spec. Mock its target, and every spec sees the mock.';
