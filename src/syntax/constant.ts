// Reads one exported constant without the rest of its file, which costs a large file far less than a whole tree.
import type { Outline } from '../model/index.js';
import { isFunction, walk, type Node, type Program } from './ast.js';
import { parseWithMeriyah } from './parse.js';

const DECLARATION = 'export const ';

/** The first line, if that ends the statement, or else all up to the first `};` that is not indented. */
const UP_TO_END = /.*\};(?=\r?\n|$)|[^]*?^\};/my;

/** Whether an expression names no variable, outside its functions. */
function isSelfContained(expression: Node): boolean {
  const keys = new Set<Node>();
  let namesVariable = false;
  walk(expression, (node) => {
    if (node.type === 'Property' && !node.computed && !node.shorthand) keys.add(node.key);
    if (node.type === 'Identifier' && !keys.has(node)) namesVariable = true;
    return !isFunction(node);
  });
  return !namesVariable;
}

/**
 * A tree of the one statement `export const <name> = {...};`, with the offsets of the whole file. Undefined where that
 * would not say all: the statement is written otherwise, its end is not plain to see, or it uses a variable.
 */
export function parseConstantAlone(source: string, { exports }: Outline, name: string): Program | undefined {
  const entry = exports.find((each) => each.type === 'direct' && each.name === name);
  const start = entry?.type === 'direct' ? entry.start - DECLARATION.length : -1;
  if (start < 0 || !source.startsWith(DECLARATION, start)) return undefined;
  UP_TO_END.lastIndex = start;
  const [text] = UP_TO_END.exec(source) ?? [];
  // The end is a guess, and the parser refuses a wrong one.
  const program = text === undefined ? undefined : parseWithMeriyah(' '.repeat(start) + text, true);
  const [statement] = program?.body ?? [];
  const declaration = statement?.type === 'ExportNamedDeclaration' ? statement.declaration : undefined;
  const value = declaration?.type === 'VariableDeclaration' ? declaration.declarations[0]?.init : undefined;
  // The guess may have ended in a comment, after which the expression goes on.
  const isWhole = statement !== undefined && source[statement.end - 1] === ';';
  return isWhole && value?.type === 'ObjectExpression' && isSelfContained(value) ? program : undefined;
}
