// The questions that commands and the library ask about modules. They are for hosts that never wait.
import { runSync, wait } from '../base/task.js';
import { isInstalled } from '../base/urls.js';
import { computeOnce, filesOf } from '../exports/cache.js';
import { awaitingBelow, chain, firstSpec, mayLeadTo, reach } from '../exports/graph.js';
import { findMenuSource } from '../exports/menu-search.js';
import type { MenuSource } from '../exports/menu-source.js';
import { nameTable, originOf } from '../exports/names.js';
import { commonJSNames, targetAt } from '../exports/target.js';
import { mayBeReassigned, shownKind } from '../exports/values.js';
import { BareScope } from '../importer/bare.js';
import type { Located } from '../model/alias.js';
import type { Binding } from '../model/bindings.js';
import type { File, GeneratedModule } from '../model/edits.js';
import type { Host, Resolved } from '../model/host.js';
import { namesExport, renames, WHOLE, withoutSpec } from '../model/index.js';
import type { Module, Origin } from '../model/module.js';
import type { Plan, SelectedName, Selection, SpecImport } from '../model/plan.js';
import type { Spec } from '../model/spec.js';
import type { Context } from '../plan/context.js';
import { methodOffer } from '../plan/offer.js';
import { draft } from '../plan/plan.js';
import { rename } from '../plan/rename.js';
import { select } from '../plan/select.js';
import { listFor, selectionFor, specOf, targetOf } from '../plan/selection.js';
import type { EffectFinder, UntrueClaim } from '../barrels/untrue.js';
import { parseEitherWay, type Node, type Parsed, type Program } from '../syntax/index.js';
import { Compiler } from './compiler.js';

export class Queries {
  readonly host: Host;
  readonly compiler: Compiler;
  readonly #context: Context;
  #finder: EffectFinder | undefined;

  constructor(host: Host, compiler = new Compiler()) {
    this.host = host;
    this.compiler = compiler;
    this.#context = compiler.context(host);
  }

  /** The URLs of the files that all answers so far came from. */
  filesRead(): string[] {
    return filesOf(this.#context.dependencies);
  }

  parse(file: File, esm?: boolean): Parsed {
    return runSync(parseEitherWay(this.host, file, esm));
  }

  /** The tree of a file on disk. Undefined for one that is missing or has a syntax error. */
  programAt(url: string): Program | undefined {
    this.#context.dependencies.add(url);
    return computeOnce(this.#context, 'program', url, () => {
      const source = this.host.peek(url);
      const parsed = source === undefined ? undefined : this.parse({ url, source }, true);
      return parsed && !parsed.error ? parsed.program : undefined;
    });
  }

