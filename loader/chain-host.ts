// Node's chain of hooks, as a host. importspec is first in that chain, so what lies behind it is all that a plain
// import would meet.
import { wait, type Task } from '../src/base/task.js';
import type { Attributes } from '../src/base/urls.js';
import type { Host, Resolved } from '../src/compiler/host.js';
import type { Packages } from '../src/hosts/files.js';
import { nodeFacts } from '../src/hosts/node-facts.js';
import { createResolver } from '../src/hosts/resolver.js';
import type { Shortcuts } from './shortcuts.js';
import type { Driver, LoadContext, NextLoad, NextResolve, ResolveContext, Setting } from './types.js';
import { generatedURL, resolvedSpecifier, SCHEME, specifierFor } from './urls.js';
import { watchReporter } from './watch.js';

const QUESTION = `${SCHEME}question;`;

/** Thrown in place of a result, so that Node neither loads nor remembers anything for a question. */
class Answer {
  constructor(readonly outcome: { resolved: Resolved } | { error: unknown }) {}
}

export function isQuestion(url: string): boolean {
  return url.startsWith(QUESTION);
}

/** A load hook is given no way to resolve. So it sends its question down the chain, and the resolve hook answers. */
function* ask(driver: Driver, specifier: string, parentURL: string, attributes: Attributes): Task<Resolved> {
  try {
    const question = encodeURIComponent(JSON.stringify([specifier, parentURL, attributes]));
    yield* wait(driver.send(specifierFor(QUESTION + question)));
  } catch (thrown) {
    if (!(thrown instanceof Answer)) throw thrown;
    if ('resolved' in thrown.outcome) return thrown.outcome.resolved;
    throw thrown.outcome.error;
  }
  throw new TypeError('Another loader has answered a request that importspec made of itself.');
}

export function* answer(question: string, { conditions }: ResolveContext, next: NextResolve): Task<never> {
  const fields = JSON.parse(decodeURIComponent(question.slice(QUESTION.length))) as [string, string, Attributes];
  const [specifier, parentURL, given] = fields;
  let outcome: Answer['outcome'];
  try {
    const { url, format, importAttributes } = yield* wait(
      next(specifier, { parentURL, conditions, importAttributes: given }),
    );
    outcome = { resolved: { url, format, ...(importAttributes && { importAttributes }) } };
  } catch (error) {
    outcome = { error };
  }
  throw new Answer(outcome);
}

export interface HostParts {
  driver: Driver;
  setting: Setting;
  packages: Packages;
  conditions: readonly string[];
  shortcuts: Shortcuts | undefined;
}

/** Makes the host for one call of the load hook. */
export type HostFactory = (context: LoadContext, next: NextLoad, warn: Host['warn']) => Host;

export function hostFactory({ driver, setting, packages, conditions, shortcuts }: HostParts): HostFactory {
  const facts = nodeFacts(setting.folder, driver.inThread);
  const report = watchReporter();
  const name: NonNullable<Host['nameForLater']> = (request) => specifierFor(generatedURL(request));
  const resolveAnew = function* (specifier: string, parentURL: string, attributes: Attributes): Task<Resolved> {
    const resolved = yield* ask(driver, specifier, parentURL, attributes);
    return shortcuts?.remember(specifier, parentURL, resolved) ?? resolved;
  };
  const runtime = resolvedSpecifier({ url: facts.nameRuntime('node', ''), format: 'module' });
  let plainResolver: ReturnType<typeof createResolver> | undefined;
  const resolvePlainly = (specifier: string, parentURL: string): string | undefined => {
    try {
      return (plainResolver ??= createResolver({ conditions }))(specifier, parentURL).url;
    } catch {
      return undefined;
    }
  };
  const common: Omit<Host, 'load' | 'warn'> = {
    ...facts,
    ...driver.facts,
    conditions,
    packageAt: packages.at,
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
    firstUse: !process.features.require_module ? 'never' : driver.inThread ? 'host' : 'files',
    ...(!shortcuts && { resolvePlainly }),
    mayCompile: !shortcuts,
    mayRequire: true,
  };
  return ({ conditions: loadConditions }, next, warn) =>
    Object.assign(Object.create(common) as typeof common, {
      warn,
      load({ url, format }: Resolved, importAttributes: Attributes) {
        report?.(url);
        // Node merges this into a context that the call shares, and some releases leave the last source there.
        const context = { format, importAttributes, conditions: loadConditions, source: undefined };
        return shortcuts?.read(url, context) ?? next(url, context);
      },
    });
}
