// TypeScript has to take the names of bare imports for globals, so it passes a use in a file that does not import them.
import { addIfNew } from '../../base/collections.js';
import { quote } from '../../base/errors.js';
import { declaredNames, isErased, patternNames, scopesOf, type Node } from '../../syntax/index.js';
import { formatLocation, locationOf, type Findings } from '../findings.js';
import type { Graph, Vertex } from './graph.js';

const COMMONJS = new Set(['require', 'module', 'exports', '__filename', '__dirname', 'arguments']);

/** A browser or a test runner may supply these. */
const SUPPLIED =
  /^(?:window|document|location|history|name|event|open|close|print|alert|confirm|self|top|parent|screen|status|test|it|describe|suite|expect|assert|vi|jest|(?:before|after)(?:Each|All)?)$/;

/** The names that a file says it gets from elsewhere, with `declare`. */
function ambientNames(node: Node): string[] {
  if (!isErased(node)) return [];
  if (node.type === 'VariableDeclaration') return node.declarations.flatMap(({ id }) => patternNames(id));
  return 'id' in node && node.id?.type === 'Identifier' ? [node.id.name] : declaredNames(node);
}

function report({ file, bare }: Vertex, imports: ReadonlyMap<string, string>, findings: Findings): void {
  const { body } = file.parsed.program;
  const uses = scopesOf(file.parsed.program)
    .all()
    .filter(({ name, variable }) => !variable && imports.has(name));
  // A file that tests for a name, or sets it, expects a global.
  const expected = uses.filter(
    ({ parent, writes }) => writes || (parent.type === 'UnaryExpression' && parent.operator === 'typeof'),
  );
  const known = new Set([...bare.keys(), ...body.flatMap(ambientNames), ...expected.map(({ name }) => name)]);
  for (const { name, node } of uses) {
    if (!addIfNew(known, name)) continue;
    const message = `${quote(name)} is not defined in this file. The bare import at ${imports.get(name)} declares it only there, so import it here too.`;
    findings.add(locationOf(file, node.start), 'ReferenceError', message, SUPPLIED.test(name) ? 'warning' : 'error');
  }
}

export function reportStrayNames(graph: Graph, findings: Findings): void {
  const imports = new Map<string, string>();
  for (const { file, bare } of graph.values()) {
    for (const [name, { offset }] of bare) {
      if (!(name in globalThis) && !COMMONJS.has(name) && !imports.has(name)) {
        imports.set(name, formatLocation(locationOf(file, offset)));
      }
    }
  }
  const names = [...imports.keys()];
  if (names.length > 0) {
    for (const vertex of graph.values()) {
      const { file, bare, plans } = vertex;
      // A bare import that has a fault might have declared any name.
      const isSound =
        !file.parsed.error &&
        file.imports.every((each) => each.how !== 'static' || !each.statement?.bare || plans.has(each));
      if (isSound && names.some((name) => !bare.has(name) && file.source.includes(name))) {
        report(vertex, imports, findings);
      }
    }
  }
}
