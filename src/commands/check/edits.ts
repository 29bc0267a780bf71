// The edits that might let a program past a fault. Each is only a guess until a play has borne it out.
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { quote } from '../../base/errors.js';
import { isIdentifier, literal } from '../../base/quoting.js';
import { wordFor } from '../../compiler/index.js';
import { pathFrom } from '../../disk/files.js';
import { hasSpec, lazySpecifier, type Edit } from '../../model/index.js';
import { declaredNames, endOfString, keyName, mentions, namesInCode, scopesOf, walk } from '../../syntax/index.js';
import type { Node } from '../../syntax/index.js';
import type { Import } from '../source-file.js';
import type { Edge, Vertex } from './graph.js';
import { followExport } from './simulate/imports.js';
import type { Instance } from './simulate/instance.js';
import type { Fault } from './simulate/values.js';

/** One edit of a file as it is on disk. `say` words it, given its place. */
export interface Step extends Edit {
  say(place: string): string;
}

/** Edits of one file that go together. */
export interface Change {
  kind: 'direct' | 'lazy' | 'uses' | 'move' | 'first';
  vertex: Vertex;
  /** The import that it changes. */
  use?: Import;
  steps: Step[];
}

const MAX_PATH = 8;

function statementOf({ file }: Vertex, { offset }: Import): Node | undefined {
  return file.parsed.program.body.find(({ start, end }) => start <= offset && offset < end);
}

function respell(kind: Change['kind'], vertex: Vertex, use: Import, specifier: string): Change {
  const { source } = vertex.file;
  const end = endOfString(source, use.offset);
  const step = {
    start: use.offset,
    end,
    text: literal(specifier),
    say: (place: string) => `write ${quote(specifier)} at ${place}`,
  };
  return { kind, vertex, use, steps: [step] };
}

