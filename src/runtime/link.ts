import { ImportSpecError, isKind, quote } from '../base/errors.js';
import { usesMenu, waitsForTarget, type Binding, type Holder, type BoundModule } from '../base/bindings.js';
import { cycleError } from './cycle-error.js';
import { callGenerator, callGuard, callHook } from './menu-calls.js';
import { methodAsFunction, requireMethods } from './methods.js';
import { platform, type Namespace } from './platform.js';
import { hasExport, readExport, readProperty, requireExports } from './properties.js';
import { standIn } from './stand-in.js';

export type Setter = (value: unknown) => void;

/** What happens once for an importing file and a spec, however many generated modules serve the two. */
interface Once {
  /** The menu or the class that it was done with. A hot update, or a module that is loaded again, brings another. */
  source: unknown;
  announced: boolean;
  instance?: object;
  generated: Map<string, unknown>;
  failure?: { error: unknown };
}

const onces = new Map<string, Once>();
/** Modules that have run to their last line, each with its menu. */
const finishedMenus = new Map<string, unknown>();
const waiting = new Map<string, Link[]>();

/** The line that the loader appends to a module calls this, after any top-level await. */
export function finished(url: string, menu?: unknown): void {
  finishedMenus.set(url, menu);
  const links = waiting.get(url) ?? [];
  waiting.delete(url);
  for (const link of links) link.settle();
}

/** Gives the computed bindings of one module their values: at once, or when a target in a cycle has initialised. */
export class Link {
  readonly #bound: BoundModule;
  readonly #setters: readonly Setter[];
  readonly #values = new Map<Binding, unknown>();
  #namespace: Namespace | undefined;
  #state: 'waiting' | 'settling' | 'settled' | { error: unknown } = 'waiting';
  #standing = false;

  /** There is one setter for each binding. */
  constructor(bound: BoundModule, setters: readonly Setter[]) {
    this.#bound = bound;
    this.#setters = setters;
  }

  standIn(): void {
    if (this.#standing) return;
    this.#standing = true;
    this.#bound.bindings.forEach((binding, index) => this.#setters[index]?.(standIn(() => this.#use(binding))));
  }

  attach(namespace: Namespace): void {
    const bound = this.#bound;
    this.#namespace = namespace;
    if (this.#hasInitialised()) return this.settle();
    this.standIn();
    waiting.set(bound.target, [...(waiting.get(bound.target) ?? []), this]);
    // A target that was loaded without the appended line cannot report; its own promise is the next best sign.
    if (!platform.evaluated) return;
    const later = Promise.resolve().then(
      () => this.#state === 'waiting' && !bound.required && platform.evaluated?.(bound),
    );
    later.then(
      () => this.settle(),
      // The import that started the target reports its failure.
      () => {},
    );
  }

  /** When a generated module runs, its target has either finished or not begun: one initialised export tells which. */
  #hasInitialised(): boolean {
    const bound = this.#bound;
    if (bound.format !== 'module' || bound.required) return platform.hasRun(bound);
    if (!waitsForTarget(bound) || finishedMenus.has(bound.target)) return true;
    if (usesMenu(bound)) return this.#isReplaced() || this.#peek('exportMenu') !== undefined;
    return !bound.holder?.hoisted && this.#peek(bound.holder?.name ?? '') !== undefined;
  }

  #peek(name: string): unknown {
    try {
      return this.#namespace && readExport(this.#bound, this.#namespace, name);
    } catch {
      // Still in its temporal dead zone.
      return undefined;
    }
  }

  /** The source has a menu and the running module has none: a mock has taken its place. */
  #isReplaced(): boolean {
    const { format, required } = this.#bound;
    return !(required && format === 'commonjs') && !hasExport(this.#bound, this.#namespace ?? {}, 'exportMenu');
  }

