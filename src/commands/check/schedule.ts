// What a program runs as it starts, in order, as far as its imports show that.
import { addIfNew } from '../../base/collections.js';
import { descend } from '../../base/graph.js';
import { requestOf, type Node } from '../../syntax/index.js';
import type { Edge, Vertex } from './graph.js';

/**
 * An ES module runs in one turn. CommonJS has a turn for each statement, since a `require` can stand between two. A
 * module outside the project has one if it is imported for its effects.
 */
export interface Turn {
  /** It is the same for the same code before and after an edit of imports. */
  key: string;
  url: string;
  /** The statement's place among `workOf` its file. Undefined for a whole file. */
  index: number | undefined;
  /** True if the file was reached by an import that takes no name, and so sets something up for what comes after. */
  isSetUp: boolean;
}

function isLink(node: Node): boolean {
  if (node.type === 'VariableDeclaration') {
    return node.declarations.every(({ init }) => init && requestOf(init) !== undefined);
  }
  if (node.type === 'ExpressionStatement') return requestOf(node.expression) !== undefined;
  return 'source' in node && Boolean(node.source);
}

/** The top-level statements of a file that do more than import. Advice neither adds nor removes one. */
export const workOf = ({ file }: Vertex): Node[] => file.parsed.program.body.filter((node) => !isLink(node));

/** A search for advice schedules the same files many times. */
const bareEdges = new WeakMap<Edge, boolean>();

function isBare(edge: Edge): boolean {
  let isKnownBare = bareEdges.get(edge);
  if (isKnownBare !== undefined) return isKnownBare;
  const { offset } = edge.written;
  const node = edge.from.file.parsed.program.body.find(({ start, end }) => start <= offset && offset < end);
  isKnownBare =
    node?.type === 'ImportDeclaration'
      ? node.specifiers.length === 0
      : node?.type === 'ExpressionStatement' && isLink(node);
  bareEdges.set(edge, isKnownBare);
  return isKnownBare;
}

type Step = Edge | { vertex: Vertex; index: number | undefined };

const stepsByVertex = new WeakMap<Vertex, Step[]>();

function stepsOf(vertex: Vertex): Step[] {
  let steps = stepsByVertex.get(vertex);
  if (steps) return steps;
  const edges = vertex.edges.filter(({ eager }) => eager);
  if (vertex.format === 'module') {
    steps = [...edges, { vertex, index: undefined }];
  } else {
    const placed: Array<[offset: number, Step]> = [
      ...edges.map((edge): [number, Step] => [edge.written.offset, edge]),
      ...workOf(vertex).map(({ end }, index): [number, Step] => [end, { vertex, index }]),
    ];
    steps = placed.toSorted(([a], [b]) => a - b).map(([, step]) => step);
  }
  stepsByVertex.set(vertex, steps);
  return steps;
}

/** The targets of `import()` come last, each as if it were loaded. */
export function scheduleOf(root: string, vertexAt: (url: string) => Vertex | undefined): Turn[] {
  const turns: Turn[] = [];
  const seen = new Set<string>();
  const setUp = new Set<string>();
  const starts = new Set([root]);
  const add = (url: string, index: number | undefined): void => {
    turns.push({ key: `${url}#${index}`, url, index, isSetUp: setUp.has(url) });
  };
  const urlOf = (step: Step | string): string | undefined =>
    typeof step === 'string' ? step : 'to' in step ? step.to : undefined;
  const enter = (step: Step | string): boolean => {
    if (typeof step !== 'string' && 'vertex' in step) add(step.vertex.file.url, step.index);
    const url = urlOf(step);
    if (url === undefined) return false;
    const vertex = vertexAt(url);
    const isForEffects = typeof step !== 'string' && !seen.has(url) && isBare(step as Edge);
    if (!(vertex || isForEffects) || !addIfNew(seen, url)) return false;
    if (isForEffects) setUp.add(url);
    if (!vertex) add(url, undefined);
    for (const { to, written } of vertex?.edges ?? []) if (written.how === 'dynamic') starts.add(to);
    return vertex !== undefined;
  };
  for (const start of starts) {
    descend<Step | string>(start, (step) => stepsOf(vertexAt(urlOf(step) ?? '') as Vertex), { enter });
  }
  return turns;
}
