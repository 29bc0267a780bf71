// The edits that might let a program past a fault. Each is only a guess until a play has borne it out.
import { addIfNew } from '../../base/collections.js';
import { descend } from '../../base/graph.js';
import { pathSpecifier, Style } from '../editing/style.js';
import type { Import } from '../source-file.js';
import { inMessage, statementOf, type Change } from './changes.js';
import type { Edge, Vertex } from './graph.js';
import { pastBarrel } from './past-barrel.js';
import { putOff } from './put-off.js';
import type { Instance } from './simulate/instance.js';
import type { Fault } from './simulate/values.js';
import type { World } from './simulate/world.js';

const MAX_PATH = 8;

/** The first of a file's imports that runs a target. */
function importLeadingTo(world: World, { file, edges }: Vertex, target: Vertex): Edge | undefined {
  const seen = new Set([file.url]);
  const below = (url: string): string[] =>
    world.instanceAt(url)?.vertex.edges.flatMap(({ to, eager }) => (eager ? to : [])) ?? [];
  return edges.find(({ to, eager }) => {
    if (eager) descend(to, below, { enter: (url) => addIfNew(seen, url) });
    return seen.has(target.file.url);
  });
}

/** Has a file load another sooner: just before the import that leads there, so that what sets the program up stays ahead. */
function loadFirst(world: World, vertex: Vertex, target: Vertex): Change[] {
  const { file } = vertex;
  const leading = importLeadingTo(world, vertex, target);
  const next =
    (leading && statementOf(vertex, leading.written)) ??
    file.parsed.program.body.find((node) => !('directive' in node && node.directive));
  if (!next) return [];
  const style = new Style(file.source);
  const specifier = style.string(pathSpecifier(file, target.file.url));
  const text = style.end(vertex.format === 'commonjs' ? `require(${specifier})` : `import ${specifier}`);
  const step = { ...style.insertBefore(next, text), say: (place: string) => `add ${inMessage(text)} at ${place}` };
  return [{ kind: 'first', needsLoader: false, vertex, steps: [step] }];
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
  const { world } = running;
  const way = wayTo(running);
  const atHome = way.findIndex(({ from }) => from === home);
  const fromHome = way.slice(Math.max(0, atHome));
  const near =
    fromHome.length > MAX_PATH ? [...fromHome.slice(0, MAX_PATH / 2), ...fromHome.slice(-MAX_PATH / 2)] : fromHome;
  const changes: Change[] = [];
  const [reader, use] = through ? original(through.vertex, through.use) : [];
  if (reader && use) changes.push(...pastBarrel(world, reader, use));
  // Each other import of a barrel on the way may be what leads into the cycle.
  for (const edge of near) {
    const [from, written] = original(edge.from, edge.written);
    if (written) {
      changes.push(...putOff({ ...edge, from, written }), ...(written === use ? [] : pastBarrel(world, from, written)));
    }
  }
  // An edit far from the entry serves all the entries that come the same way, so those files are tried first.
  const beforeHome = way.slice(0, way.length - fromHome.length).map(({ from }) => from);
  const entering = beforeHome.slice(-MAX_PATH / 2).toReversed();
  const pairs = [
    ...[through?.vertex, running.vertex, ...near.map(({ from }) => from)].map((vertex) => [vertex, home]),
    ...[...new Set([...entering, way[0]?.from])].flatMap((vertex) =>
      [running.vertex, home, ...near.map(({ from }) => from)].map((target) => [vertex, target]),
    ),
  ];
  for (const [vertex, target] of pairs) {
    if (vertex && target && vertex !== target) changes.push(...loadFirst(world, original(vertex)[0], target));
  }
  // Nothing is sure of a file that does not parse.
  return changes.filter(({ vertex }) => !vertex.file.parsed.error);
}
