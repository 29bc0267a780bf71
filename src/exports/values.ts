import type { Task } from '../task.js';
import { declarations, initialValues, parse, unwrap, type Node } from './ast.js';
import { jsonFields } from './describe.js';
import { dottedName } from './menu-source.js';
import { originOf } from './names.js';
import type { Context, Module } from './types.js';

function isPrimitiveLiteral(start: Node | undefined): boolean {
  const node = start && unwrap(start);
  if (node?.type === 'UnaryExpression') return node.operator !== 'void';
  // Null is left out: it is how a variable waits for its object.
  return node?.type === 'TemplateLiteral' || (node?.type === 'Literal' && typeof node.value !== 'object');
}

/** Whether the source shows an export to be a string, a number or the like. False when it does not show. */
export function* showsPrimitive(context: Context, start: Module, exported: string): Task<boolean> {
  const origin = yield* originOf(context, start, exported);
  if (!origin) return false;
  const { module, name } = origin;
  if (module.format === 'json' || module.format === 'builtin') {
    const value: unknown = module.format === 'json' ? jsonFields(module).get(name) : require(module.url)[name];
    return name === 'default' && module.format === 'builtin' ? false : Object(value) !== value;
  }
  const local = module.esmSyntax ? (module.locals.get(name) ?? name) : name;
  // A lazy import exists to save time, so the parser is loaded only for a likely case.
  const lead = local === '*default*' ? '\\bdefault' : `(?<![\\w$])${local.replace(/[^\w]/g, '\\$&')}\\s*(?::[^=;]+)?=`;
  if (!new RegExp(`${lead}\\s*(?:[-+!\\d'"\`]|true|false)`).test(module.source)) return false;
  const { program, error } = yield* parse(context.host, module.url, module.source, module.esmSyntax);
  if (error) return false;
  if (!module.esmSyntax) {
    const assigned = program.body
      .map((statement) => (statement.type === 'ExpressionStatement' ? statement.expression : statement))
      .findLast((node) => 'left' in node && dottedName(node.left)?.replace(/^module\./, '') === `exports.${name}`);
    return assigned?.type === 'AssignmentExpression' && isPrimitiveLiteral(assigned.right);
  }
  if (local === '*default*') return declarations(program).some(isPrimitiveLiteral);
  return isPrimitiveLiteral(initialValues(program, ['const', 'let', 'var']).get(local));
}

/** Whether an export may be a function declaration, which has a value before its module has run. */
export function* mayBeHoisted(context: Context, start: Module, exported: string): Task<boolean> {
  const origin = yield* originOf(context, start, exported);
  if (!origin || origin.module.format !== 'module') return false;
  const local = origin.module.locals.get(origin.name) ?? '';
  const name = local === '*default*' ? 'default\\s+function' : `function\\s+${local.replace(/[^\w]/g, '\\$&')}`;
  return new RegExp(`\\b${name}(?![\\w$])`).test(origin.module.source);
}
