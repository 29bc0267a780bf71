import { RUNTIME_URL } from '../emit/module.js';
import { literal } from '../emit/syntax.js';
import { isUnreadable } from '../exports/describe.js';
import { cookIdentifier, type Lexed } from '../exports/lex.js';
import type { Context, Module } from '../exports/types.js';
import type { ImportSpecError } from '../errors.js';
import type { Resolved } from '../host.js';
import { waitsForTarget } from '../part.js';
import { targetOf, type Ask, type Order } from '../plan/choose.js';
import { plan, type Plan } from '../plan/plan.js';
import { menuMayHaveCode } from '../spec/detect.js';
import { wait, type Task } from '../task.js';
import { BareScope } from './bare.js';
import { originalNames, recallDirect, redeclare, rememberDirect } from './direct.js';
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
      const target = targetOf(located, url, context.conditions);
      const resolved = yield* wait(context.host.resolve(target, located.base, attributes));
      const known = recallDirect(context.modules.get(resolved.url), group);
      if (known) redeclare(edits, group[0], known);
      route = known ? resolved : yield* serveGroup(file, group, resolved);
    } catch (error) {
      if (!isUnreadable(error)) throw error;
      route = { url: publisher.publish(orderFor(group[0], askOf(group)), url, error), format: 'module' };
    }
    for (const { written, attributes } of group) file.routes.set(requestKey(written, attributes['type']), route);
  }
  appendSignal(file, lexed);
  return { source: edits.toString(), routes: file.routes, loads: file.loads };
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
  rememberDirect(main.choice.target, group, originals);
  return resolved;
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
