// What the stages may ask of the world that drives them: Node's hooks, a bundler, or the disk alone.
import type { Maybe } from '../base/task.js';
import type { Source } from '../base/text.js';
import { extensionOf, type Attributes } from '../base/urls.js';
import type { Arguments, BoundModule } from './bindings.js';
import type { Dependencies } from './edits.js';
import type { GeneratedRequest } from './plan.js';
import type { ClearingRules } from './start.js';

export interface Resolved {
  url: string;
  format?: string | null | undefined;
  /** Where a loader has changed those of the import. */
  importAttributes?: Attributes | undefined;
  /** What the answer depends on, beside the file itself. Only a host that keeps answers between runs needs to say. */
  dependencies?: Dependencies | undefined;
}

export interface Loaded {
  format?: string | null | undefined;
  source?: Source | null | undefined;
}

export interface Manifest {
  /** The file is not JSON. Node reports that itself, with its own code, when it resolves a file there. */
  isBroken?: true;
  name?: unknown;
  main?: unknown;
  types?: unknown;
  typings?: unknown;
  typesVersions?: unknown;
  scripts?: unknown;
  version?: unknown;
  type?: unknown;
  sideEffects?: unknown;
  imports?: unknown;
  exports?: unknown;
  importspec?: unknown;
  dependencies?: object;
  peerDependencies?: object;
  optionalDependencies?: object;
}

export interface Package {
  /** The URL of its folder, with the closing slash. */
  folder: string;
  manifest: Manifest;
}

/** What a probe is asked. Without a holder, it lists the properties of `module.exports`. */
export interface ProbeQuestion {
  url: string;
  format: BoundModule['format'];
  holder?: { name: string; construct: boolean; args: Arguments };
}

/** What a host adds if its output runs without the loader: in a bundle, in a test runner, or as built files. */
export interface Standalone {
  /** What the output calls a module: its URL, or a path from the folder that the runtime takes for its base. */
  nameURL(url: string): string;
  /** Tests may replace a module, so generated modules are given its whole namespace. */
  readonly mayMock: boolean;
  /** The specifier of the test runner's own module, whose functions make mocks. */
  readonly runner?: string | undefined;
  /** Why a lazy target cannot be run at first use, if it cannot. */
  whyEager(resolved: Resolved): string | undefined;
  /** Where `require` leads, which may be to the other half of a dual package. */
  resolveRequired(specifier: string, parentURL: string): Maybe<Resolved>;
}

export interface CommonJSNames {
  names: Set<string>;
  /** The files whose names it hands on. Undefined when those are not known. */
  files: string[] | undefined;
}

/** What is needed to tell whether a specifier has a spec. */
export interface SpecFinder {
  readonly conditions: readonly string[];
  /** The nearest package.json at or above a file, or a folder that ends in a slash. */
  packageAt(url: string): Package | undefined;
}

/** As much of oxc-parser as importspec uses. */
export interface Oxc {
  parseSync(
    name: string,
    source: string,
    options: import('oxc-parser').ParserOptions,
  ): Pick<import('oxc-parser').ParseResult, 'program' | 'errors'>;
}

export interface Parsers {
  /** The parser for TypeScript and JSX. It is an add-on, and each host has its way to load those. */
  parser(): Maybe<Oxc>;
  /** The host reads so many files that the add-on's speed repays its loading. */
  readonly prefersOxc?: boolean;
  /** Blanks the types in a source, for a process that may load no add-on. */
  stripTypes?(source: string): string | undefined;
}

/** What depends on the Node that will run the program. */
export interface NodeFacts {
  readonly nodeVersion: string;
  /** The names that a built-in has in the thread that will import it. */
  builtinNames(url: string): Maybe<string[]>;
  /** What `require` gives for a built-in. */
  builtin(url: string): Record<string, unknown>;
  /**
   * The names that Node's namespace would have for a CommonJS file, none of whose code runs. Unless `exact`, they may
   * be those of another release of Node, and the files are sure to be known.
   */
  commonJSNames(url: string, source: string, exact: boolean): CommonJSNames;
  probe(question: ProbeQuestion): string[];
}

/** What is needed to find a module and learn its exports. */
export interface ModuleReader extends SpecFinder, Parsers, NodeFacts {
  resolve(specifier: string, parentURL: string, attributes: Attributes): Maybe<Resolved>;
  load(resolved: Resolved, attributes: Attributes): Maybe<Loaded>;
  /** The file as it is on disk, past every loader; undefined when there is none. */
  peek(url: string): string | undefined;
  warn(code: string, message: string): void;
}

/** How generated source names other modules. */
export interface Namer {
  /** The specifier by which `importer`, or a module generated for it, imports a module that is resolved already. */
  nameModule(resolved: Resolved, importer: string): string;
  nameGenerated(request: GeneratedRequest, source: string): string;
  /** A specifier that is planned when it is imported, where the host can plan that late. */
  nameForLater?(request: GeneratedRequest): string;
  /** The specifier of the runtime for generators, methods and deferred bindings, or of its part that needs Node. */
  nameRuntime(part: 'portable' | 'node' | 'require', importer: string): string;
  readonly standalone?: Standalone;
}

/** The ways of loading that a plan may choose from. */
export interface LoadingRules extends ClearingRules {
  /** How a lazy target can be run at first use: through this host, from files that need no host, or not at all. */
  readonly firstUse: 'host' | 'files' | 'never';
  /** Whether a source that this host gives, or is given, may differ from the file on disk. */
  readonly mayCompile: boolean;
  /** False where the program's `require` may not give what its `import` does. */
  readonly mayRequire: boolean;
  /** What Node without a loader would make of a specifier. A host that resolves as Node does leaves this out. */
  resolveAsNode?(specifier: string, parentURL: string): string | undefined;
  /** Whether a TypeScript file will be compiled with `emitDecoratorMetadata`. A host that gets compiled code leaves this out. */
  emitsMetadata?(url: string): boolean;
  /** `onBarrel` and `debug` are left out unless someone is listening. `kept` is the reason, for a barrel that is not skipped. */
  onBarrel?:
    ((barrel: { url: string; facade: boolean }, importer: string, kept: string | undefined) => void) | undefined;
  debug?: ((message: string) => void) | undefined;
}

/** All that the compiler needs. Each stage names only the parts that it uses. */
export interface Host extends ModuleReader, Namer, LoadingRules {}

/** `require` loads without saying what the format is. Undefined leaves it to the syntax, as Node does. */
export function formatByName(host: Pick<SpecFinder, 'packageAt'>, url: string): string | undefined {
  const extension = extensionOf(url);
  if (extension === '.json') return 'json';
  if (/^\.m[jt]s$/.test(extension)) return 'module';
  if (/^\.c[jt]s$/.test(extension)) return 'commonjs';
  const type = host.packageAt(url)?.manifest.type;
  return type === 'module' || type === 'commonjs' ? type : undefined;
}
