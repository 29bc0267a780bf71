// The edits that might let a program past a fault. Each is only a guess until a play has borne it out.
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { quote } from '../../base/errors.js';
import { wordFor } from '../../emit/readable.js';
import { isIdentifier, literal } from '../../emit/syntax.js';
import { keyName, walk, type Node } from '../../exports/ast.js';
import { patternNames } from '../../exports/scope.js';
import { pathFrom } from '../../hosts/tool-host.js';
import type { Edit } from '../../importer/edits.js';
import { hasSpec } from '../../spec/detect.js';
import { lazySpecifier } from '../lazy-specifier.js';
import type { Import } from '../source-file.js';
import type { Edge, Vertex } from './graph.js';
import { followExport } from './run/imports.js';
import type { Instance } from './run/instance.js';
import type { Fault } from './run/values.js';

/** One edit of a file as it is on disk. `say` words it, given its place. */
export interface Step extends Edit {
  say(place: string): string;
}

/** Edits of one file that go together. */
export interface Change {
  kind: 'direct' | 'lazy' | 'namespace' | 'move' | 'first';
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
  const end = source.indexOf(source.charAt(use.offset), use.offset + 1) + 1;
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

/** Takes a statement's names from the file that defines them, or past the barrel if there are several. */
function pastBarrel(fault: Fault, vertex: Vertex, use: Import): Change[] {
  const statement = statementOf(vertex, use);
  const { world } = fault.running;
  const barrel = world.instanceAt(vertex.edges.find(({ written }) => written === use)?.to ?? '');
  const specifiers = statement?.type === 'ImportDeclaration' ? statement.specifiers : [];
  const names = specifiers.map((each) => (each.type === 'ImportSpecifier' ? keyName(each.imported) : undefined));
  if (!barrel || names.length === 0 || names.includes(undefined) || hasSpec(use.written)) return [];
  const homes = names.flatMap((name = '') => {
    const end = followExport(barrel, name);
    const owner = end && 'cell' in end ? end.owner : undefined;
    const again = owner && followExport(owner, name);
    // A type leads nowhere, and must still be found where the statement will point.
    return [owner && again && 'cell' in again && end && 'cell' in end && again.cell === end.cell ? owner : undefined];
  });
  const [home] = homes;
  if (homes.every((each) => each === barrel)) return [];
  if (home && homes.every((each) => each === home))
    return [respell('direct', vertex, use, specifierOf(vertex, home.vertex))];
  return vertex.format === 'module' ? [respell('direct', vertex, use, `${use.written}?use&direct`)] : [];
}

/** A lazy namespace serves every kind of value, but each use of a name has to change. */
function lazyNamespace(vertex: Vertex, use: Import, statement: Node & { type: 'ImportDeclaration' }): Change[] {
  const { source, parsed } = vertex.file;
  const names = new Map(
    statement.specifiers.map((each) => [
      each.local.name,
      each.type === 'ImportSpecifier' ? keyName(each.imported) : 'default',
    ]),
  );
  const word = wordFor(use.written);
  const namesakes = vertex.file.imports.filter(({ written }) => wordFor(written) === word);
  let local = namesakes.length > 1 ? `${word}${namesakes.indexOf(use) + 1}` : word;
  if (!isIdentifier(local)) local += '_';
  while (new RegExp(`(?<![\\w$/.'"])${local}(?![\\w$])`).test(source)) local += '_';
  const text = `import * as ${local} from ${literal(lazySpecifier(use.written))};`;
  const steps: Step[] = [
    {
      start: statement.start,
      end: statement.end,
      text,
      say: (place) => `replace the import at ${place} with \`${text}\``,
    },
  ];
  const labels = new Set<Node>();
  let isSafe = !use.located && [...names.values()].every((name) => /^[\w$]+$/.test(name ?? '') && name !== 'default');
  walk(parsed.program, (node) => {
    const declares = [
      ...('params' in node && Array.isArray(node.params) ? (node.params as Node[]) : []),
      ...('id' in node && node.id ? [node.id as Node] : []),
    ];
    const isHandedOn = node.type === 'ExportSpecifier' && names.has(keyName(node.local) ?? '');
    isSafe &&= !isHandedOn && !declares.flatMap(patternNames).some((name) => names.has(name));
    if (node.type === 'MemberExpression' && !node.computed) labels.add(node.property);
    const isShort = node.type === 'Property' && node.shorthand;
    if ('key' in node && 'computed' in node && !node.computed && !isShort) labels.add(node.key);
    const name = isShort ? keyName(node.key) : node.type === 'Identifier' && !labels.has(node) ? node.name : undefined;
    if (name === undefined || !names.has(name)) return node !== statement;
    const written = `${isShort ? `${name}: ` : ''}${local}.${names.get(name)}`;
    steps.push({
      start: node.start,
      end: node.start + name.length,
      text: written,
      say: (place) => `replace \`${name}\` at ${place} with \`${written}\``,
    });
    return false;
  });
  return isSafe ? [{ kind: 'namespace', vertex, use, steps }] : [];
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
  const fromHome = way.slice(
    Math.max(
      0,
      way.findIndex(({ from }) => from === home),
    ),
  );
  const near =
    fromHome.length > MAX_PATH ? [...fromHome.slice(0, MAX_PATH / 2), ...fromHome.slice(-MAX_PATH / 2)] : fromHome;
  const changes: Change[] = [];
  const [reader, use] = through ? original(through.vertex, through.use) : [];
  if (reader && use) changes.push(...pastBarrel(fault, reader, use));
  // Each other import of a barrel on the way may be what leads into the cycle.
  for (const edge of near) {
    const [from, written] = original(edge.from, edge.written);
    if (written)
      changes.push(...putOff({ ...edge, from, written }), ...(written === use ? [] : pastBarrel(fault, from, written)));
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
  for (const [vertex, target] of pairs)
    if (vertex && target && vertex !== target) changes.push(loadFirst(original(vertex)[0], target));
  return changes;
}
