import { debugging } from '../debug.js';
import { RUNTIME_URL } from '../emit/module.js';
import { literal } from '../emit/syntax.js';
import { isUnreadable } from '../exports/describe.js';
import { cookIdentifier, type Lexed } from '../exports/lex.js';
import type { Context, Module } from '../exports/types.js';
import type { ImportSpecError } from '../errors.js';
import type { Resolved } from '../host.js';
import { waitsForTarget } from '../part.js';
import { specOf, type Ask, type Order } from '../plan/choose.js';
import { plan, type Plan } from '../plan/plan.js';
import { menuMayHaveCode } from '../spec/detect.js';
import { wait, type Task } from '../task.js';
import { BareScope } from './bare.js';
import { Edits } from './edits.js';
import { groupStatements, orderFor, requestKey, serviceFor, underStars } from './groups.js';
import { askOf, type Statement } from './statements.js';

/** Makes generated modules importable. */
export interface Publisher {
  publish(order: Order, importer: string, outcome: Plan | ImportSpecError): string;
}

export interface Rewritten {
  source: string;
  /** What each of the file's spec'd requests resolves to. */
  routes: Map<string, Resolved>;
  loads: Module[];
}

interface File extends Rewritten {
  context: Context;
  url: string;
  edits: Edits;
  bare: BareScope;
  publisher: Publisher;
  mayBeAwaited: boolean;
}

/** Plans the static specs of a file that Node is loading. */
export function* rewriteImporter(
  context: Context,
  { url, source, lexed, statements }: { url: string; source: string; lexed: Lexed; statements: Statement[] },
  publisher: Publisher,
): Task<Rewritten> {
  const edits = new Edits(source);
  const bare = new BareScope(context, url, source);
  const file: File = {
    context,
    url,
    source,
    edits,
    bare,
    publisher,
    routes: new Map(),
    loads: [],
    mayBeAwaited: false,
  };
  for (const group of groupStatements(statements)) {
    let route: Resolved;
    try {
      const { located, attributes } = group[0];
      const { target } = specOf(located.specifier, url);
      const resolved = yield* wait(context.host.resolve(target, located.base, attributes));
      route = serveAgain(file, group, resolved) ?? (yield* serveGroup(file, group, resolved));
    } catch (error) {
      if (!isUnreadable(error)) throw error;
      route = { url: publisher.publish(orderFor(group[0], askOf(group)), url, error), format: 'module' };
    }
    for (const { written, attributes } of group) file.routes.set(requestKey(written, attributes['type']), route);
  }
  appendSignal(file, lexed);
  return { source: edits.toString(), routes: file.routes, loads: file.loads };
}

/** For a target and a spec, the names that an earlier importer took straight from the target. */
const servedDirectly = new WeakMap<Module, Map<string, Map<string, string>>>();

function directKey([first, second]: readonly [Statement, ...Statement[]]): string | undefined {
  if (second || first.bare || first.star || first.namespace !== undefined || debugging) return undefined;
  return JSON.stringify([first.located.specifier, first.takes]);
}

/** Many files write the same import. One that needed no generated module is the same for all, and needs no new plan. */
function serveAgain(file: File, group: [Statement, ...Statement[]], resolved: Resolved): Resolved | undefined {
  const module = file.context.modules.get(resolved.url);
  const originals = module && servedDirectly.get(module)?.get(directKey(group) ?? '');
  if (originals) redeclare(file.edits, group[0], originals);
  return originals && resolved;
}

/** Takes a statement's names from the target under the names that they have there. */
function redeclare(edits: Edits, statement: Statement, originals: ReadonlyMap<string, string>): void {
  if (statement.takes.every(({ name }) => originals.get(name) === name)) return;
  edits.detach(statement);
  edits.declare(
    statement,
    statement.takes.map(({ name, local }) => ({ name: originals.get(name) ?? name, local })),
  );
}

