import { ImportSpecError, isKind, quote } from '../base/errors.js';
import { instantiate } from '../base/members.js';
import { argumentValues, usesMenu, waitsForTarget, type Binding, type Holder } from '../model/index.js';
import { MenuLink, runOnce, type ImportState } from './menu-link.js';
import { methodAsFunction, requireMethods } from './methods.js';
import { platform, type Namespace } from './platform.js';
import { hasExport, readExport, readProperty, requireExports } from './properties.js';

/** Gives the computed bindings of any module their values: generated ones, methods, and the properties of CommonJS. */
export class Link extends MenuLink {
  override attach(namespace: Namespace): void {
    super.attach(namespace);
    // A target that was loaded without the appended line cannot report; its own promise is the next best sign.
    if (this.state !== 'waiting' || !platform.evaluated) return;
    const later = Promise.resolve().then(
      () => this.state === 'waiting' && !this.bound.required && platform.evaluated?.(this.bound),
    );
    later.then(
      () => this.settle(),
      // The import that started the target reports its failure.
      () => {},
    );
  }

  #isImported(): boolean {
    return this.bound.format === 'module' && !this.bound.required;
  }

  protected override hasFinished(): boolean {
    return this.#isImported() ? super.hasFinished() : platform.hasRun(this.bound);
  }

  protected override showsItHasRun(): boolean {
    const { bound } = this;
    if (!this.#isImported() || !waitsForTarget(bound)) return this.#isImported();
    return usesMenu(bound)
      ? super.showsItHasRun()
      : !bound.holder?.hoisted && this.peek(bound.holder?.name ?? '') !== undefined;
  }

  protected override has(name: string): boolean {
    return hasExport(this.bound, this.namespace ?? {}, name);
  }

  protected override read(name: string): unknown {
    return this.namespace && readExport(this.bound, this.namespace, name);
  }

  protected override isReplaced(): boolean {
    return !(this.bound.required && this.bound.format === 'commonjs') && super.isReplaced();
  }

  /** The object may exist although its module is not done. A method that it lacks may then be yet to come. */
  protected override settleIfReady(): void {
    const { holder } = this.bound;
    if (this.hasFinished()) return this.settle();
    try {
      if (holder && !usesMenu(this.bound) && this.peek(holder.name) !== undefined) this.settle();
    } catch (error) {
      if (!isKind(error, 'NOT_EXPORTED') || !holder?.hoisted) throw error;
      this.startOver();
    }
  }

  protected override fill(): void {
    if (this.bound.format === 'commonjs') requireExports(this.bound, this.namespace ?? {});
    super.fill();
  }

  protected override prepare(shared: ImportState): (binding: Binding) => unknown {
    const { bound, namespace = {} } = this;
    const { holder } = bound;
    if (holder?.construct) shared.instance ??= runOnce(shared, () => this.#construct(holder));
    const current = (): unknown => shared.instance ?? this.read(holder?.name ?? '');
    // An export that waits for its object is checked at each call instead.
    if (holder && current() !== undefined && current() !== null) {
      const methods = bound.bindings.flatMap(({ kind, name }) => (kind === 'method' && name !== null ? [name] : []));
      requireMethods(current(), [...methods, ...(bound.expected ?? [])], bound);
    }
    return ({ kind, name, as }) => {
      if (kind === 'instance') return shared.instance;
      return kind === 'method'
        ? methodAsFunction(current, name ?? '', as, bound)
        : readProperty(bound, namespace, name ?? '');
    };
  }

  #construct({ name, args }: Holder): object {
    const maker = this.read(name);
    const made = instantiate(maker, args.length > 0 ? [argumentValues(args)] : []);
    if (Object(made) === made) return made as object;
    const problem =
      typeof maker === 'function'
        ? `${quote(name)} is not a constructor, and a call of it gave no object.`
        : `${quote(name)} is not a constructor or a factory. Use "object" for its methods.`;
    throw new ImportSpecError('NOT_EXPORTED', problem, this.bound);
  }
}
