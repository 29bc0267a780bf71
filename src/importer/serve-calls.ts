// Serves an `import()` or a `require()` for output that runs without the loader.
import { ImportSpecError, kindOf } from '../base/errors.js';
import { literal } from '../base/quoting.js';
import { wait, type Task } from '../base/task.js';
import type { Position } from '../base/text.js';
import { emitModules } from '../emit/module.js';
import { formatValue, GENERATED_HEADER, portableData } from '../emit/readable.js';
import { emitStandaloneRequire, type UnlistedPlans } from '../emit/standalone-require.js';
import { resolve } from '../exports/target.js';
import { NAMESPACE, selectable } from '../model/index.js';
import type { Edit, File, GeneratedModule, Located, Plan, SpecImport } from '../model/index.js';
import type { BuildContext } from '../plan/context.js';
import { locateIn, plan } from '../plan/plan.js';
import { targetOf } from '../plan/selection.js';
import type { Call } from '../syntax/index.js';
import { planSafely } from './serve.js';

type PlacedCall = Call & { located: Located; at: Position };

export interface ServedCall {
  edit: Edit;
  generated: GeneratedModule[];
  plans: Plan[];
}

/** The code that makes an error again when the program runs. */
function errorCode({ standalone }: BuildContext['host'], error: ImportSpecError): string {
  const { specifier, importer, target } = error;
  const problem = error.problem.replace(/file:\/\/[^\s"]*[^\s".,:]/g, standalone.nameURL);
  const place = formatValue(portableData(standalone, { specifier, importer, target }));
  return `new runtime.ImportSpecError(${literal(kindOf(error))}, ${literal(problem)}, runtime.withURLs(${place}))`;
}

function* planUnlisted(context: BuildContext, main: Plan, read: () => string[]): Task<UnlistedPlans> {
  const plans: UnlistedPlans = new Map();
  const selected = new Set(main.selection.selectedNames.map(({ as }) => as));
  // A `fallback` has no list of names, so those that the file reads have to do.
  const more = main.unlisted?.isOpen ? read().filter((name) => selectable(name) && !selected.has(name)) : [];
  for (const name of new Set([...(main.unlisted?.names ?? []), ...more])) {
    const specifier = main.unlisted?.around.join(encodeURIComponent(JSON.stringify(name))) ?? '';
    try {
      const other = yield* plan(context, { ...main.request, specifier });
      // The spec that was made up may name the target by its whole URL.
      for (const { bound } of other.modules) {
        Object.assign(bound, { specifier: main.request.specifier, path: `${name}${bound.path}` });
      }
      plans.set(name, other);
    } catch (error) {
      if (!(error instanceof ImportSpecError)) throw error;
      plans.set(name, errorCode(context.host, Object.assign(error, { specifier: main.request.specifier })));
    }
  }
  return plans;
}

function* generate(
  context: BuildContext,
  request: SpecImport,
  file: File,
  call: Call,
): Task<[Plan, GeneratedModule[]]> {
  const target = targetOf(context, request);
  const resolved = request.required
    ? yield* wait(context.host.standalone.resolveRequired(target, request.base))
    : yield* resolve(context, target, request.base, request.attributes);
  const [result] = yield* planSafely(context, { ...request, resolved }, () => file, []);
  if (!request.required) return [result, emitModules(context.host, result)];
  const unlisted = yield* planUnlisted(context, result, call.namesRead);
  return [result, [emitStandaloneRequire(context.host, result, unlisted)]];
}

/** A module that fails as the call would under the loader. */
function emitFailure({ host }: BuildContext, request: SpecImport, error: ImportSpecError): GeneratedModule {
  const runtime = literal(host.nameRuntime(request.required ? 'require' : 'portable', request.importer));
  const first = request.required ? `const runtime = require(${runtime});` : `import * as runtime from ${runtime};`;
  const source = `${GENERATED_HEADER}\n${first}\n\nthrow ${errorCode(host, error)};\n`;
  return {
    specifier: host.nameGenerated({ ...request, role: request.required ? 'require' : 'import' }, source),
    source,
  };
}

export function* serveCall(context: BuildContext, file: File, call: PlacedCall): Task<ServedCall> {
  const { located, at } = call;
  const required = call.kind === 'require';
  const request: SpecImport = {
    ...located,
    importer: file.url,
    attributes: call.attributes,
    wanted: NAMESPACE,
    required,
  };
  const served = (generated: GeneratedModule[], plans: Plan[], after = ''): ServedCall => {
    const text = `${literal(generated.at(-1)?.specifier)})${after}`;
    return { edit: { start: call.quote, end: call.end, text }, generated, plans };
  };
  try {
    const [result, generated] = yield* generate(context, request, file, call);
    const isView = !required && result.modules[0]?.bound.lazy === '';
    return served(generated, [result], isView ? '.then((module) => module.default)' : '');
  } catch (thrown) {
    const error = locateIn(thrown, { ...request, at });
    // A program that catches the error goes on, as bundlers let it for a module that is missing.
    if (!call.isCaught || !(error instanceof ImportSpecError)) throw error;
    context.host.warn(error.code, `${file.url}:${at.line}:${at.column} will throw: ${error.problem}`);
    return served([emitFailure(context, request, error)], []);
  }
}
