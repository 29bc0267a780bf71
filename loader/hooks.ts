// Every import of the program passes through here, so this file only decides whether a module concerns the loader.
// The rest is in service.ts, which is not loaded until one does.
import { isPromise, type Maybe } from '../src/base/task.js';
import { decode } from '../src/base/text.js';
import { Packages, readURL } from '../src/hosts/files.js';
import { ownURL } from '../src/hosts/own-files.js';
import { findSpec, hasAliasedSpecs } from '../src/spec/alias.js';
import { hasSpec, menuMayHaveCode, SPEC_IN_SOURCE } from '../src/spec/detect.js';
import { answer, isQuestion } from './question.js';
import type { ServiceParts, SpecService } from './service.js';
import type { Shortcuts } from './shortcuts.js';
import type {
  Driver,
  Hooks,
  LoadContext,
  LoadResult,
  NextLoad,
  NextResolve,
  ResolveContext,
  ResolveResult,
  Setting,
} from './types.js';
import { ownURLOf, resolveName, SCHEME } from './urls.js';

export function after<T, U>(value: Maybe<T>, then: (value: T) => Maybe<U>): Maybe<U> {
  return isPromise(value) ? value.then(then) : then(value);
}

/** What may start an import or an export. The keyword comes first, which lets the search skip ahead through CommonJS. */
export const MODULE_SYNTAX = /(?:import[\s"'{*]|export[\s{*])(?<=(?:^|[;}/])[ \t]{0,80}(?:im|ex)port[^])/m;

/** Under `require`, a file without a package type has no format yet. */
function mayBeESM({ format, source }: LoadResult): boolean {
  return (
    Boolean(source) && (format === 'module' || format === 'module-typescript' || format === 'typescript' || !format)
  );
}

export function fileOf(url: string, { responseURL, source }: LoadResult): { url: string; source: string } {
  // Node 20 knows a module by the URL that its loader answers with.
  return { url: process.version.startsWith('v20.') ? (responseURL ?? url) : url, source: decode(source ?? '') };
}

/** Whether import-in-the-middle is about to list the names of a file that may get some through a spec. */
function mayMisleadWrapper(url: string): boolean {
  const source = url.includes('iitm=true') ? (readURL(url) ?? '') : '';
  return /\bexport\s*\*/.test(source) && (!url.includes('/node_modules/') || SPEC_IN_SOURCE.test(source));
}

export class Loader<Service extends SpecService = SpecService> implements Hooks {
  protected readonly driver: Driver;
  protected readonly setting: Setting;
  protected readonly packages = new Packages();
  protected shortcuts: Shortcuts | undefined;
  #service: Service | undefined;
  #conditions: readonly string[] | undefined;
  #ownFiles: string | undefined;

  constructor(driver: Driver, setting: Setting) {
    this.driver = driver;
    this.setting = setting;
  }

  protected createService(parts: ServiceParts): Service {
    return new (require('./service.js') as typeof import('./service.js')).SpecService(parts) as Service;
  }

  protected get service(): Service {
    const { driver, setting, packages } = this;
    this.#service ??= this.createService({ driver, setting, packages, conditions: this.#conditions });
    this.shortcuts = this.#service.shortcuts;
    return this.#service;
  }

  resolve(specifier: string, context: ResolveContext, next: NextResolve): Maybe<ResolveResult> {
    const { parentURL = '', conditions, importAttributes } = context;
    if (importAttributes) this.#conditions ??= conditions;
    const own = ownURLOf(specifier);
    if (own !== undefined) {
      return (
        resolveName(own) ??
        this.driver.run(isQuestion(own) ? answer(own, context, next) : this.service.resolveOnBehalf(own, context, next))
      );
    }
    // Where only some releases show a lazy import to the hooks, it names its target by the URL that they gave before.
    if (!this.driver.inThread && parentURL.includes('/node_modules/.bridge-'))
      return { url: specifier, shortCircuit: true };
    if (findSpec(specifier, parentURL, { conditions, packageAt: this.packages.at })) {
      return this.driver.run(this.service.resolveSpec(specifier, context, next));
    }
    const shortcuts = importAttributes && this.setting.alone ? this.shortcuts : undefined;
    if (!shortcuts || specifier.startsWith('node:')) return next(specifier, context);
    return (
      shortcuts.resolve(specifier, parentURL) ??
      after(next(specifier, context), (result) => shortcuts.remember(specifier, parentURL, result))
    );
  }

  load(url: string, context: LoadContext, next: NextLoad): Maybe<LoadResult> {
    if (url.startsWith(SCHEME) || hasSpec(url)) return this.loadGenerated(url, context, next);
    if (mayMisleadWrapper(url)) return this.driver.run(this.service.loadWrapper(url, context, next));
    return after((this.setting.alone && this.shortcuts?.read(url, context)) || next(url, context), (loaded) =>
      mayBeESM(loaded) ? this.loadModule(url, loaded, context, next) : loaded,
    );
  }

  protected loadGenerated(url: string, context: LoadContext, next: NextLoad): Maybe<LoadResult> {
    return this.driver.run(this.service.loadGenerated(url, context, next));
  }

  protected loadModule(url: string, loaded: LoadResult, context: LoadContext, next: NextLoad): Maybe<LoadResult> {
    const { source } = loaded;
    // The marks are ASCII, so the cheapest decoding finds them.
    const text = Buffer.isBuffer(source) ? source.toString('latin1') : decode(source ?? '');
    return this.isMarked(url, text) ? this.driver.run(this.service.loadImporter(url, loaded, context, next)) : loaded;
  }

  /** Whether a module may have specs, or a menu that others may wait for. */
  protected isMarked(url: string, text: string): boolean {
    const marked =
      SPEC_IN_SOURCE.test(text) ||
      menuMayHaveCode(text) ||
      (/["']#/.test(text) && hasAliasedSpecs(this.packages.at(url)));
    return marked && !url.startsWith((this.#ownFiles ??= ownURL('dist/')));
  }

  /** Another loader has come or gone. */
  chainChanged(): void {
    this.setting.alone = false;
    this.forget();
  }

  protected forget(): void {
    this.#service?.forget();
  }
}
