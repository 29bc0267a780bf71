// Every import of the program passes through here, so this file only decides whether a module concerns the loader.
// The rest is in service.ts, which is not loaded until one does.
import { pathToFileURL } from 'node:url';
import { decode, readURL } from '../src/files.js';
import { BRIDGE_PATH, ownURL } from '../src/paths.js';
import { findSpec, scopeWithSpecs } from '../src/spec/alias.js';
import { hasSpec, menuMayHaveCode, SPEC_IN_SOURCE } from '../src/spec/detect.js';
import type { Maybe } from '../src/task.js';
import { askOvertaken, isOvertaken } from './neighbours.js';
import type { Service } from './service.js';
import type { Driver, Hooks, LoadResult } from './types.js';
import { generatedURL, SCHEME } from './urls.js';

const ALIAS = /["']#/;

function after<T, U>(value: Maybe<T>, then: (value: T) => Maybe<U>): Maybe<U> {
  return value instanceof Promise ? value.then(then) : then(value);
}

/** The entry point, a preload or `node -e`: between two of these, another loader may have been registered. */
function isRoot(parentURL: string | undefined): boolean {
  return parentURL === undefined || parentURL.endsWith('/') || parentURL.endsWith(']');
}

let distURL: string | undefined;

/** Moving ahead imports the loader's own files, and those imports must not wait for the move. */
function isOwn(url: string | undefined): boolean {
  return url !== undefined && url.includes('/dist/') && url.startsWith((distURL ??= ownURL('dist/')));
}

/** The source of a module that may have specs, or a menu that others may wait for. */
function markedSource(url: string, { format, source }: LoadResult): string | undefined {
  // Under `require`, a file without a package type has no format yet.
  const mayBeESM = format === 'module' || format === 'module-typescript' || format === 'typescript' || !format;
  if (!mayBeESM || !source) return undefined;
  // The marks are ASCII, so the cheapest decoding finds them.
  const text = Buffer.isBuffer(source) ? source.toString('latin1') : decode(source);
  const marked =
    SPEC_IN_SOURCE.test(text) || menuMayHaveCode(text) || (ALIAS.test(text) && scopeWithSpecs(url) !== undefined);
  return marked && !isOwn(url) ? decode(source) : undefined;
}

/** Whether import-in-the-middle is about to list the names of a file that may get some through a spec. */
function mayMisleadWrapper(url: string): boolean {
  const source = /[?&]iitm=true/.test(url) ? (readURL(url) ?? '') : '';
  return /\bexport\s*\*/.test(source) && (!url.includes('/node_modules/') || SPEC_IN_SOURCE.test(source));
}

/** Makes a pair of hooks. Each call's pair takes over from the one before, which then passes everything on. */
export function hooksFactory(driver: Driver): () => Hooks {
  // node:test registers its loader at the first mock, which can come at any time.
  const mocks = `${process.execArgv} ${process.env['NODE_OPTIONS']}`.includes('-test-module-mocks');
  let service: Service | undefined;
  let pairs = 0;
  let bridgeURL: string | undefined;
  /** Requests that a newer pair has seen. One that was under way when that pair came is still the older one's. */
  const handled = new WeakSet<object>();

  const start = (): Service =>
    (service ??= new (require('./service.js') as typeof import('./service.js')).Service(driver));
  const isGenerated = (url: string | undefined): boolean =>
    url !== undefined && (url.startsWith(SCHEME) || url.startsWith((bridgeURL ??= pathToFileURL(BRIDGE_PATH).href)));

  return () => {
    const pair = ++pairs;
    const isHandled = (context: object): boolean => {
      if (pairs === 1 || driver.inThread) return false;
      if (pair < pairs && handled.has(context)) return true;
      handled.add(context);
      return false;
    };

    const resolve: Hooks['resolve'] = (specifier, context, next) => {
      if (isHandled(context)) return next(specifier, context);
      const { parentURL, conditions, importAttributes } = context;
      const planned =
        service &&
        (service.prepared.takeRoute(specifier, context) ??
          (isGenerated(parentURL) && service.prepared.known(specifier)));
      if (planned) return planned;
      if (generatedURL(specifier))
        return driver.run(start().resolveOwn(specifier, context, next, askOvertaken(resolve)));
      const spec = findSpec(specifier, parentURL ?? '', conditions);
      // A loader ahead of this one cannot be consulted, and may take the query off a specifier, as tsx does.
      const overtaken = (mocks || isRoot(parentURL)) && importAttributes && !isOwn(parentURL) && isOvertaken(resolve);
      if (!overtaken || pair !== pairs) {
        return spec ? driver.run(start().resolve(specifier, context, next)) : next(specifier, context);
      }
      return after(driver.moveAhead(), () => (spec ? start().resolveAtLoad(spec, context) : next(specifier, context)));
    };

    const isLoadOvertaken = (): boolean => isOvertaken(load);
    const load: Hooks['load'] = (url, context, next) => {
      if (isHandled(context)) return next(url, context);
      // Off-thread, the stack is gone by the time the source is here.
      const call = { context, next, overtaken: driver.inThread ? isLoadOvertaken : askOvertaken(load) };
      if (url.startsWith(SCHEME) || hasSpec(url)) return driver.run(start().loadGenerated(url, call));
      if (mayMisleadWrapper(url)) return driver.run(start().loadWrapper(url, call));
      return after(service?.prepared.takeRead(url) ?? next(url, context), (loaded) => {
        const source = markedSource(url, loaded);
        return source === undefined ? loaded : driver.run(start().loadImporter(url, loaded, source, call));
      });
    };

    service?.chainChanged();
    return { resolve, load };
  };
}
