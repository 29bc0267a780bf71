import { whileListing } from '../exports/names.js';
import type { Context } from '../exports/types.js';
import { listFor, NAMESPACE, specOf, type Ask, type Order } from '../plan/choose.js';
import type { Plan } from '../plan/plan.js';
import type { Task } from '../task.js';
import { askOf, type Statement } from './statements.js';

export function requestKey(specifier: string, type: string | undefined): string {
  return type === undefined ? specifier : `${specifier}\0${type}`;
}

/** The statements that share a specifier share a module: Node 20 links by specifier, whatever the attributes. */
export function groupStatements(statements: readonly Statement[]): Array<[Statement, ...Statement[]]> {
  const groups = new Map<string, [Statement, ...Statement[]]>();
  for (const statement of statements) {
    if (statement.typeOnly) continue;
    const group = groups.get(statement.written);
    if (group) group.push(statement);
    else groups.set(statement.written, [statement]);
  }
  return [...groups.values()];
}

/** How the statements of a group are served. */
export interface Service {
  /** The module that their specifier resolves to. */
  main: Ask;
  /** For names in braces that `main` must not show to a namespace or a star. */
  braces?: Ask;
  /** For `import * as` under `lazy`, which gets an object of the runtime's in place of a namespace. */
  lazyNamespace?: Ask;
}

export function serviceFor(group: readonly [Statement, ...Statement[]], importer: string): Service {
  const ask = askOf(group);
  if (ask.rest === 'none') return { main: ask };
  const spec = specOf(group[0].located.specifier, importer);
  const service: Service = { main: ask };
  if (spec.options.lazy && group.some(({ namespace }) => namespace !== undefined)) {
    service.lazyNamespace = NAMESPACE;
    if (ask.rest === 'namespace') return { ...service, main: { ...ask, rest: 'none' } };
  }
  const whole: Ask = { names: [], rest: ask.rest };
  if (listFor(spec, ask).length === listFor(spec, whole).length) return service;
  return { ...service, main: whole, braces: { names: ask.names, rest: 'none' } };
}

export function orderFor({ located, attributes }: Statement, ask: Ask): Order {
  return { specifier: located.specifier, base: located.base, attributes, ask };
}

/** A star that leads back to its own file must not take that file's other stars along, or Node finds a cycle. */
export function underStars(context: Context, url: string, group: readonly Statement[], task: Task<Plan>): Task<Plan> {
  return group.some(({ star }) => star) ? whileListing(context, url, task) : task;
}
