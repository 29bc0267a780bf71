// Rewrites the uses of a file's top-level names.
import type { Edit } from '../../model/index.js';
import { scopesOf, walk, type Node, type Program } from '../../syntax/index.js';

/** Puts an expression in the place of each use in code. Undefined where a name is assigned or exported. */
export function rewriteUses(program: Program, replacements: ReadonlyMap<string, string>): Edit[] | undefined {
  const uses = scopesOf(program)
    .all()
    .filter(({ name, variable }) => variable?.isTopLevel !== false && replacements.has(name));
  if (uses.some(({ writes, parent }) => writes || parent.type === 'ExportSpecifier')) return undefined;
  const constructed = new Set<Node>();
  const closingTags = new Map<Node, Node>();
  walk(program, (node) => {
    if (node.type === 'NewExpression') constructed.add(node.callee);
    if (node.type === 'MemberExpression' && constructed.has(node)) constructed.add(node.object);
    if (node.type === 'JSXElement' && node.closingElement) {
      closingTags.set(node.openingElement.name, node.closingElement.name);
    }
    return true;
  });
  return uses.flatMap(({ name, node, parent }) => {
    const value = replacements.get(name) ?? '';
    const isShort = parent.type === 'Property' && parent.shorthand;
    const text = isShort ? `${name}: ${value}` : value.includes('(') && constructed.has(node) ? `(${value})` : value;
    return [node, closingTags.get(node) ?? []].flat().map(({ start, end }) => ({ start, end, text }));
  });
}
