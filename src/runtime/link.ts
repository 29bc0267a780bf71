import { ImportSpecError, isKind, quote } from '../errors.js';
import { usesMenu, waitsForTarget, type Binding, type Holder, type Part } from '../part.js';
import { cycleError } from './diagnosis.js';
import { evaluated, hasRun, loadNow, type Namespace } from './load.js';
import { callGenerator, callGuard, callHook } from './menu-calls.js';
import { methodAsFunction, requireMethods } from './methods.js';
import { hasExport, readExport, readProperty, requireExports } from './properties.js';
import { standIn } from './stand-in.js';

export type Setter = (value: unknown) => void;

/** What happens once for an importing file and a spec, however many generated modules serve the two. */
interface Once {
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

/** Gives the computed bindings of one part their values: at once, or when a target in a cycle has initialised. */
export class Link {
  readonly #part: Part;
  readonly #setters: readonly Setter[];
  readonly #values = new Map<Binding, unknown>();
  #namespace: Namespace | undefined;
  #state: 'waiting' | 'settling' | 'settled' | { error: unknown } = 'waiting';
  #standing = false;

  /** There is one setter for each of the part's bindings. */
  constructor(part: Part, setters: readonly Setter[]) {
    this.#part = part;
    this.#setters = setters;
  }

  standIn(): void {
    if (this.#standing) return;
    this.#standing = true;
    this.#part.bindings.forEach((binding, index) => this.#setters[index]?.(standIn(() => this.#use(binding))));
  }

  attach(namespace: Namespace = loadNow(this.#part, 'default')): void {
    const part = this.#part;
    this.#namespace = namespace;
    if (this.#hasInitialised()) return this.settle();
    this.standIn();
    waiting.set(part.target, [...(waiting.get(part.target) ?? []), this]);
    // A target that was loaded without the appended line cannot report; its own promise is the next best sign.
    const later = Promise.resolve().then(() => this.#state === 'waiting' && !part.required && evaluated(part));
    later.then(
      () => this.settle(),
      // The import that started the target reports its failure.
      () => {},
    );
  }

  /** When a generated module runs, its target has either finished or not begun: one initialised export tells which. */
  #hasInitialised(): boolean {
    const part = this.#part;
    if (part.format !== 'module') return hasRun(part);
    if (!waitsForTarget(part) || finishedMenus.has(part.target)) return true;
    if (usesMenu(part)) return this.#isReplaced() || this.#peek('exportMenu') !== undefined;
    return !part.holder?.hoisted && this.#peek(part.holder?.name ?? '') !== undefined;
  }

  #peek(name: string): unknown {
    try {
      return this.#namespace && readExport(this.#part, this.#namespace, name);
    } catch {
      // Still in its temporal dead zone.
      return undefined;
    }
  }

  /** The source has a menu and the running module has none: a mock has taken its place. */
  #isReplaced(): boolean {
    return !this.#part.required && !hasExport(this.#part, this.#namespace ?? {}, 'exportMenu');
  }

  #use(binding: Binding): unknown {
    const part = this.#part;
    if (this.#state === 'waiting' && this.#namespace) {
      if (part.format === 'module' ? finishedMenus.has(part.target) : hasRun(part)) this.settle();
      else if (part.holder && !usesMenu(part) && this.#peek(part.holder.name) !== undefined) this.#settleEarly();
    }
    if (this.#values.has(binding)) return this.#values.get(binding);
    throw typeof this.#state === 'object' ? this.#state.error : cycleError(part, binding.as);
  }

  /** The object exists although its module is not done. A method that it lacks may be yet to come. */
  #settleEarly(): void {
    try {
      this.settle();
    } catch (error) {
      if (!isKind(error, 'NOT_EXPORTED') || !this.#part.holder?.hoisted) throw error;
      this.#state = 'waiting';
      onces.delete(this.#key());
    }
  }

  #key(): string {
    const { importer, specifier, path } = this.#part;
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
    const part = this.#part;
    if (part.format === 'commonjs') requireExports(part, namespace);
    const once: Once = onces.get(this.#key()) ?? { announced: false, generated: new Map() };
    if (waitsForTarget(part)) onces.set(this.#key(), once);
    if (once.failure) throw once.failure.error;
    const userCode = <T>(run: () => T): T => {
      try {
        return run();
      } catch (error) {
        once.failure = { error };
        throw error;
      }
    };

    const replaced = usesMenu(part) && this.#isReplaced();
    const menu = usesMenu(part) ? (this.#peek('exportMenu') ?? finishedMenus.get(part.target)) : undefined;
    if (!replaced) callGuard(part, menu);
    if (!replaced && !once.announced) {
      once.announced = true;
      userCode(() => callHook(part, menu));
    }
    const { holder } = part;
    if (holder?.construct) once.instance ??= userCode(() => construct(part, holder, namespace));
    const current = (): unknown => once.instance ?? readExport(part, namespace, holder?.name ?? '');
    // An export that waits for its object is checked at each call instead.
    if (holder && current() !== undefined && current() !== null) {
      const methods = part.bindings.flatMap(({ kind, name }) => (kind === 'method' && name !== null ? [name] : []));
      requireMethods(current(), [...methods, ...(part.expected ?? [])], part);
    }

    const valueOf = (binding: Binding): unknown => {
      const { kind, as } = binding;
      const name = binding.name ?? '';
      if (kind === 'instance') return once.instance;
      if (kind === 'method') return methodAsFunction(current, name, as, part);
      if (kind !== 'generated') return readProperty(part, namespace, name);
      if (replaced) return mocked(part, namespace, name);
      if (!once.generated.has(as))
        once.generated.set(
          as,
          userCode(() => callGenerator(part, menu, binding)),
        );
      return once.generated.get(as);
    };
    part.bindings.forEach((binding, index) => {
      const value = valueOf(binding);
      this.#values.set(binding, value);
      this.#setters[index]?.(value);
    });
  }
}

function construct(part: Part, { name, args }: Holder, namespace: Namespace): object {
  const Class = readExport(part, namespace, name) as new (options?: object) => object;
  try {
    // Tests for a constructor without running it.
    Reflect.construct(Object, [], Class);
  } catch {
    throw new ImportSpecError(
      'NOT_EXPORTED',
      `${quote(name)} is not a constructor. Use "object" for its methods.`,
      part,
    );
  }
  return args.length > 0 ? new Class(Object.fromEntries(args)) : new Class();
}

function mocked(part: Part, namespace: Namespace, name: string): unknown {
  if (hasExport(part, namespace, name)) return readProperty(part, namespace, name);
  const problem = `The running target has no exportMenu and no ${quote(name)}. If it is a mock, give it that export.`;
  throw new ImportSpecError('NOT_EXPORTED', problem, part);
}
