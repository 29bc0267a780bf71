// What a module's source shows of an export's value. A lazy import exists to save time, so each question is first
// put to the text, and the parser is loaded only for a likely case.
import type { Task } from '../base/task.js';
import type { Origin } from '../model/index.js';
import {
  dottedName,
  isClass,
  isFunction,
  isReassigned,
  propertiesOf,
  scopesOf,
  unwrap,
  walk,
} from '../syntax/index.js';
import type { Node } from '../syntax/index.js';
import { mayBeUsedAsValue, mayDeclareFunction, mayGetLiteral } from '../syntax/marks.js';
import { computeOnce } from './cache.js';
import type { Context } from './context.js';
import { jsonFields, programOf } from './describe.js';

const DEFAULT = '*default*';

function localOf({ module, name }: Origin): string {
  return module.esmSyntax ? (module.locals.get(name) ?? name) : name;
}

/** Whether an export may be a variable that its module sets more than once, or later than its declaration. */
export function* mayBeReassigned(context: Context, origin: Origin): Task<boolean> {
  const { module } = origin;
  const local = localOf(origin);
  if (module.format !== 'module' || local === DEFAULT) return false;
  // A function's declaration is not among the mentions that are counted, and a variable's is.
  const declared = mayDeclareFunction(module.source, local) ? 0 : 1;
  if (!mayBeUsedAsValue(module.source, local, declared) && !module.source.includes('eval')) return false;
  const program = yield* programOf(context, module);
  return !program || isReassigned(program, local);
}

/** The declaration or the expression that gives an export its value. */
function* definitionOf(context: Context, origin: Origin): Task<Node | undefined> {
  const program = yield* programOf(context, origin.module);
  if (!program) return undefined;
  let local = localOf(origin);
  let node: Node | undefined;
  if (!origin.module.esmSyntax) {
    const assignedTo = (written: string): Node | undefined => {
      const assigned = program.body
        .map((statement) => (statement.type === 'ExpressionStatement' ? statement.expression : statement))
        .findLast((each) => 'left' in each && dottedName(each.left)?.replace(/^module\./, '') === written);
      return assigned?.type === 'AssignmentExpression' ? assigned.right : undefined;
    };
    const inObject = propertiesOf(assignedTo('exports')).findLast(([key]) => key === local)?.[1];
    node = assignedTo(local === 'default' ? 'exports' : `exports.${local}`) ?? inObject;
    if (!node) return undefined;
  } else if (local === DEFAULT) {
    node = program.body.find((statement) => statement.type === 'ExportDefaultDeclaration')?.declaration;
  }
  if (node?.type === 'Identifier') local = node.name;
  else if (node) return unwrap(node);
  const declaration = scopesOf(program).topLevel.get(local)?.declarations.at(-1);
  if (declaration?.type !== 'VariableDeclarator') return declaration;
  return declaration.id.type === 'Identifier' && declaration.init ? unwrap(declaration.init) : undefined;
}

/** The value itself, for data and built-ins. */
function knownValue(context: Context, { module, name }: Origin): { value: unknown } | undefined {
  if (module.format === 'json') {
    return { value: computeOnce(context, 'JSON', module, () => jsonFields(module)).get(name) };
  }
  if (module.format !== 'builtin') return undefined;
  const exports = context.host.builtin(module.url);
  return { value: name === 'default' ? exports : exports[name] };
}

/** Whether the source shows an export to be a string, a number or the like. False when it does not show. */
export function* showsPrimitive(context: Context, origin: Origin): Task<boolean> {
  const known = knownValue(context, origin);
  if (known) return Object(known.value) !== known.value;
  if (!mayGetLiteral(origin.module.source, localOf(origin) === DEFAULT ? undefined : localOf(origin))) return false;
  const node = (yield* mayBeReassigned(context, origin)) ? undefined : yield* definitionOf(context, origin);
  if (node?.type === 'UnaryExpression') return node.operator !== 'void';
  // Null is left out: it is how a variable waits for its object.
  return node?.type === 'TemplateLiteral' || (node?.type === 'Literal' && typeof node.value !== 'object');
}

/** What the source shows an export to be. A function that has members on its prototype is a class. */
export function* shownKind(context: Context, origin: Origin): Task<'function' | 'class' | undefined> {
  const known = knownValue(context, origin);
  if (known && typeof known.value !== 'function') return undefined;
  if (known) {
    return Object.getOwnPropertyNames((known.value as Function).prototype ?? {}).length > 1 ? 'class' : 'function';
  }
  const node = (yield* mayBeReassigned(context, origin)) ? undefined : yield* definitionOf(context, origin);
  // tsx and esbuild keep a function's name by passing it through a helper.
  const value = node?.type === 'CallExpression' && dottedName(node.callee) === '__name' ? node.arguments[0] : node;
  if (!value || !(isFunction(value) || isClass(value))) return undefined;
  const name = 'id' in value && value.id?.type === 'Identifier' ? value.id.name : localOf(origin);
  const isConstructor = origin.module.source.includes(`${name}.prototype`) || (/^[A-Z]/.test(name) && usesThis(value));
  return isClass(value) || isConstructor ? 'class' : 'function';
}

function usesThis(code: Node): boolean {
  let found = false;
  walk(code, (node) => !(found ||= node.type === 'ThisExpression'));
  return found;
}

/** Whether an export is a function declaration, which has a value before its module has run. */
export function* isHoisted(context: Context, origin: Origin): Task<boolean> {
  return origin.module.format === 'module' && (yield* definitionOf(context, origin))?.type === 'FunctionDeclaration';
}