  #use(binding: Binding): unknown {
    const bound = this.#bound;
    if (this.#state === 'waiting' && this.#namespace) {
      if (bound.format === 'module' && !bound.required ? finishedMenus.has(bound.target) : platform.hasRun(bound))
        this.settle();
      else if (bound.holder && !usesMenu(bound) && this.#peek(bound.holder.name) !== undefined) this.#settleEarly();
    }
    if (this.#values.has(binding)) return this.#values.get(binding);
    throw typeof this.#state === 'object' ? this.#state.error : cycleError(bound, binding.as);
  }

  /** The object exists although its module is not done. A method that it lacks may be yet to come. */
  #settleEarly(): void {
    try {
      this.settle();
    } catch (error) {
      if (!isKind(error, 'NOT_EXPORTED') || !this.#bound.holder?.hoisted) throw error;
      this.#state = 'waiting';
      onces.delete(this.#key());
    }
  }

  #key(): string {
    const { importer, specifier, path } = this.#bound;
    return `${importer}\0${path}\0${specifier}`;
  }

  settle(): void {
    if (this.#state !== 'waiting' || !this.#namespace) return;
    this.#state = 'settling';
    try {
      this.#fill(this.#namespace);
      this.#state = 'settled';
    } catch (error) {
      this.#state = { error };
      throw error;
    }
  }

  #fill(namespace: Namespace): void {
    const bound = this.#bound;
    if (bound.format === 'commonjs') requireExports(bound, namespace);
    const { holder } = bound;
    const menu = usesMenu(bound) ? (this.#peek('exportMenu') ?? finishedMenus.get(bound.target)) : undefined;
    const source = menu ?? (holder?.construct && this.#peek(holder.name));
    const known = onces.get(this.#key());
    const once: Once = known && known.source === source ? known : { source, announced: false, generated: new Map() };
    if (waitsForTarget(bound)) onces.set(this.#key(), once);
    if (once.failure) throw once.failure.error;
    const userCode = <T>(run: () => T): T => {
      try {
        return run();
      } catch (error) {
        once.failure = { error };
        throw error;
      }
    };

    const replaced = usesMenu(bound) && this.#isReplaced();
    if (!replaced) callGuard(bound, menu);
    if (!replaced && !once.announced) {
      once.announced = true;
      userCode(() => callHook(bound, menu));
    }
    if (holder?.construct) once.instance ??= userCode(() => construct(bound, holder, namespace));
    const current = (): unknown => once.instance ?? readExport(bound, namespace, holder?.name ?? '');
    // An export that waits for its object is checked at each call instead.
    if (holder && current() !== undefined && current() !== null) {
      const methods = bound.bindings.flatMap(({ kind, name }) => (kind === 'method' && name !== null ? [name] : []));
      requireMethods(current(), [...methods, ...(bound.expected ?? [])], bound);
    }

    const valueOf = (binding: Binding): unknown => {
      const { kind, as } = binding;
      const name = binding.name ?? '';
      if (kind === 'instance') return once.instance;
      if (kind === 'method') return methodAsFunction(current, name, as, bound);
      if (kind !== 'generated') return readProperty(bound, namespace, name);
      if (replaced) return mocked(bound, namespace, name);
      if (!once.generated.has(as))
        once.generated.set(
          as,
          userCode(() => callGenerator(bound, menu, binding)),
        );
      return once.generated.get(as);
    };
    bound.bindings.forEach((binding, index) => {
      const value = valueOf(binding);
      this.#values.set(binding, value);
      this.#setters[index]?.(value);
    });
  }
}

function construct(bound: BoundModule, { name, args }: Holder, namespace: Namespace): object {
  const Class = readExport(bound, namespace, name) as new (options?: object) => object;
  try {
    // Tests for a constructor without running it.
    Reflect.construct(Object, [], Class);
  } catch {
    throw new ImportSpecError(
      'NOT_EXPORTED',
      `${quote(name)} is not a constructor. Use "object" for its methods.`,
      bound,
    );
  }
  return args.length > 0 ? new Class(Object.fromEntries(args)) : new Class();
}

function mocked(bound: BoundModule, namespace: Namespace, name: string): unknown {
  if (hasExport(bound, namespace, name)) return readProperty(bound, namespace, name);
  const problem = `The running target has no exportMenu and no ${quote(name)}. If it is a mock, give it that export.`;
  throw new ImportSpecError('NOT_EXPORTED', problem, bound);
}
