// Node's chain of hooks, as a host. importspec is first in that chain, so what lies behind it is all that a plain
// import would meet.
import type { Task } from '../src/base/task.js';
import type { Attributes } from '../src/base/urls.js';
import { Disk } from '../src/disk/disk.js';
import { Resolver } from '../src/disk/resolver.js';
import { nodeFacts } from '../src/hosts/node-facts.js';
import type { Host, Resolved } from '../src/model/index.js';
import { conditionsOf, keepsSymlinks } from './node/flags.js';
import { inThreadHooksAreSafe } from './node/versions.js';
import { watchReporter } from './node/watch.js';
import { ask } from './question.js';
import type { Shortcuts } from './shortcuts.js';
import type { Driver, LoadContext, NextLoad, Setting } from './types.js';
import { generatedURL, resolvedSpecifier, specifierFor } from './urls.js';

export interface HostParts {
  driver: Driver;
  setting: Setting;
  disk: Disk;
  conditions: readonly string[] | undefined;
  /** The shortcuts are in use while there is no other loader. */
  shortcuts: Shortcuts;
  /** What `importspec/auto` adds. */
  extras?: Partial<Host>;
}

/** Makes the host for one call of the load hook. */
export type HostFactory = (context: LoadContext, next: NextLoad, warn: Host['warn']) => Host;

export function hostFactory(parts: HostParts): HostFactory {
  const { driver, setting, disk, conditions = conditionsOf('import') } = parts;
  const shortcuts = setting.noOtherLoaders ? parts.shortcuts : undefined;
  const isRecent = inThreadHooksAreSafe(process.versions.node);
  const facts = nodeFacts(disk, setting.folder, isRecent);
  const report = watchReporter();
  const name: NonNullable<Host['nameForLater']> = (request) => specifierFor(generatedURL(request));
  const resolveAnew = function* (specifier: string, parentURL: string, attributes: Attributes): Task<Resolved> {
    const resolved = yield* ask(driver, specifier, parentURL, attributes);
    return shortcuts?.remember(specifier, parentURL, resolved) ?? resolved;
  };
  const runtime = resolvedSpecifier({ url: facts.nameRuntime('node', ''), format: 'module' });
  const resolver = new Resolver(disk, conditions, keepsSymlinks());
  const resolveAsNode = (specifier: string, parentURL: string): string | undefined => {
    try {
      return resolver.import(specifier, parentURL);
    } catch {
      // The resolver throws where Node would, so Node finds no such file.
      return undefined;
    }
  };
  const common: Omit<Host, 'load' | 'warn'> = {
    ...facts,
    ...driver.facts,
    conditions,
    resolve: (specifier, parentURL, attributes) =>
      shortcuts?.resolve(specifier, parentURL) ?? driver.run(resolveAnew(specifier, parentURL, attributes)),
    peek(url) {
      report?.(url);
      return facts.peek(url);
    },
    nameModule: resolvedSpecifier,
    nameRuntime: (part, importer) => (part === 'require' ? facts.nameRuntime(part, importer) : runtime),
    nameGenerated: name,
    nameForLater: name,
    firstUse: !process.features.require_module ? 'never' : isRecent ? 'host' : 'files',
    ...(!shortcuts && { resolveAsNode }),
    mayCompile: !shortcuts,
    mayRequire: true,
    ...parts.extras,
  };
  return ({ conditions: loadConditions }, next, warn) =>
    Object.assign(Object.create(common) as typeof common, {
      warn,
      load({ url, format }: Resolved, importAttributes: Attributes) {
        report?.(url);
        // Node merges this into a context that the call shares, and some releases leave the last source there.
        // Under `require`, it refuses the null that its own resolver gives for a format.
        const context = {
          format: format ?? undefined,
          importAttributes,
          conditions: loadConditions,
          source: undefined,
        };
        // On older releases, in-thread hooks reject the missing source that a hooks thread gives for CommonJS.
        if (!isRecent && driver.inThread && format === 'commonjs') return { format };
        return shortcuts?.read(url, context) ?? next(url, context);
      },
    });
}