  moduleAt(url: string): Module {
    return runSync(targetAt(this.#context, { url }, {})).module;
  }

  /** The specifier of a spec's target. */
  targetOf(located: Located): string {
    return targetOf(this.#context, located);
  }

  /** The names that a spec selects and their sources, before any decision about how to load them. */
  draft(request: SpecImport): Plan {
    return runSync(draft(this.#context, request));
  }

  /** What a spec selects, whether or not its arguments are right. */
  select(request: SpecImport): Selection {
    return runSync(selectionFor(this.#context, request));
  }

  /** The plan and the modules for an `import()` or a `require()`. */
  generate(request: SpecImport): { plan: Plan; generated: GeneratedModule[] } {
    const { plan, generated } = runSync(this.compiler.generate(request, this.host));
    if (plan instanceof Error) throw plan;
    return { plan, generated };
  }

  /** Gives a function that is called for each bare import of a file in turn, and says which names it declares. */
  bareNames({ url, source }: File): (plan: Plan) => string[] {
    const scope = new BareScope(this.#context, url, source);
    return (plan) => runSync(scope.declare(plan));
  }

  exportedNames(module: Module): string[] {
    return [...runSync(nameTable(this.#context, module)).providers.keys()];
  }

  /** The files whose `exportMenu` the stars of a barrel without one bring. A spec with a list or an option brings none. */
  starredMenus(barrel: Module): Module[] {
    const reached = new Set([barrel]);
    for (const module of reached) {
      if (!namesExport(module, 'exportMenu')) {
        for (const { specifier } of module.stars) {
          if (specifier.includes('?') && !specifier.endsWith('?use')) continue;
          try {
            reached.add(this.moduleAt(runSync(wait(this.host.resolve(withoutSpec(specifier), module.url, {}))).url));
          } catch {
            // A star that leads nowhere is for the tool to report.
          }
        }
      }
    }
    return [...reached].filter((module) => module !== barrel && namesExport(module, 'exportMenu'));
  }

  /** The syntax of a module's menu. */
  menuSourceOf(module: Module): MenuSource | undefined {
    return runSync(findMenuSource(this.#context, module));
  }

  /** The function that builds a generated name. */
  generatorOf(module: Module, { name, fallback }: Binding): Node | undefined {
    return this.menuSourceOf(module)?.functionAt(fallback ? ['fallback'] : ['generate', name ?? '']);
  }

  /** What a module's source shows of the value of an export. */
  shapeOf(module: Module, name: string): { kind: 'function' | 'class' | undefined; isReassigned: boolean } {
    const origin = this.originOfExport(module, name);
    if (!origin) return { kind: undefined, isReassigned: false };
    return {
      kind: runSync(shownKind(this.#context, origin)),
      isReassigned: runSync(mayBeReassigned(this.#context, origin)),
    };
  }

  /** Whether a spec says which names it gives, by a list or by renaming them. */
  hasList({ specifier }: Located): boolean {
    const { list, options } = specOf(this.#context, specifier);
    return list !== undefined || renames(options);
  }

  isInCycle(url: string): boolean {
    return runSync(mayLeadTo(this.#context, this.moduleAt(url), url));
  }

  commonJSNames(module: Module): ReadonlySet<string> {
    return commonJSNames(this.#context, module);
  }

  originOfExport(module: Module, name: string): Origin | undefined {
    return runSync(originOf(this.#context, module, name));
  }

  /** Where a binding that is a real re-export is defined. */
  originOf(module: Module, { kind, name }: Binding): Origin | undefined {
    return kind === 'export' && name !== null ? this.originOfExport(module, name) : undefined;
  }

  #effects(): EffectFinder {
    const { host } = this;
    const resolveOnDisk = (specifier: string, parentURL: string): Resolved =>
      runSync(wait(host.resolve(specifier, parentURL, {})));
    return (this.#finder ??= new (require('./start.js') as typeof import('./start.js')).EffectFinder({
      parser: () => host.parser(),
      packageAt: (url) => host.packageAt(url),
      peek: (url) => host.peek(url),
      resolveOnDisk,
    }));
  }

  /** The files that a plan leaves out although their source shows an effect. */
  untrueClaims({ barrel, selection, modules }: Plan): UntrueClaim[] {
    if (!barrel?.skipped) return [];
    const needed = modules.flatMap(({ bound, target: { module } }) =>
      bound.bindings.map((binding) => (this.originOf(module, binding)?.module ?? module).url),
    );
    return this.#effects().behindBarrel(selection.target.module.url, needed);
  }

  /** Those of some files that change a global, or something of a file that is `running`. */
  changesAmong(urls: readonly string[], running: ReadonlySet<string>): UntrueClaim[] {
    return this.#effects().among(urls, running);
  }

  /** The first module with top-level await among `root` and all that it imports. */
  awaitingBelow(root: Module): Module | undefined {
    return runSync(awaitingBelow(this.#context, root));
  }

  /** The shortest chain of imports from one module to another, both included. */
  chain(from: Module, url: string): string[] | undefined {
    return runSync(chain(this.#context, from, url))?.map((module) => module.url);
  }

  /** The first static spec in a module or in what it imports. `installed` says whether to look inside packages. */
  firstSpecBelow(url: string, installed: boolean): { specifier: string; importer: string } | undefined {
    try {
      const below = runSync(
        reach(this.#context, this.moduleAt(url), ({ module }) => !installed && isInstalled(module.url)),
      );
      for (const module of below.keys()) {
        const request = module.format === 'module' && firstSpec(this.#context, module);
        if (request) return { specifier: request.specifier, importer: module.url };
      }
    } catch {
      // What cannot be read is Node's to report.
    }
    return undefined;
  }
}

/** Applies a spec's list and renaming to the methods of an object. `listed` are those that it names outright. */
export function selectMethods(
  spec: Spec,
  methods: () => string[],
): { selectedNames: SelectedName[]; listed: string[] } {
  const list = listFor(spec, WHOLE);
  const selectedNames = rename(select(list, methodOffer('the object', methods, spec.options.private)), spec.options);
  return {
    selectedNames,
    listed: list.flatMap((item) => (item.kind === 'name' && item.name !== 'default' ? [item.name] : [])),
  };
}
