// What a module's source shows of an export's value. A lazy import exists to save time, so each question is first
// put to the text, and the parser is loaded only for a likely case.
import type { Task } from '../base/task.js';
import { escapeRegExp } from '../base/text.js';
import { declarations, initialValues, isFunction, parse, unwrap, type Node, type Program } from './ast.js';
import { computeOnce, remember } from './cache.js';
import { jsonFields } from './describe.js';
import { dottedName } from './menu-source.js';
import type { Origin } from './names.js';
import type { Context, Module } from './types.js';

const DEFAULT = '*default*';

function localOf({ module, name }: Origin): string {
  return module.esmSyntax ? (module.locals.get(name) ?? name) : name;
}

/** The start of each text that is assigned to a name. The type before it is bounded, or data would take quadratic time. */
function assignedTexts(origin: Origin): string[] {
  const local = localOf(origin);
  const name = `(?<![\\w$${origin.module.esmSyntax ? '.' : ''}])${escapeRegExp(local)}`;
  const lead =
    local === DEFAULT ? '\\bexport\\s+default\\b' : `${name}\\s*(?::[^=;]{1,200})?(?:\\?\\?|\\|\\||&&)?=(?![=>])`;
  return [...origin.module.source.matchAll(new RegExp(`${lead}\\s*(?=([^]{0,8}))`, 'g'))].map(
    (match) => match[1] ?? '',
  );
}

/** Whether an export may be a variable that its module sets more than once, or later than its declaration. */
export function mayBeReassigned(origin: Origin): boolean {
  const { module } = origin;
  const name = escapeRegExp(localOf(origin));
  if (module.format !== 'module' || name === escapeRegExp(DEFAULT)) return false;
  if (new RegExp(`\\bconst\\s+${name}(?![\\w$])`).test(module.source)) return false;
  const isSetLater = new RegExp(
    `\\b(?:let|var)\\s+(?:[\\w$]+\\s*,\\s*){0,20}${name}\\s*(?::[^=;\\n]{1,200})?[,;\\n]`,
  ).test(module.source);
  return assignedTexts(origin).length > (isSetLater ? 0 : 1);
}

function* programOf(context: Context, module: Module): Task<Program | undefined> {
  return yield* remember(context, 'program', module, function* () {
    const { program, error } = yield* parse(context.host, module.url, module.source, module.esmSyntax);
    return error ? undefined : program;
  });
}

/** The declaration or the expression that gives an export its value. */
function* definitionOf(context: Context, origin: Origin): Task<Node | undefined> {
  const program = yield* programOf(context, origin.module);
  if (!program) return undefined;
  let local = localOf(origin);
  let node: Node | undefined;
  if (!origin.module.esmSyntax) {
    const written = local === 'default' ? 'exports' : `exports.${local}`;
    const assigned = program.body
      .map((statement) => (statement.type === 'ExpressionStatement' ? statement.expression : statement))
      .findLast((each) => 'left' in each && dottedName(each.left)?.replace(/^module\./, '') === written);
    node = assigned?.type === 'AssignmentExpression' ? assigned.right : undefined;
    // As in `module.exports = { name }`.
    if (!node && !new RegExp(`[{,]\\s*${escapeRegExp(local)}\\s*[,}]`).test(origin.module.source)) return undefined;
  } else if (local === DEFAULT) {
    node = program.body.find((statement) => statement.type === 'ExportDefaultDeclaration')?.declaration;
  }
  if (node?.type === 'Identifier') local = node.name;
  else if (node) return unwrap(node);
  const initial = initialValues(program, ['const', 'let', 'var']).get(local);
  if (initial) return unwrap(initial);
  return declarations(program).findLast(
    (each) => 'id' in each && each.id?.type === 'Identifier' && each.id.name === local,
  );
}

/** The value itself, for data and built-ins. */
function knownValue(context: Context, { module, name }: Origin): { value: unknown } | undefined {
  if (module.format === 'json')
    return { value: computeOnce(context, 'JSON', module, () => jsonFields(module)).get(name) };
  if (module.format !== 'builtin') return undefined;
  const exports = context.host.builtin(module.url);
  return { value: name === 'default' ? exports : exports[name] };
}

/** Whether the source shows an export to be a string, a number or the like. False when it does not show. */
export function* showsPrimitive(context: Context, origin: Origin): Task<boolean> {
  const known = knownValue(context, origin);
  if (known) return Object(known.value) !== known.value;
  if (!assignedTexts(origin).some((text) => /^(?:[-+!\d'"`]|true|false)/.test(text))) return false;
  const node = mayBeReassigned(origin) ? undefined : yield* definitionOf(context, origin);
  if (node?.type === 'UnaryExpression') return node.operator !== 'void';
  // Null is left out: it is how a variable waits for its object.
  return node?.type === 'TemplateLiteral' || (node?.type === 'Literal' && typeof node.value !== 'object');
}

/** Whether the source shows an export to be a function or a class. False when it does not show. */
export function* showsFunction(context: Context, origin: Origin): Task<boolean> {
  const known = knownValue(context, origin);
  if (known) return typeof known.value === 'function';
  const node = mayBeReassigned(origin) ? undefined : yield* definitionOf(context, origin);
  // tsx and esbuild keep a function's name by passing it through a helper.
  const value = node?.type === 'CallExpression' && dottedName(node.callee) === '__name' ? node.arguments[0] : node;
  return value !== undefined && (isFunction(value) || /^Class(?:Declaration|Expression)$/.test(value.type));
}

/** Whether an export may be a function declaration, which has a value before its module has run. */
export function mayBeHoisted(origin: Origin): boolean {
  const local = localOf(origin);
  const name = local === DEFAULT ? 'default\\s+function' : `function\\s+${escapeRegExp(local)}`;
  return origin.module.format === 'module' && new RegExp(`\\b${name}(?![\\w$])`).test(origin.module.source);
}
