// The edit that takes names from the files that define them, and not from a barrel that is in a cycle.
import { append } from '../../base/collections.js';
import { exportName } from '../../base/quoting.js';
import { hasSpec } from '../../model/index.js';
import { declaredNames, importedName, isTypeOnly, keyName, namesInCode, type Node } from '../../syntax/index.js';
import { pathSpecifier, Style } from '../editing/style.js';
import type { Import } from '../source-file.js';
import { inMessage, requiredInto, respelling, statementOf, type Change, type Step } from './changes.js';
import type { Vertex } from './graph.js';
import { followExport } from './simulate/imports.js';
import type { Instance } from './simulate/instance.js';
import { linksOf } from './simulate/links.js';
import type { World } from './simulate/world.js';

/** The file that defines a name of a barrel, and what it calls that. */
interface Home {
  instance: Instance;
  name: string;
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

/** For CommonJS, the home is the one file below the barrel that declares the name. */
function homeInCommonJS(barrel: Instance, name: string): Home | undefined {
  const below = [barrel, ...barrel.vertex.edges.flatMap(({ to }) => barrel.world.instanceAt(to) ?? [])];
  const [instance, another] = below.filter(({ vertex }) =>
    vertex.file.parsed.program.body.some(
      (node) =>
        declaredNames(node).includes(name) &&
        !vertex.file.imports.some(({ offset }) => node.start <= offset && offset < node.end),
    ),
  );
  return instance && !another ? { instance, name } : undefined;
}

function homeOf(barrel: Instance, name: string): Home | undefined {
  if (barrel.vertex.format === 'commonjs') return homeInCommonJS(barrel, name);
  const end = followExport(barrel, name);
  if (!end || !('cell' in end)) return undefined;
  const own = [name, ...linksOf(end.owner.vertex).exported.keys()].find((each) => {
    const found = followExport(end.owner, each);
    return found && 'cell' in found && found.cell === end.cell;
  });
  return own === undefined ? undefined : { instance: end.owner, name: own };
}

/** One import for each file. The names that are only types stay with the barrel, in an import that does not run. */
function splitImport(
  vertex: Vertex,
  use: Import,
  barrel: Instance,
  statement: Node & { type: 'ImportDeclaration' },
): Step | undefined {
  const { file } = vertex;
  const { sure, doubtful } = namesInCode(file.parsed.program, true);
  const byHome = new Map<Instance, string[]>();
  const types: string[] = [];
  for (const specifier of statement.specifiers) {
    const name = importedName(specifier);
    const local = specifier.local.name;
    if (name === null) return undefined;
    const clause = (own: string): string => (own === local ? local : `${exportName(own)} as ${local}`);
    const home = isTypeOnly(specifier) ? undefined : homeOf(barrel, name);
    const isType = isTypeOnly(specifier) || (file.options !== undefined && !sure.has(local) && !doubtful.has(local));
    if (home && home.instance !== barrel) append(byHome, home.instance, clause(home.name));
    else if (isType) types.push(clause(name));
    else return undefined;
  }
  const style = new Style(file.source);
  const line = (keyword: string, names: string[], specifier: string): string => {
    const from = style.end(` from ${style.string(specifier)}`);
    return `${keyword} ${style.braces(names, keyword.length + 1 + from.length)}${from}`;
  };
  const lines = [...byHome].map(([home, names]) => line('import', names, pathSpecifier(file, home.vertex.file.url)));
  if (types.length > 0) lines.push(line('import type', types, use.written));
  const say = (place: string): string => `replace the import at ${place} with ${inMessage(lines.join(' '))}`;
  return { ...style.replaceLink(statement, lines), say };
}

export function pastBarrel(world: World, vertex: Vertex, use: Import): Change[] {
  const barrel = world.targetOf(vertex, use);
  const statement = statementOf(vertex, use);
  const names = hasSpec(use.written) ? undefined : namesTaken(vertex, statement);
  if (!barrel || !names?.length) return [];
  const change = (step: Step, needsLoader: boolean): Change[] => [
    { kind: 'direct', needsLoader, vertex, use, steps: [step] },
  ];

  const homes = names.map((name) => (name === undefined ? undefined : homeOf(barrel, name)));
  const [first] = homes;
  if (first && homes.every((home, at) => home?.instance === first.instance && home.name === names[at])) {
    const specifier = pathSpecifier(vertex.file, first.instance.vertex.file.url);
    return first.instance === barrel ? [] : change(respelling(vertex, use, specifier), false);
  }
  if (statement?.type !== 'ImportDeclaration' || statement.specifiers[0]?.type !== 'ImportSpecifier') return [];
  const split = splitImport(vertex, use, barrel, statement);
  if (split) return change(split, false);
  return vertex.format === 'module' ? change(respelling(vertex, use, `${use.written}?use&direct`), true) : [];
}
