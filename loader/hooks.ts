// Every import of the program passes through here, so this file only decides whether a module concerns the loader.
// The rest is in service.ts, which is not loaded until one does.
import { isPromise, type Maybe } from '../src/base/task.js';
import { decode } from '../src/base/text.js';
import { Packages, readURL } from '../src/hosts/files.js';
import { ownURL } from '../src/hosts/own-files.js';
import { findSpec, hasAliasedSpecs } from '../src/spec/alias.js';
import { hasSpec, menuMayHaveCode, SPEC_IN_SOURCE } from '../src/spec/detect.js';
import type { SpecService } from './service.js';
import type { Driver, Hooks, LoadResult, Setting } from './types.js';
import { ownURLOf, resolveName, SCHEME } from './urls.js';

export interface Loader extends Hooks {
  /** Another loader has come or gone. */
  chainChanged(): void;
}

export function after<T, U>(value: Maybe<T>, then: (value: T) => Maybe<U>): Maybe<U> {
  return isPromise(value) ? value.then(then) : then(value);
}

/** Under `require`, a file without a package type has no format yet. */
export function mayBeESM({ format }: LoadResult): boolean {
  return format === 'module' || format === 'module-typescript' || format === 'typescript' || !format;
}

/** Whether import-in-the-middle is about to list the names of a file that may get some through a spec. */
function mayMisleadWrapper(url: string): boolean {
  const source = url.includes('iitm=true') ? (readURL(url) ?? '') : '';
  return /\bexport\s*\*/.test(source) && (!url.includes('/node_modules/') || SPEC_IN_SOURCE.test(source));
}

export function createLoader(driver: Driver, setting: Setting): Loader {
  const packages = new Packages();
  let service: SpecService | undefined;
  let ownFiles: string | undefined;
  let importConditions: readonly string[] | undefined;
  const start = (): SpecService =>
    (service ??= new (require('./service.js') as typeof import('./service.js')).SpecService(
      driver,
      setting,
      packages,
      importConditions,
    ));

  /** Whether a module may have specs, or a menu that others may wait for. */
  function isMarked(url: string, loaded: LoadResult): boolean {
    const { source } = loaded;
    if (!source || !mayBeESM(loaded)) return false;
    // The marks are ASCII, so the cheapest decoding finds them.
    const text = Buffer.isBuffer(source) ? source.toString('latin1') : decode(source);
    const marked =
      SPEC_IN_SOURCE.test(text) || menuMayHaveCode(text) || (/["']#/.test(text) && hasAliasedSpecs(packages.at(url)));
    return marked && !url.startsWith((ownFiles ??= ownURL('dist/')));
  }

  return {
    resolve(specifier, context, next) {
      const { parentURL = '', conditions, importAttributes } = context;
      if (importAttributes) importConditions ??= conditions;
      const own = ownURLOf(specifier);
      if (own !== undefined) return resolveName(own) ?? driver.run(start().resolveRequest(own, context, next));
      if (findSpec(specifier, parentURL, { conditions, packageAt: packages.at })) {
        return driver.run(start().resolveSpec(specifier, context, next));
      }
      return (importAttributes && service?.shortcuts?.resolve(specifier, parentURL)) || next(specifier, context);
    },

    load(url, context, next) {
      if (url.startsWith(SCHEME) || hasSpec(url)) return driver.run(start().loadGenerated(url, context, next));
      if (mayMisleadWrapper(url)) return driver.run(start().loadWrapper(url, context, next));
      return after(service?.shortcuts?.read(url, context) ?? next(url, context), (loaded) =>
        isMarked(url, loaded) ? driver.run(start().loadImporter(url, loaded, context, next)) : loaded,
      );
    },

    chainChanged() {
      setting.alone = false;
      service?.chainChanged();
    },
  };
}
