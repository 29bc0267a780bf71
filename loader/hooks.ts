// Every import of the program passes through here, so this file only decides whether a module concerns the loader.
// The rest is in service.ts, which is not loaded until one does.
import { OWN_CODE } from '../src/base/own-files.js';
import { after, type Maybe } from '../src/base/task.js';
import { decode } from '../src/base/text.js';
import { isInstalled } from '../src/base/urls.js';
import { Disk } from '../src/disk/disk.js';
import { findSpec, hasAliasedSpecs, hasSpec } from '../src/model/index.js';
import { mayHaveAlias, mayHaveSpec, mayHaveStar, menuMayHaveCode } from '../src/syntax/marks.js';
import { loadOwnFile, resolveOwnFile } from './own-files.js';
import { answer, isQuestion } from './question.js';
import type { ServiceParts, SpecService } from './service.js';
import type { Shortcuts } from './shortcuts.js';
import type {
  HookLayer,
  LoadContext,
  LoadResult,
  NextLoad,
  NextResolve,
  ResolveContext,
  ResolveResult,
} from './types.js';
import { ownURLOf, resolveName, SCHEME } from './urls.js';

/** Under `require`, a file without a package type has no format yet. */
export function mayBeESM({ format, source }: LoadResult): boolean {
  return (
    Boolean(source) && (format === 'module' || format === 'module-typescript' || format === 'typescript' || !format)
  );
}

/** Whether import-in-the-middle is about to list the names of a file that may get some through a spec. */
function mayMisleadWrapper(disk: Disk, url: string): boolean {
  const source = url.includes('iitm=true') ? disk.read(url) : undefined;
  return source !== undefined && mayHaveStar(source) && (!isInstalled(url) || mayHaveSpec(source));
}

export class SpecHooks implements HookLayer {
  readonly #parts: ServiceParts;
  #service: SpecService | undefined;

  constructor(parts: Omit<ServiceParts, 'conditions'>) {
    this.#parts = { ...parts, conditions: undefined };
  }

  get service(): SpecService {
    this.#service ??= new (require('./service.js') as typeof import('./service.js')).SpecService(this.#parts);
    return this.#service;
  }

  /** Undefined until a spec has been met, beside another loader, and under a layer, which has its own. */
  get #shortcuts(): Shortcuts | undefined {
    const { setting, looksBehind } = this.#parts;
    return setting.noOtherLoaders && !looksBehind ? this.#service?.parts.shortcuts : undefined;
  }

  resolve(specifier: string, context: ResolveContext, next: NextResolve): Maybe<ResolveResult> {
    const { driver, disk } = this.#parts;
    const { conditions, importAttributes } = context;
    // `import.meta.resolve` hands on the URL object that it was given.
    const parentURL = String(context.parentURL ?? '');
    if (importAttributes) this.#parts.conditions ??= conditions;
    const own = ownURLOf(specifier);
    if (own !== undefined) {
      return (
        resolveName(own) ??
        driver.run(
          isQuestion(own) ? answer(driver, own, context, next) : this.service.resolveOnBehalf(own, context, next),
        )
      );
    }
    // Where only some releases show a lazy import to the hooks, it names its target by the URL that they gave before.
    if (!driver.inThread && parentURL.includes('/node_modules/.bridge-')) return { url: specifier, shortCircuit: true };
    const ownFile = this.#parts.setting.noOtherLoaders ? undefined : resolveOwnFile(specifier, parentURL);
    if (ownFile) return ownFile;
    if (findSpec(specifier, parentURL, { conditions, packageAt: disk.packageAt })) {
      return driver.run(this.service.resolveSpec(specifier, context, next));
    }
    const shortcuts =
      importAttributes && !importAttributes['type'] && !specifier.startsWith('node:') && this.#shortcuts;
    if (!shortcuts) return next(specifier, context);
    const known = shortcuts.resolve(specifier, parentURL);
    // Node treats CommonJS otherwise once a hook has resolved it.
    return known?.format === 'module'
      ? known
      : after(next(specifier, context), (result) => shortcuts.remember(specifier, parentURL, result));
  }

  /** Whether a URL names a module that the loader has to make. */
  isGenerated(url: string): boolean {
    return url.startsWith(SCHEME) || hasSpec(url) || mayMisleadWrapper(this.#parts.disk, url);
  }

  load(url: string, context: LoadContext, next: NextLoad): Maybe<LoadResult> {
    const { driver, disk, setting } = this.#parts;
    if (this.isGenerated(url)) return driver.run(this.service.loadGenerated(url, context, next));
    const ownFile = setting.noOtherLoaders ? undefined : loadOwnFile(disk, url);
    if (ownFile) return ownFile;
    return after(this.#shortcuts?.read(url, context) ?? next(url, context), (loaded) =>
      this.edit(url, loaded, context, next),
    );
  }

  /** Serves the specs of a module that has been read. */
  edit(url: string, loaded: LoadResult, context: LoadContext, next: NextLoad): Maybe<LoadResult> {
    const { source } = loaded;
    if (!mayBeESM(loaded)) return loaded;
    // The marks are ASCII, so the cheapest decoding finds them.
    const text = Buffer.isBuffer(source) ? source.toString('latin1') : decode(source ?? '');
    return this.mayHaveSpecs(url, text)
      ? this.#parts.driver.run(this.service.loadImporter(url, loaded, context, next))
      : loaded;
  }

  /** Whether a module may have specs, or a menu that others may wait for. */
  mayHaveSpecs(url: string, text: string): boolean {
    const isMarked =
      mayHaveSpec(text) ||
      menuMayHaveCode(text) ||
      (mayHaveAlias(text) && hasAliasedSpecs(this.#parts.disk.packageAt(url)));
    return isMarked && !url.startsWith(OWN_CODE);
  }

  chainChanged(): void {
    this.#parts.setting.noOtherLoaders = false;
    this.forget();
  }

  /** Drops what has been read and resolved. Call it after files or loaders have changed. */
  forget(): void {
    this.#service?.forget();
  }
}
