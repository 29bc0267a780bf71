// Finds the calls that name a module by a spec. The loader serves them as they happen; other hosts must beforehand.
import type { Attributes } from '../base/urls.js';
import { children, dottedName, isFunction, keyName, propertiesOf, textOf, unwrap, walk } from './ast.js';
import type { Node, Program } from './ast.js';
import { lex } from './lex.js';
import { mayHaveSpec } from './marks.js';
import { outlineOf } from './outline.js';
import { scopesOf } from './scope.js';

export interface Call {
  /** `mock` is a test runner's function that takes a specifier, such as `vi.mock`. */
  kind: 'import' | 'require' | 'mock';
  /** Undefined when it is computed, and its text shows a spec. */
  written: string | undefined;
  attributes: Attributes;
  /** The offset of the argument. */
  quote: number;
  /** The offset past the closing parenthesis. */
  end: number;
  /** The program catches what the call throws. */
  isCaught: boolean;
  /** The call is in no function, and so runs with its file. */
  isAtTop: boolean;
  /** The properties that the file reads from the call's value: at once, or through the variable that it initialises. */
  namesRead(): string[];
}

const MOCKING = /^(?:(?:do|un|doUn|dont|set|import|require)?[mM]ock|unstable_mockModule|(?:import|require)Actual)$/;

function kindOf(node: Node): Call['kind'] | undefined {
  if (node.type === 'ImportExpression') return 'import';
  if (node.type === 'TSExternalModuleReference') return 'require';
  if (node.type !== 'CallExpression') return undefined;
  const { callee } = node;
  if (callee.type === 'Identifier') return callee.name === 'require' ? 'require' : undefined;
  if (callee.type !== 'MemberExpression') return undefined;
  // The runner's object has several names, and its calls can be chained. Only a call with a spec counts in the end.
  const isRunner =
    callee.object.type === 'CallExpression' || /^(?:vi|vitest|jest)$/.test(dottedName(callee.object) ?? '');
  return isRunner && MOCKING.test(keyName(callee.property, callee.computed) ?? '') ? 'mock' : undefined;
}

function argumentOf(node: Node): Node | undefined {
  if (node.type === 'ImportExpression') return node.source;
  return node.type === 'CallExpression' ? node.arguments[0] : (node as { expression?: Node }).expression;
}

function attributesOf(node: Node): Attributes {
  const options = propertiesOf(node.type === 'ImportExpression' ? node.options : undefined);
  const fields = propertiesOf(options.find(([key]) => key === 'with')?.[1]);
  return Object.fromEntries(fields.map(([key, value]) => [key, textOf(value) ?? '']));
}

/** Whether what is thrown in `child` is caught, given that this is known of its parent. */
function catches(parent: Node, child: Node, isCaught: boolean): boolean {
  if (isFunction(parent)) return false;
  if (parent.type === 'TryStatement' && parent.handler && child === parent.block) return true;
  if (parent.type !== 'CallExpression' || child !== parent.callee || child.type !== 'MemberExpression') return isCaught;
  const method = keyName(child.property, child.computed);
  return isCaught || method === 'catch' || (method === 'then' && parent.arguments.length > 1);
}

function namesReadFrom(program: Program, call: Node): string[] {
  const scopes = scopesOf(program);
  const references = scopes.all();
  const values = new Set([call]);
  const names: Array<string | undefined> = [];
  const each = (enter: (node: Node) => unknown): void => walk(program, (node) => (enter(node), true));
  each((node) => {
    if (node.type !== 'VariableDeclarator' || !node.init) return;
    // A compiler may wrap the call in a helper of its own.
    const inner = node.init.type === 'CallExpression' && node.init !== call ? node.init.arguments[0] : node.init;
    const variable = inner === call ? scopes.declaredAt(node.id) : undefined;
    if (variable) {
      for (const use of references) if (use.variable === variable) values.add(use.node);
    }
  });
  each((node) => {
    if (node.type === 'MemberExpression' && values.has(node.object)) names.push(keyName(node.property, node.computed));
    if (node.type === 'VariableDeclarator' && node.id.type === 'ObjectPattern' && values.has(node.init as Node)) {
      for (const part of node.id.properties) {
        names.push(part.type === 'Property' ? keyName(part.key, part.computed) : undefined);
      }
    }
  });
  return names.filter((name) => name !== undefined);
}

export function findCalls(program: Program, source: string): Call[] {
  const calls: Call[] = [];
  const stack: Array<[node: Node, isCaught: boolean]> = [[program, false]];
  let functionEnd = 0;
  for (let top = stack.pop(); top; top = stack.pop()) {
    const [node, isCaught] = top;
    if (isFunction(node)) functionEnd = Math.max(functionEnd, node.end);
    const kind = kindOf(node);
    const argument = kind && argumentOf(node);
    if (kind && argument) {
      const written = textOf(unwrap(argument));
      const { start: quote, end } = argument;
      // A spec's key may be the last thing in a template, before a value that is computed.
      const showsSpec = written !== undefined || mayHaveSpec(source.slice(quote, end).replaceAll('${', '='));
      if (showsSpec) {
        calls.push({
          kind,
          written,
          attributes: attributesOf(node),
          quote,
          end: node.end,
          isCaught,
          isAtTop: quote >= functionEnd,
          namesRead: () => namesReadFrom(program, node),
        });
      }
    }
    for (const child of children(node).toReversed()) stack.push([child, catches(node, child, isCaught)]);
  }
  return calls;
}

/** Whether a file's `require` is one that it has made with `createRequire`. */
export function makesRequire(program: Program): boolean {
  const isMade = (node: Node): boolean =>
    node.type === 'VariableDeclarator' &&
    node.init?.type === 'CallExpression' &&
    dottedName(node.init.callee)?.endsWith('createRequire') === true;
  return scopesOf(program)
    .all()
    .some(({ name, variable }) => name === 'require' && variable?.declarations.some(isMade));
}

/** The strings under any key `include`, which in a menu are specifiers. */
export function includeEntries(program: Program): Node[] {
  const found: Node[] = [];
  walk(program, (node) => {
    const list = node.type === 'Property' && keyName(node.key, node.computed) === 'include' && unwrap(node.value);
    if (list && list.type === 'ArrayExpression') {
      found.push(...children(list).filter((each) => textOf(each) !== undefined));
    }
    return true;
  });
  return found;
}

/** Every fixed specifier in a file: of its statements, its calls and its types. */
export function specifiersIn(program: Program, source: string): string[] {
  const named = outlineOf(program, source).imports.map((entry) => ('specifier' in entry ? entry.specifier : undefined));
  return [...named, ...findCalls(program, source).map(({ written }) => written)].filter((each) => each !== undefined);
}

/** The paths that a declaration file imports or refers to. `parsed` is called only where the lexer is not enough. */
export function declarationLinks(source: string, parsed: () => Program | undefined): string[] {
  const lexed = source.includes('require') ? undefined : lex(source);
  const program = lexed ? undefined : parsed();
  const named = program
    ? specifiersIn(program, source)
    : (lexed?.imports ?? []).map((entry) => ('specifier' in entry && entry.specifier) || '');
  // A reference is a comment, and no part of any tree. A pattern's star is how tsc names a module that one declares.
  const references = Array.from(
    source.matchAll(/^\/\/\/\s*<reference\s+path=["']([^"']*)/gm),
    ([, path]) => `./${path}`,
  );
  return [...named.map((each) => each.replace(/^\*/, '')).filter((each) => each.startsWith('.')), ...references];
}