function* serveGroup(file: File, group: [Statement, ...Statement[]], resolved: Resolved): Task<Resolved> {
  const { context, url, edits } = file;
  const service = serviceFor(group, url);
  const planFor = function* (ask: Ask): Task<Plan> {
    const result = yield* underStars(context, url, group, plan(context, { ...orderFor(group[0], ask), resolved }, url));
    for (const module of result.loads) file.loads.push(module);
    file.mayBeAwaited ||= result.parts.some(({ part }) => waitsForTarget(part));
    return result;
  };
  const publish = (result: Plan): string => file.publisher.publish(orderFor(group[0], result.ask), url, result);

  const main = yield* planFor(service.main);
  const lazyNamespace = service.lazyNamespace && publish(yield* planFor(service.lazyNamespace));
  const originals = lazyNamespace || service.braces ? undefined : originalNames(main, group);
  const covered = (name: string): boolean => main.choice.picks.some(({ as }) => as === name);
  const braces =
    service.braces && !service.braces.names.every(covered) ? publish(yield* planFor(service.braces)) : undefined;
  const original = (name: string): string => originals?.get(name) ?? name;

  for (const statement of group) {
    const { takes, namespace } = statement;
    if (statement.bare) {
      const names = yield* file.bare.declare(main);
      edits.declare(
        statement,
        names.map((name) => ({ name: original(name), local: name })),
      );
      continue;
    }
    if (originals) redeclare(edits, statement, originals);
    if (!(braces && takes.length > 0) && !(lazyNamespace && namespace !== undefined)) continue;
    edits.detach(statement);
    edits.declare(statement, takes, braces);
    if (namespace === undefined) continue;
    if (lazyNamespace) edits.declare(statement, [{ name: 'default', local: namespace }], lazyNamespace);
    else edits.declareNamespace(statement);
  }
  if (!originals) return { url: publish(main), format: 'module' };
  const { module } = main.choice.target;
  const key = directKey(group);
  // Whether a barrel is kept may change with the loaders, and what a mock has with the mock.
  if (key && !module.facade && resolved.url === module.url) {
    servedDirectly.set(module, (servedDirectly.get(module) ?? new Map()).set(key, originals));
  }
  return resolved;
}

/**
 * For each final name, its name in the target, when the statements can be served by the target itself. That saves a
 * module for each import, and is possible wherever nobody can see which other names the module has.
 */
function originalNames({ parts, barrel, choice }: Plan, group: readonly Statement[]): Map<string, string> | undefined {
  const part = parts[0]?.part;
  if (!part || parts.length > 1 || barrel?.skipped || part.lazy !== undefined || waitsForTarget(part)) return undefined;
  if (part.format !== 'module' && part.format !== 'builtin') return undefined;
  const names = new Map(part.bindings.map(({ as, name }) => [as, name ?? as]));
  for (const { namespace, star } of group) {
    if (namespace !== undefined) return undefined;
    if (!star) continue;
    // A star that takes every name as it is can be Node's own.
    const all = choice.menu || !choice.picks.some(({ listed }) => !listed) ? undefined : choice.offer.names();
    const named = all?.filter((name) => name !== 'default');
    if (named?.length !== names.size || !named.every((name) => names.get(name) === name)) return undefined;
  }
  return names;
}

/** Has a module report when it has finished, if generated modules in a cycle may be waiting for that. */
function appendSignal({ source, url, edits, mayBeAwaited }: File, [, exports]: Lexed): void {
  const menu = source.includes('exportMenu')
    ? exports.find((entry) => entry.type === 'direct' && entry.name === 'exportMenu')
    : undefined;
  const local = menu?.type === 'direct' && !menu.typeOnly && menu.localName;
  if (!mayBeAwaited && !(local && menuMayHaveCode(source))) return;
  const finished = '$importspec$finished';
  edits.append(`import { finished as ${finished} } from ${literal(RUNTIME_URL)};`);
  edits.append(`${finished}(${literal(url)}${local ? `, ${cookIdentifier(local)}` : ''});`);
}
