// Which imports a file may use while it initialises. The answer errs towards too many.
import { children, declarations, importedName, isClass, isFunction, unwrap, walk } from './ast.js';
import type { Node, Program } from './ast.js';
import { scopesOf, type Variable } from './scope.js';

export interface EarlyImport {
  specifier: string;
  /** Null is the whole namespace. */
  name: string | null;
}

/** Whether defining a class runs none of its code. */
function isPassive({ body, decorators }: Extract<Node, { superClass: unknown }>): boolean {
  const waits = (member: Node): boolean => {
    if (!('computed' in member) || member.computed || ('decorators' in member && member.decorators?.length)) {
      return false;
    }
    return (
      member.type === 'MethodDefinition' ||
      !('static' in member && member.static) ||
      !('value' in member && member.value) ||
      member.value.type === 'Literal'
    );
  };
  return !decorators?.length && body.body.every(waits);
}

export function earlyImports(program: Program): EarlyImport[] {
  const scopes = scopesOf(program);
  const read = new Set<Variable | undefined>();
  const entered = new Set<Variable | undefined>();
  // Whatever such code mentions may run, the functions in it too.
  const enter = (code: Node): void =>
    walk(code, (node) => {
      scopes.enter(node);
      return Boolean(entered.add(scopes.at(node)?.variable));
    });
  // This follows the forms that run nobody's code.
  const evaluate = (start: Node | null | undefined): void => {
    const node = start && unwrap(start);
    if (!node || isFunction(node) || node.type === 'Literal') return;
    if (node.type === 'Identifier') read.add(scopes.at(node)?.variable);
    else if (/^(?:ObjectExpression|ArrayExpression|VariableDeclaration)$/.test(node.type)) {
      children(node).forEach(evaluate);
    } else if (node.type === 'Property' && !node.computed) evaluate(node.value);
    else if (node.type === 'VariableDeclarator' && node.id.type === 'Identifier') evaluate(node.init);
    else if (isClass(node) && isPassive(node)) evaluate(node.superClass);
    else enter(node);
  };
  for (const node of declarations(program)) if (!/^(?:Import|Export\w+)Declaration$/.test(node.type)) evaluate(node);
  for (const variable of entered) if (variable?.isTopLevel) variable.declarations.forEach(enter);
  return program.body.flatMap((node) =>
    (node.type === 'ImportDeclaration' ? node.specifiers : []).flatMap((each) => {
      const variable = scopes.topLevel.get(each.local.name);
      const use = { specifier: (node as { source: { value: string } }).source.value, name: importedName(each) };
      return variable && (read.has(variable) || entered.has(variable)) ? [use] : [];
    }),
  );
}