/** How a file would name another, with the kind of ending that its own imports have. */
function specifierOf({ file }: Vertex, target: Vertex): string {
  const path = pathFrom(dirname(fileURLToPath(file.url)), fileURLToPath(target.file.url)).replace(
    /[%#?]/g,
    encodeURIComponent,
  );
  const own = file.imports
    .map(({ written }) => written.replace(/\?.*/s, ''))
    .filter((written) => written.startsWith('.'));
  if (own.some((written) => /\.[cm]?tsx?$/.test(written))) return path;
  const hasEndings = own.length === 0 || own.some((written) => /\.[cm]?js$/.test(written));
  return hasEndings ? path.replace(/\.([cm]?)tsx?$/, '.$1js') : path.replace(/\.[jt]sx?$/, '');
}

/** The name or the pattern of a statement that does nothing but require a file. */
function requiredInto(statement: Node | undefined): Node | undefined {
  const [first, second] = statement?.type === 'VariableDeclaration' ? statement.declarations : [];
  const callee = first?.init?.type === 'CallExpression' ? first.init.callee : undefined;
  return !second && callee?.type === 'Identifier' && callee.name === 'require' ? first?.id : undefined;
}

/** The names that a statement takes, in its braces or after the dots of a namespace. Undefined where that is not all. */
function namesTaken({ file }: Vertex, statement: Node | undefined): Array<string | undefined> | undefined {
  const after = ({ name }: { name: string }): string[] | undefined =>
    namesInCode(file.parsed.program, true).members.get(name);
  if (statement?.type === 'ImportDeclaration') {
    const [first] = statement.specifiers;
    if (first?.type === 'ImportNamespaceSpecifier') return file.options ? undefined : after(first.local);
    return statement.specifiers.map((each) => (each.type === 'ImportSpecifier' ? keyName(each.imported) : undefined));
  }
  const id = requiredInto(statement);
  if (id?.type === 'Identifier') return after(id);
  return id?.type === 'ObjectPattern'
    ? id.properties.map((each) => (each.type === 'Property' ? keyName(each.key, each.computed) : undefined))
    : undefined;
}

/** The file that exports a name of a barrel under that name. For CommonJS it is the one below that declares it. */
function homeOf(barrel: Instance, name: string): Instance | undefined {
  if (barrel.vertex.format === 'commonjs') {
    const below = [barrel, ...barrel.vertex.edges.flatMap(({ to }) => barrel.world.instanceAt(to) ?? [])];
    const homes = below.filter(({ vertex }) =>
      vertex.file.parsed.program.body.some(
        (node) =>
          declaredNames(node).includes(name) &&
          !vertex.file.imports.some(({ offset }) => node.start <= offset && offset < node.end),
      ),
    );
    return homes.length === 1 ? homes[0] : undefined;
  }
  const end = followExport(barrel, name);
  const own = end && 'cell' in end ? followExport(end.owner, name) : undefined;
  return end && own && 'cell' in end && 'cell' in own && own.cell === end.cell ? end.owner : undefined;
}

/** Takes a statement's names from the file that defines them, or past the barrel if there are several. */
function pastBarrel({ running }: Fault, vertex: Vertex, use: Import): Change[] {
  const barrel = running.world.targetOf(vertex, use);
  const statement = statementOf(vertex, use);
  const names = hasSpec(use.written) ? undefined : namesTaken(vertex, statement);
  const homes = new Set(names?.map((name) => (barrel && name !== undefined ? homeOf(barrel, name) : undefined)));
  const [home] = homes;
  if (homes.size === 1 && home) {
    return home === barrel ? [] : [respell('direct', vertex, use, specifierOf(vertex, home.vertex))];
  }
  const isNamed = statement?.type === 'ImportDeclaration' && statement.specifiers[0]?.type === 'ImportSpecifier';
  return homes.size > 0 && isNamed && vertex.format === 'module'
    ? [respell('direct', vertex, use, `${use.written}?use&direct`)]
    : [];
}

/** Rewrites each use of some top-level names. Undefined where one is assigned or handed on. */
function rewriteUses({ file }: Vertex, replacements: ReadonlyMap<string, string>): Step[] | undefined {
  const uses = scopesOf(file.parsed.program)
    .all()
    .filter(({ name, variable }) => variable?.isTopLevel && replacements.has(name));
  if (uses.some(({ writes, parent }) => writes || parent.type === 'ExportSpecifier')) return undefined;
  const constructed = new Set<Node>();
  walk(file.parsed.program, (node) => {
    if (node.type === 'NewExpression') constructed.add(node.callee);
    if (node.type === 'MemberExpression' && constructed.has(node)) constructed.add(node.object);
    return true;
  });
  return uses.map(({ name, node, parent }) => {
    const value = replacements.get(name) ?? '';
    const isShort = parent.type === 'Property' && parent.shorthand;
    const text = isShort ? `${name}: ${value}` : value.includes('(') && constructed.has(node) ? `(${value})` : value;
    return {
      start: node.start,
      end: node.end,
      text,
      say: (place) => `replace \`${name}\` at ${place} with \`${text}\``,
    };
  });
}

/** A lazy namespace serves every kind of value, but each use of a name has to change. */
function lazyNamespace(vertex: Vertex, use: Import, statement: Node & { type: 'ImportDeclaration' }): Change[] {
  const word = wordFor(use.written);
  const namesakes = vertex.file.imports.filter(({ written }) => wordFor(written) === word);
  let local = namesakes.length > 1 ? `${word}${namesakes.indexOf(use) + 1}` : word;
  while (!isIdentifier(local) || mentions(vertex.file.parsed.program, local)) local += '_';
  const names = namesTaken(vertex, statement) ?? [];
  const replacements = new Map(
    statement.specifiers.map((each, index) => [each.local.name, `${local}.${names[index]}`]),
  );
  const uses = !use.located && names.every((name) => isIdentifier(name ?? '')) && rewriteUses(vertex, replacements);
  const text = `import * as ${local} from ${literal(lazySpecifier(use.written))};`;
  const say = (place: string): string => `replace the import at ${place} with \`${text}\``;
  const steps = [{ start: statement.start, end: statement.end, text, say }];
  return uses ? [{ kind: 'uses', vertex, use, steps: [...steps, ...uses] }] : [];
}

/** CommonJS has its own way to be lazy: a `require` at each use. */
function requireAtEachUse(vertex: Vertex, use: Import, statement: Node): Change[] {
  const id = requiredInto(statement);
  const call = `require(${literal(use.written)})`;
  const fields = id?.type === 'ObjectPattern' ? id.properties : [];
  const replacements = new Map(id?.type === 'Identifier' ? [[id.name, call]] : []);
  for (const field of fields) {
    if (field.type !== 'Property' || field.computed) return [];
    if (field.key.type !== 'Identifier' || field.value.type !== 'Identifier') return [];
    replacements.set(field.value.name, `${call}.${field.key.name}`);
  }
  const uses = replacements.size > 0 && rewriteUses(vertex, replacements);
  const say = (place: string): string => `delete the statement at ${place}`;
  const steps = [{ start: statement.start, end: statement.end, text: '', say }];
  return uses && uses.length > 0 ? [{ kind: 'uses', vertex, use, steps: [...steps, ...uses] }] : [];
}

function moveToEnd(vertex: Vertex, use: Import, { start, end }: Node): Change {
  const { source } = vertex.file;
  const text = source.slice(start, end);
  const steps: Step[] = [
    { start, end, text: '', say: (place) => `move the statement at ${place} to the end of its file` },
    { start: source.length, end: source.length, text: `\n${text}\n`, say: () => '' },
  ];
  return { kind: 'move', vertex, use, steps };
}

/** The ways to keep an import from running its target so soon. */
function putOff({ from: vertex, written: use }: Edge): Change[] {
  const statement = statementOf(vertex, use);
  if (!statement || use.how === 'dynamic' || /[?&]lazy\b/.test(use.located?.specifier ?? '')) return [];
  const lazy = respell('lazy', vertex, use, lazySpecifier(use.located?.specifier ?? use.written));
  const moved = vertex.format === 'module' || !(use.isAtTop ?? true) ? [] : [moveToEnd(vertex, use, statement)];
  if (vertex.format === 'commonjs') return [...moved, ...requireAtEachUse(vertex, use, statement)];
  // An import for effect would never run, and a star may bring primitives, which cannot have stand-ins.
  if (!('specifiers' in statement) || statement.specifiers.length === 0) return moved;
  const isNamed =
    statement.type === 'ImportDeclaration' && statement.specifiers.every(({ type }) => type === 'ImportSpecifier');
  return [lazy, ...(isNamed && vertex.format === 'module' ? lazyNamespace(vertex, use, statement) : []), ...moved];
}

/** Has a file load another before all else. */
function loadFirst(vertex: Vertex, target: Vertex): Change {
  const specifier = literal(specifierOf(vertex, target));
  const text = vertex.format === 'commonjs' ? `require(${specifier});` : `import ${specifier};`;
  const { start = 0 } = vertex.file.parsed.program.body.find((node) => !('directive' in node && node.directive)) ?? {};
  return {
    kind: 'first',
    vertex,
    steps: [{ start, end: start, text: `${text} `, say: (place) => `add \`${text}\` at ${place}` }],
  };
}

/** The imports by which the program has come to a file, first to last. */
export function wayTo(instance: Instance): Edge[] {
  const edges: Edge[] = [];
  for (let step = instance.entered; step; step = step.from.entered) edges.push(step.by);
  return edges.toReversed();
}

/** `original` gives an import, or with none a file, as it is on disk; undefined for an import that has been changed. */
export function changesFor(
  fault: Fault,
  original: (vertex: Vertex, use?: Import) => [Vertex, Import | undefined],
): Change[] {
  const { home, running, through } = fault;
  const way = wayTo(running);
  const atHome = way.findIndex(({ from }) => from === home);
  const fromHome = way.slice(Math.max(0, atHome));
  const near =
    fromHome.length > MAX_PATH ? [...fromHome.slice(0, MAX_PATH / 2), ...fromHome.slice(-MAX_PATH / 2)] : fromHome;
  const changes: Change[] = [];
  const [reader, use] = through ? original(through.vertex, through.use) : [];
  if (reader && use) changes.push(...pastBarrel(fault, reader, use));
  // Each other import of a barrel on the way may be what leads into the cycle.
  for (const edge of near) {
    const [from, written] = original(edge.from, edge.written);
    if (written) {
      changes.push(...putOff({ ...edge, from, written }), ...(written === use ? [] : pastBarrel(fault, from, written)));
    }
  }
  const entering = way
    .slice(0, way.length - fromHome.length)
    .slice(-1)
    .map(({ from }) => from);
  const pairs = [
    ...[through?.vertex, running.vertex, ...near.map(({ from }) => from)].map((vertex) => [vertex, home]),
    ...[...entering, way[0]?.from].flatMap((vertex) =>
      [running.vertex, home, ...near.map(({ from }) => from)].map((target) => [vertex, target]),
    ),
  ];
  for (const [vertex, target] of pairs) {
    if (vertex && target && vertex !== target) changes.push(loadFirst(original(vertex)[0], target));
  }
  return changes;
}
