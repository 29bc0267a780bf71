import type { Node, Program } from 'oxc-parser';
import { extensionOf, isTypeScript } from '../base/urls.js';
import type { Host } from '../compiler/host.js';
import { wait, type Task } from '../base/task.js';
import { isTooDeep } from './nesting.js';

export type { Node, Program };

export interface Parsed {
  /** Built on first reading: a caller that only wants the verdict does not pay for a tree. */
  readonly program: Program;
  error?: { message: string; offset: number; isLimit?: boolean } | undefined;
}

/** Meriyah reads a long chain in a loop, and throws where it runs out of stack. */
function parseDeep(source: string, esm: boolean): Parsed {
  const program = parseWithMeriyah(source, esm);
  if (program) return { program };
  const message = 'An expression is too long or too deeply nested to be read. Split it.';
  return { program: { type: 'Program', body: [] } as unknown as Program, error: { message, offset: 0, isLimit: true } };
}

export function parseWithOxc(oxc: typeof import('oxc-parser'), url: string, source: string, esm: boolean): Parsed {
  if (isTooDeep(source)) return parseDeep(source, esm);
  const extension = extensionOf(url);
  const lang = extension === '.tsx' ? 'tsx' : !isTypeScript(url) ? 'jsx' : /\.d\.[cm]?ts$/.test(url) ? 'dts' : 'ts';
  // A stray byte in a comment or a string is nothing to Node, but makes oxc take the file for a binary one.
  const result = oxc.parseSync('module', source.replaceAll('\ufffd', '?'), {
    lang,
    sourceType: esm ? 'module' : 'commonjs',
    preserveParens: false,
  });
  const [first] = result.errors;
  return {
    get program() {
      return result.program;
    },
    error: first && { message: first.message, offset: first.labels[0]?.start ?? 0 },
  };
}

/** Undefined for what is not JavaScript. */
export function parseWithMeriyah(source: string, esm: boolean): Program | undefined {
  const meriyah = require('meriyah') as typeof import('meriyah');
  const sourceType = esm ? 'module' : 'commonjs';
  try {
    const options = { sourceType, next: true, webcompat: true, ranges: { start: true, end: true } } as const;
    return meriyah.parse(source, options) as unknown as Program;
  } catch {
    return undefined;
  }
}

/** Both parsers give ESTree. Meriyah loads in a fraction of the time; oxc reads TypeScript, and words errors. */
export function* parse(host: Host, url: string, source: string, esm: boolean): Task<Parsed> {
  const program = isTypeScript(url) ? undefined : parseWithMeriyah(source, esm);
  if (program) return { program };
  try {
    return parseWithOxc(yield* wait(host.parser()), url, source, esm);
  } catch (error) {
    const stripped = isTypeScript(url) ? host.stripTypes?.(source) : undefined;
    const rescued = stripped === undefined ? undefined : parseWithMeriyah(stripped, esm);
    if (!rescued) throw error;
    return { program: rescued };
  }
}

export function children(node: Node): Node[] {
  const found: Node[] = [];
  const add = (value: unknown): unknown =>
    typeof (value as Node | null)?.type === 'string' && found.push(value as Node);
  for (const value of Object.values(node)) {
    if (Array.isArray(value)) value.forEach(add);
    else add(value);
  }
  return found;
}

/** Visits nodes in source order; `enter` returns false to skip what is inside one. Iterative, as trees can be deep. */
export function walk(root: Node, enter: (node: Node) => boolean): void {
  const stack = [root];
  for (let node = stack.pop(); node; node = stack.pop()) {
    if (!enter(node)) continue;
    for (const child of children(node).toReversed()) stack.push(child);
  }
}

export function isFunction(node: Node): boolean {
  return /^(?:FunctionDeclaration|(?:Arrow)?FunctionExpression)$/.test(node.type);
}

/** The expression under TypeScript's `as`, `satisfies` and `!`. */
export function unwrap(node: Node): Node {
  switch (node.type) {
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
    case 'TSNonNullExpression':
    case 'TSTypeAssertion':
      return unwrap(node.expression);
    default:
      return node;
  }
}

/** The name of a property or an export that is written as an identifier or a literal. */
export function keyName(key: Node, computed = false): string | undefined {
  if (key.type === 'Identifier' && !computed) return key.name;
  return key.type === 'Literal' ? String(key.value) : undefined;
}

/** The statements of a program, with each `export` taken off its declaration. */
export function declarations(program: Program): Node[] {
  return program.body.map((statement) =>
    statement.type === 'ExportNamedDeclaration' || statement.type === 'ExportDefaultDeclaration'
      ? (statement.declaration ?? statement)
      : statement,
  );
}

/** The initial values of a program's top-level variables of the given kinds. */
export function initialValues(program: Program, kinds: readonly string[]): Map<string, Node> {
  const values = new Map<string, Node>();
  for (const node of declarations(program)) {
    if (node.type !== 'VariableDeclaration' || !kinds.includes(node.kind)) continue;
    for (const { id, init } of node.declarations) if (id.type === 'Identifier' && init) values.set(id.name, init);
  }
  return values;
}
