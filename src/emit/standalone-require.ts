// Writes the CommonJS module that serves a `require()` where there is no loader.
import { literal } from '../base/quoting.js';
import type { GeneratedModule, Namer, Plan, PlannedModule, Standalone } from '../model/index.js';
import { formatValue, GENERATED_HEADER, portableData } from './readable.js';

type StandaloneNamer = Namer & { standalone: Standalone };

/** For each name that only a reader of it gets: its plan, or the code that throws why there is none. */
export type UnlistedPlans = Map<string, Plan | string>;

function loaderFor({ bound: { from, format } }: PlannedModule): string {
  const call = `require(${literal(from)})`;
  if (format === 'module') return `() => ${call}`;
  // A getter, because a module in a cycle may yet replace its exports.
  return format === 'builtin'
    ? `() => ({ ...${call}, default: ${call} })`
    : `() => ({ get default() { return ${call}; } })`;
}

export function emitStandaloneRequire(host: StandaloneNamer, plan: Plan, unlisted: UnlistedPlans): GeneratedModule {
  const view = ({ modules }: Plan, indent: string): string => {
    const data = modules.map(({ bound }) => portableData(host.standalone, bound));
    return `${formatValue(data, indent)}, [${modules.map(loaderFor).join(', ')}]`;
  };
  const others = [...unlisted].map(([name, other]) => {
    const code = typeof other === 'string' ? `{ throw ${other}; }` : `runtime.open(${view(other, '  ')})`;
    return `  [${literal(name)}, () => ${code}],\n`;
  });
  const rest = plan.unlisted ? `, ${plan.unlisted.ownKeys}, [${others.length > 0 ? '\n' : ''}${others.join('')}]` : '';
  const source = [
    GENERATED_HEADER,
    `const runtime = require(${literal(host.nameRuntime('require', plan.request.importer))});\n`,
    ...(host.standalone.mayMock ? [`runtime.expectMocks(require(${literal(host.standalone.runner)}));`] : []),
    `module.exports = runtime.required(${view(plan, '')}${rest});\n`,
  ].join('\n');
  return { specifier: host.nameGenerated({ ...plan.request, role: 'require' }, source), source };
}
