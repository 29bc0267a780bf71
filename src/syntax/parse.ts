// Both parsers give ESTree. Meriyah loads faster and needs no add-on; oxc reads TypeScript and JSX, and words errors.
import { wait, type Task } from '../base/task.js';
import { extensionOf, isTypeScript } from '../base/urls.js';
import type { File, Oxc, Parsers } from '../model/index.js';
import { withoutStrayBytes } from './add-on.js';
import type { Node, Program } from './ast.js';
import { lex } from './lex.js';
import { isTooDeep } from './nesting.js';
import type { Skimmed } from './skim.js';

export interface Parsed {
  /** The tree is built on first reading: a caller that only wants the verdict does not pay for a tree. */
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

function parseWithOxc(oxc: Oxc, url: string, source: string, esm: boolean): Parsed {
  if (isTooDeep(source)) return parseDeep(source, esm);
  const extension = extensionOf(url);
  const lang = extension === '.tsx' ? 'tsx' : !isTypeScript(url) ? 'jsx' : /\.d\.[cm]?ts$/.test(url) ? 'dts' : 'ts';
  const result = oxc.parseSync('module', withoutStrayBytes(source), {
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

let meriyah: typeof import('meriyah') | undefined;

/** Undefined for what is not JavaScript. */
export function parseWithMeriyah(source: string, esm: boolean, withOffsets = true): Program | undefined {
  // `require` would take the package's ES module, which is three times the size and costs a first run more to load.
  // Its `exports` do not list this file, so package.json pins its version.
  meriyah ??= require(require.resolve('meriyah').replace(/\.mjs$/, '.umd.min.js')) as typeof import('meriyah');
  const sourceType = esm ? 'module' : 'commonjs';
  try {
    const options = {
      sourceType,
      next: true,
      webcompat: true,
      validateRegex: false,
      ranges: withOffsets && { start: true, end: true },
    } as const;
    return meriyah.parse(source, options) as unknown as Program;
  } catch {
    // It is a syntax error, or an expression that is too deep for the stack.
    return undefined;
  }
}

export function* parse(host: Parsers, url: string, source: string, esm: boolean): Task<Parsed> {
  const program = isTypeScript(url) || host.prefersOxc ? undefined : parseWithMeriyah(source, esm);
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

/** A file without imports or exports may be either: a module with top-level await, or CommonJS with a `return`. */
export function* parseEitherWay(
  host: Parsers,
  { url, source }: File,
  esm = lex(source)?.esmSyntax ?? true,
): Task<Parsed> {
  const first = yield* parse(host, url, source, esm);
  const second = first.error && (yield* parse(host, url, source, !esm));
  return second && !second.error ? second : first;
}

const parseWithoutOffsets = (source: string, esm: boolean): Program | undefined => parseWithMeriyah(source, esm, false);

/** For each skimmed tree, the texts of its function bodies. */
const unread = new WeakMap<Program, string[]>();

/** A tree whose function bodies are read only by `readBody`. Its offsets mean nothing. Undefined where a parser has to read it all. */
export function parseSkimmed({ text, bodies }: Skimmed, esm: boolean): Program | undefined {
  const program = parseWithoutOffsets(text, esm);
  if (program) unread.set(program, bodies);
  return program;
}

export const isSkimmed = (program: Program): boolean => unread.has(program);

/** Puts its real body into a function of a skimmed tree. */
export function readBody(program: Program, code: Node): void {
  const bodies = unread.get(program);
  const block = bodies && 'body' in code && (code.body as Node | null);
  const [only] = block && block.type === 'BlockStatement' && !read.has(block) ? block.body : [];
  const text =
    only?.type === 'ExpressionStatement' &&
    only.expression.type === 'Literal' &&
    bodies?.[only.expression.value as number];
  if (!block || typeof text !== 'string') return;
  read.add(block);
  // The wrapper has to allow all that the function's own place may have: `super`, `await` and `yield`.
  for (const head of ['async *method', 'constructor']) {
    const [wrapper] = parseWithoutOffsets(`class A extends B { ${head}() {${text}\n} }`, false)?.body ?? [];
    const method = wrapper?.type === 'ClassDeclaration' ? wrapper.body.body[0] : undefined;
    if (method?.type === 'MethodDefinition') {
      Object.assign(block, method.value.body);
      return undefined;
    }
  }
  const [plain] =
    parseWithoutOffsets(`async function f() {${text}\n}`, true)?.body ??
    parseWithoutOffsets(`function f() {${text}\n}`, false)?.body ??
    [];
  if (plain?.type !== 'FunctionDeclaration') throw new RangeError('The body of a function cannot be read alone.');
  Object.assign(block, plain.body);
}

const read = new WeakSet<Node>();
