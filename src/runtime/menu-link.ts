import { ImportSpecError, quote } from '../base/errors.js';
import { usesMenu, waitsForTarget, type Binding, type BoundModule } from '../model/index.js';
import { cycleError } from './cycle-error.js';
import { callGenerator, callGuard, callHook } from './menu-calls.js';
import { platform, type Namespace } from './platform.js';
import { standIn } from './stand-in.js';

export type Setter = (value: unknown) => void;

/** The instance, generated values and failure of one spec in one file, however many generated modules serve it. */
export interface ImportState {
  /** The menu or the class that it was done with. A hot update, or a module that is loaded again, brings another. */
  source: unknown;
  announced?: boolean;
  instance?: object;
  generated: Map<string, unknown>;
  failure?: { error: unknown };
}

const importStates = new Map<string, ImportState>();
/** Modules that have run to their last line, each with its menu. */
export const finishedMenus = new Map<string, unknown>();
const waiting = new Map<string, MenuLink[]>();

/** The line that the compiler appends to a module calls this, after any top-level await. */
export function finished(url: string, menu?: unknown): void {
  finishedMenus.set(url, menu);
  const links = waiting.get(url) ?? [];
  waiting.delete(url);
  for (const link of links) link.settle();
}

/** Code of the user's that has thrown is not run again. */
export function runOnce<T>(shared: ImportState, run: () => T): T {
  try {
    return run();
  } catch (error) {
    shared.failure = { error };
    throw error;
  }
}

/**
 * Calls the menu of an ES module, and gives its generated bindings their values: at once, or when a target in a cycle
 * has initialised. `Link` adds methods and the other formats, so that a bundle that needs neither has neither.
 */
export class MenuLink {
  protected readonly bound: BoundModule;
  protected namespace: Namespace | undefined;
  protected state: 'waiting' | 'settling' | 'settled' | { error: unknown } = 'waiting';
  readonly #setters: readonly Setter[];
  readonly #values = new Map<Binding, unknown>();
  #standing = false;

  /** There is one setter for each binding. */
  constructor(bound: BoundModule, setters: readonly Setter[]) {
    this.bound = bound;
    this.#setters = setters;
  }

  standIn(): void {
    if (this.#standing) return;
    this.#standing = true;
    this.bound.bindings.forEach((binding, index) => this.#setters[index]?.(standIn(() => this.#use(binding))));
  }

  attach(namespace: Namespace): void {
    const { target } = this.bound;
    this.namespace = namespace;
    if (this.hasFinished() || this.showsItHasRun()) return this.settle();
    this.standIn();
    waiting.set(target, [...(waiting.get(target) ?? []), this]);
  }

  protected hasFinished(): boolean {
    return finishedMenus.has(this.bound.target);
  }

  /** When a generated module runs, its target has either finished or not begun: one initialised export tells which. */
  protected showsItHasRun(): boolean {
    return this.isReplaced() || this.peek('exportMenu') !== undefined;
  }

  protected has(name: string): boolean {
    return name in (this.namespace ?? {});
  }

  protected read(name: string): unknown {
    return this.namespace?.[name];
  }

  protected peek(name: string): unknown {
    try {
      return this.read(name);
    } catch {
      // The export is still in its temporal dead zone.
      return undefined;
    }
  }

  /** The source has a menu and the running module has none: a mock has taken its place. */
  protected isReplaced(): boolean {
    return !this.has('exportMenu');
  }

  /** Settles the link if it can be, because a stand-in is being used. */
  protected settleIfReady(): void {
    if (this.hasFinished()) this.settle();
  }

  #use(binding: Binding): unknown {
    if (this.state === 'waiting' && this.namespace) this.settleIfReady();
    if (this.#values.has(binding)) return this.#values.get(binding);
    throw typeof this.state === 'object' ? this.state.error : cycleError(this.bound, binding.as);
  }

  #key(): string {
    const { importer, specifier, path } = this.bound;
    return `${importer}\0${path}\0${specifier}`;
  }

  /** Makes the link wait again, after a failure that a later try may not meet. */
  protected startOver(): void {
    this.state = 'waiting';
    importStates.delete(this.#key());
  }

  settle(): void {
    if (this.state !== 'waiting' || !this.namespace) return;
    this.state = 'settling';
    try {
      this.fill();
      this.state = 'settled';
    } catch (error) {
      this.state = { error };
      throw error;
    }
  }

  /** This step runs after `onImport`, and says what each binding that is not generated holds. */
  protected prepare(_shared: ImportState): (binding: Binding) => unknown {
    return ({ name }) => this.read(name ?? '');
  }

  /** CommonJS may have a name that no lexer saw, and that was therefore left to its `fallback`. */
  #exportWins(binding: Binding, isReplaced: boolean | undefined): boolean | undefined {
    return isReplaced || binding.fallback || platform.mocks?.isMock(this.bound, binding, this.peek(binding.name ?? ''));
  }

  protected fill(): void {
    const { bound } = this;
    const menu = usesMenu(bound) ? (this.peek('exportMenu') ?? finishedMenus.get(bound.target)) : undefined;
    const source = menu ?? (bound.holder?.construct && this.peek(bound.holder.name));
    const known = importStates.get(this.#key());
    const shared: ImportState = known && known.source === source ? known : { source, generated: new Map() };
    if (waitsForTarget(bound)) importStates.set(this.#key(), shared);
    if (shared.failure) throw shared.failure.error;

    const replaced = usesMenu(bound) && this.isReplaced();
    if (!replaced) callGuard(bound, menu);
    if (!replaced && !shared.announced) {
      shared.announced = true;
      runOnce(shared, () => callHook(bound, menu));
    }
    const ungenerated = this.prepare(shared);
    const valueOf = (binding: Binding): unknown => {
      const { kind, as, name } = binding;
      if (kind !== 'generated' || (this.has(name ?? '') && this.#exportWins(binding, replaced))) {
        return ungenerated(binding);
      }
      if (replaced) {
        const problem = `The running target has no exportMenu and no ${quote(name ?? '')}. If it is a mock, give it that export.`;
        throw new ImportSpecError('NOT_EXPORTED', problem, bound);
      }
      const generate = (): unknown => {
        const value = (platform.mocks?.generate ?? callGenerator)(bound, menu, binding);
        if (value !== undefined || !binding.fallback) return value;
        throw new ImportSpecError(
          'NOT_EXPORTED',
          `The target lacks ${quote(name ?? '')}, and its fallback gave undefined.`,
          bound,
        );
      };
      if (!shared.generated.has(as)) shared.generated.set(as, runOnce(shared, generate));
      return shared.generated.get(as);
    };
    bound.bindings.forEach((binding, index) => {
      const value = valueOf(binding);
      this.#values.set(binding, value);
      this.#setters[index]?.(value);
    });
  }
}
